"""Which rows are this site's picks: `orders.where`."""

from typing import Any

import numpy as np

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns import mapping, vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.selection import below, meets
from scenarios.saving.shell import setting
from scenarios.starting.evidence.export import FEW, Candidate, Export
from scenarios.starting.evidence.reading import Place
from scenarios.starting.evidence.tasks import Tasks
from scenarios.starting.guesses import Answer


class Conditions:
    """The conditions of `orders.where`: the user's own, and those found for other columns.

    If the user sets an empty `where`, no condition is added.
    """

    def __init__(self, export: Export) -> None:
        self.export, guesses = export, export.guesses
        own = guesses.orders.where
        said = [key for key in guesses.fixed if key.split(".")[:2] == ["orders", "where"]]
        self.closed = bool(said) and not own
        guesses.fixed = {key: value for key, value in guesses.fixed.items() if key not in said}
        self.where: dict[str, Any] = {}
        self.used: set[int] = set()
        self.shared: dict[str, list[str]] = {}
        """The conditions that hold for pallet moves too."""
        heading = export.table.heading
        for header, wanted in (own or {}).items():
            number = mapping.require(heading.header, header, heading.place, "orders.where")
            self.add(export.at(number), wanted)

    def add(self, column: Candidate, wanted: list[str], reason: str | None = None) -> None:
        """Keep only the rows that have one of the wanted values in this column."""
        self.where = self.with_(column, wanted)
        self.used.add(column.number)
        self.shared[column.header] = wanted
        self.export.guesses.add("orders.where", self.where, reason)
        self.export.keep(meets(self.values(column), wanted))

    def with_(self, column: Candidate, wanted: list[str]) -> dict[str, Any]:
        """Return what `orders.where` would be with this further condition, without adding it."""
        return self.where | {column.header: wanted[0] if len(wanted) == 1 else wanted}

    def values(self, column: Candidate) -> Column:
        """Return all of a column's cells, filled down if the file is read that way."""
        order = self.export.taken.get("order")
        if order and self.export.guesses.orders.fill_down:
            return below(column.whole, ~order.whole.where(bool))
        return column.whole

    def counts(self, column: Candidate) -> dict[str, int]:
        """The kept rows of each value, the commonest first; blanks too."""
        values = self.values(column)
        rows = np.bincount(values.codes[self.export.kept], minlength=len(values.texts))
        return {
            str(values.texts[k]): int(rows[k]) for k in np.argsort(-rows, kind="stable") if rows[k]
        }

    def open_columns(self) -> list[Candidate]:
        """Return the free columns with few values, on which a condition may still be set."""
        few = (c for c in self.export.free() if 1 < len(c.whole.texts) <= 2 * FEW)
        return [column for column in few if column.number not in self.used and not self.closed]


def keep_the_picks(conditions: Conditions, tasks: Tasks) -> None:
    """Add conditions that keep only the picks.

    If there are none, they keep the pallet moves that stand in for them.
    """
    export, where = conditions.export, dict(tasks.picks or {})
    for moves in tasks.moves if tasks.picks is None else ():
        where |= {header: where.get(header, []) + own for header, own in moves.where.items()}
    for header, wanted in where.items():
        column = export.at(mapping.called(export.table.heading.header, header)[0])
        if column.number not in conditions.used:
            conditions.add(column, wanted, tasks.reason)
        del conditions.shared[column.header]


def leave_out_other_rows(conditions: Conditions) -> None:
    """Add conditions that leave out cancelled lines, and movements that are not picks."""
    cancelled = vocabulary.data()["values"]["cancelled"]
    for column in [] if conditions.closed else list(conditions.export.free()):
        if vocabulary.mentions(column.header, cancelled) and column.timed and column.filled < 0.5:
            conditions.add(column, [""], f"leaves out the rows that have a {column.header}")
    for column in conditions.open_columns():
        counts = conditions.counts(column)
        out = [text for text in counts if _is_no_pick(text, column)]
        wanted = [text for text in counts if text not in out]
        if out and wanted:
            reason = f"leaves out the rows whose {column.header} is {mapping.listing(out)}"
            conditions.add(column, wanted, reason)
            # Pallet moves may have statuses of their own.
            every = map(str, column.whole.texts)
            conditions.shared[column.header] = [t for t in every if not _is_no_pick(t, column)]
        elif len(counts) > 1 and column.match("status") not in (Match.NONE, Match.MAYBE):
            shown = ", ".join(f"{text or 'blank':.30} ({rows:,})" for text, rows in counts.items())
            some = [text for text in counts if text][:1]
            conditions.export.guesses.offers.append(
                f"All rows count as picks, whatever their {column.header}: {shown}. To keep only "
                f"some: {setting('orders.where', conditions.with_(column, some))}"
            )


def _is_no_pick(text: str, column: Candidate) -> bool:
    data = vocabulary.data()
    cancelled = data["values"]["cancelled"]
    if vocabulary.mentions(column.header, cancelled):
        return vocabulary.is_one_of(text, "yes") or vocabulary.is_one_of(text, "cancelled")
    if data["cancelled_codes"].get(column.header.casefold()) == text:
        return True
    of_work = any(vocabulary.mentions(own[:80], ["pick, picking"]) for own in column.counts)
    if not (column.match("status") or of_work or vocabulary.mentions(column.header, ["type"])):
        return vocabulary.is_one_of(text, "cancelled")
    return vocabulary.is_no_work(text)


def ask_for_site(conditions: Conditions, places: list[Place]) -> bool:
    """Ask which site is meant if a column names several, and return whether one does.

    A column that is part of the place does not count.
    """
    export = conditions.export
    of_places = [column for place in places for column in place.columns.values()]
    for column in conditions.open_columns():
        counts = {text: rows for text, rows in conditions.counts(column).items() if text}
        of_sites = column.match("site") > column.match("location") or (
            column.match("site") and places
        )
        if not of_sites or len(counts) < 2 or column in of_places:
            continue
        # Sites have people of their own. Without a sure header, they need their own orders too.
        sure = column.match("site") == Match.SURE
        own = export.called("operator", Match.LIKELY)[:1]
        own += [export.taken["order"]] if "order" in export.taken and not sure else []
        apart = all(other.determines(column) for other in own if other.filled > 0.9)
        if not (sure and apart) and places and _follows_the_place(column, places[0]):
            continue  # The model keeps its values apart anyway.
        alone = [
            Answer(
                f"{text} alone"
                + f" ({rows:,} of {sum(counts.values()):,} rows)" * (sure and apart),
                {"orders.where": conditions.with_(column, [text])},
                selects=sure and apart,
            )
            for text, rows in list(counts.items())[:FEW]
        ]
        everything = {"orders.where": conditions.with_(column, list(conditions.counts(column)))}
        zoned = everything | {f"{export.key}.zone": column.header}
        together = [Answer("All on one floor, each with aisles of its own", zoned)]
        together = together * export.is_open("zone") + [
            Answer("All in the same aisles", everything)
        ]
        answers = alone + together if apart else together + alone
        export.guesses.ask(f"{column.header} names several sites. Which is meant?", answers)
        conditions.add(column, list(counts)[:1] if apart else list(conditions.counts(column)))
        return True
    return False


def _follows_the_place(column: Candidate, place: Place) -> bool:
    """Whether each aisle has one value of it, or it only names the place again."""
    parts = place.parts()
    aisles = [parts[name].by_row() for name in ("zone", "aisle") if name in parts]
    pairs = set(zip(column.sample.by_row(), *aisles, strict=True))
    again = all(column.determines(own) for own in place.columns.values())
    return again or len(pairs) == len({pair[1:] for pair in pairs})
