"""The account that `init` ends with: what became of the export's rows, columns and codes."""

from dataclasses import dataclass

import numpy as np

from analysis.results.result import View
from scenarios.assembly.built import Built
from scenarios.exports.movements.kinds import KindOfRow
from scenarios.exports.places.templates import examples
from scenarios.exports.work.account import left_by_all
from scenarios.tables.table import listing


@dataclass(frozen=True, kw_only=True)
class Closing:
    """What `init` made of an export. `picks`, `pallet_moves` and `left_out` add up to `rows`."""

    file: str
    rows: int
    picks: int
    pallet_moves: int
    left_out: dict[str, int]
    kinds: list[KindOfRow]
    unused_columns: dict[str, list[str]]
    example: str

    @property
    def views(self) -> list[View]:
        """The kinds of row, and the account, as tables for the user."""
        kinds = [[f"{k.name:.60}", k.made, k.example, f"{k.rows:,}"] for k in self.kinds]
        rows = [["Rows read", f"{self.rows:,}"], ["Used as picks", f"{self.picks:,}"]]
        rows += [["Used as pallet moves", f"{self.pallet_moves:,}"]] if self.pallet_moves else []
        left = [f"{n:,}: {why}" for why, n in self.left_out.items()]
        rows += [["Left out", text] for text in left or ["none"]]
        for file, headers in self.unused_columns.items():
            of = f" of {file}" if len(self.unused_columns) > 1 else ""
            rows.append([f"Columns{of} not used", listing(headers) or "none"])
        rows += [["One place", self.example]] if self.example else []
        header = ["Kind", "Made into", "Such as", "Count"]
        return [
            View("Kinds of row", [header, *kinds], text_columns=3),
            View(f"What became of {self.file}", [["", ""], *rows], text_columns=2),
        ]


def closing_account(scenario: Built) -> Closing:
    """Return what became of the export's rows, which the orders and the flows share."""
    files = [own for own in scenario.accounts if own.name == scenario.accounts[0].name]
    export, picks = files[0].export, len(scenario.file.used) if scenario.file else 0
    codes = [own.table[h] for own in export.files.values() if (h := own.headers["location"])]
    texts = (text for column in (*export.movements.ends, *codes) for text in column.texts)
    shown = examples(texts, export.decisions.keys.templates or ())
    return Closing(
        file=files[0].name,
        rows=len(export.table.rows),
        picks=picks,
        pallet_moves=len(np.unique(np.concatenate([own.used for own in files]))) - picks,
        left_out=left_by_all(files),
        kinds=export.kinds,
        unused_columns={own.table.name: own.unused for own in export.files.values()},
        example="; ".join(shown),
    )
