"""The account that `init` ends with: what became of the export's rows, columns and codes."""

from dataclasses import dataclass
from functools import reduce

import numpy as np

from analysis.report.parts import View
from scenarios.building.built import Built
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.flows import FlowFile
from scenarios.orderfile.reader import OrderFile


@dataclass(frozen=True, kw_only=True)
class Closing:
    """What `init` made of an export's rows and columns.

    `rows` is the sum of `picks`, `pallet_moves` and all that is `left_out`.
    """

    file: str
    rows: int
    picks: int
    pallet_moves: int
    left_out: dict[str, int]
    unused_columns: dict[str, list[str]]
    example: str

    @property
    def view(self) -> View:
        """The account as a table for the user."""
        counts = {"Rows read": self.rows, "Used as picks": self.picks}
        counts |= {"Used as pallet moves": self.pallet_moves} if self.pallet_moves else {}
        rows = [[title, f"{count:,}"] for title, count in counts.items()]
        rows += [["Left out", f"{count:,}: {reason}"] for reason, count in self.left_out.items()]
        rows += [["Left out", "none"]] * (not self.left_out)
        for file, headers in self.unused_columns.items():
            of = f" of {file}" * (len(self.unused_columns) > 1)
            rows.append([f"Columns{of} not used", listing(headers) or "none"])
        rows += [["One place", self.example]] * bool(self.example)
        return View(f"What became of {self.file}", [["", ""], *rows], text_columns=2)


def closing_account(scenario: Built) -> Closing | None:
    """Return what became of the export's rows, or None if the scenario reads no file.

    The orders and the flows read one export between them, so each row is counted once.
    """
    files: list[OrderFile | FlowFile] = [
        *filter(None, [scenario.file]),
        *scenario.flow_files.values(),
    ]
    files = [file for file in files if file.name == files[0].name]
    if not files:
        return None
    accounts = [file.account for file in files]
    counted = reduce(np.union1d, (account.used for account in accounts))
    picks = len(accounts[0].used) if scenario.file else 0
    moves, left_out = len(counted) - picks, dict[str, int]()
    reasons = [pair for account in accounts for pair in account.left_out.items()]
    # A bad pallet move is also no pick, but that is not why it is lost.
    for reason, rows in sorted(reasons, key=lambda pair: not pair[0].startswith("bad row")):
        if len(rows := np.setdiff1d(rows, counted, assume_unique=True)):
            left_out[reason] = left_out.get(reason, 0) + len(rows)
            counted = np.append(counted, rows)
    unused = {
        name: [
            header
            for header in headers
            if all(header in own.unused_columns.get(name, [header]) for own in accounts)
        ]
        for name, headers in accounts[0].unused_columns.items()
    }
    meanings = [
        f"{text:.40} is {f'the {field}' if field else 'not used'}"
        for text, field in accounts[0].parts
    ]
    return Closing(
        file=files[0].name,
        rows=accounts[0].rows,
        picks=picks,
        pallet_moves=moves,
        left_out=left_out,
        unused_columns=unused,
        example=f"In {accounts[0].example}, {', '.join(meanings)}" * bool(meanings),
    )
