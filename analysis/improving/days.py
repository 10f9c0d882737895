"""Orders to choose on and orders to judge on, in lots that are simulated one by one."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from analysis.wording import counted, day_name
from routing.errors import InputError
from sim.arrivals import Replayed
from sim.calendar import DAY_S, Calendar
from sim.model import Model, Work
from sim.moves import Move, moved
from sim.orders import OrderBook
from sim.pallets import NO_PALLETS, PalletBook
from sim.records import Records
from sim.shift import simulate

LEAST_ORDERS, LEAST_LOTS = 16, 4
MOST_JUDGED_LINES = 60_000
CHOSEN_LINES, MOST_CHOSEN_RUNS = 4000, 40


@dataclass(frozen=True, eq=False)
class Lot:
    """A day's orders, or a replication's. The fleet works on until all are done."""

    calendar: Calendar
    book: OrderBook
    number: int
    pallets: PalletBook = NO_PALLETS
    """The pallet moves of the same time, which share the forklifts and the aisles."""

    def run(self, model: Model, moves: tuple[Move, ...] = ()) -> Records:
        calendar = replace(self.calendar, finish_backlog=True)
        model = replace(model, calendar=calendar, warm_up_s=0.0)
        return simulate(model, self.number, work=Work(moved(self.book, moves), self.pallets))

    def halves(self) -> list["Lot"]:
        parts = np.array_split(np.arange(len(self.book)), min(len(self.book), 2))
        return [self.part(int(part[0]), int(part[-1]) + 1) for part in parts]

    def part(self, first: int, end: int) -> "Lot":
        """The orders from `first` up to `end`, with a like share of the pallets."""
        moves = np.arange(*(len(self.pallets) * k // len(self.book) for k in (first, end)))
        book = self.book.select(np.arange(first, end))
        return replace(self, book=book, pallets=self.pallets.select(moves))


@dataclass(frozen=True)
class Split:
    chosen: list[Lot]
    judged: list[Lot]
    notes: list[str]


def split(model: Model, replications: int, asked: bool) -> Split:
    """Earlier days and later ones; for generated orders, different replications."""
    if isinstance(model.demand.sources.orders, Replayed):
        return _of_file(model, replications if asked else None)
    runs = min(ceil(CHOSEN_LINES / max(model.volume.lines, 1)), MOST_CHOSEN_RUNS)
    works = map(model.work, range(replications + runs))
    lots = [Lot(model.calendar, book, k, pallets) for k, (book, pallets) in enumerate(works)]
    judged, chosen = (
        [lot for lot in some if len(lot.book)]
        for some in (lots[:replications], lots[replications:])
    )
    _check_enough(min(sum(len(lot.book) for lot in some) for some in (chosen, judged)) * 2)
    note = (
        f"Changes are chosen on {counted(len(chosen), 'replication')} and judged on "
        f"{len(judged)} others, with 95% intervals of the paired differences."
    )
    return Split(chosen, _enough_lots(judged), [note])


def at_most(lots: list[Lot], lines: int) -> list[Lot]:
    """Evenly spaced lots with about so many lines in all; of one that is too large, its start."""
    count = int(lines / np.mean([len(lot.book.aisle) for lot in lots]))
    count = min(max(count, LEAST_LOTS), len(lots))
    kept = [lots[k] for k in np.linspace(0, len(lots) - 1, count).round().astype(int)]
    ends = (int(np.searchsorted(lot.book.first[:-1], 4 * lines / count)) for lot in kept)
    return [lot.part(0, end) for lot, end in zip(kept, ends, strict=True)]


def _of_file(model: Model, most: int | None) -> Split:
    (book, pallets), calendar = model.work(), model.calendar
    _check_enough(len(book))
    working = calendar.working_days
    day, pallets_day = (
        working[np.searchsorted(calendar.hours_of(working)[1], arrival_s, "right")]
        for arrival_s in (book.arrival_s, pallets.arrival_s)
    )
    days, starts = np.unique(day, return_index=True)
    lots = [
        Lot(
            replace(calendar, first_day=calendar.first_day + k, days=1),
            book.select(orders).later(-k * DAY_S),
            k,
            pallets.select(np.flatnonzero(pallets_day == k)).later(-k * DAY_S),
        )
        for k, orders in zip(days.tolist(), np.split(np.arange(len(book)), starts[1:]), strict=True)
    ]
    half = len(lots) // 2
    chosen, judged = lots[:half], lots[half:]
    if min(sum(len(lot.book) for lot in some) for some in (chosen, judged)) < len(book) / 5:
        # Too few days, or days too unlike, to be split between them.
        at = int(np.searchsorted(starts, len(book) // 2, "right")) - 1
        first, *second = lots[at].halves()
        chosen, judged = [*lots[:at], first], [*second, *lots[at + 1 :]]
    spans = [
        f"{counted(sum(len(lot.book) for lot in some), 'order')} "
        f"({' to '.join(dict.fromkeys(day_name(calendar, some[k].number) for k in (0, -1)))})"
        for some in (chosen, judged)
    ]
    notes = [
        f"Changes are chosen on the first {spans[0]} and judged on the last {spans[1]}, "
        "with 95% intervals of the paired differences. Each day is worked until it is done."
    ]
    if len(judged) < LEAST_LOTS or chosen[-1].number == judged[0].number:
        notes.append(
            f"With only {counted(len(lots), 'day')} of data, days are cut into parts, and the "
            "intervals cannot show how days differ. Take the savings as a sketch."
        )
    judged = _enough_lots(judged)
    lines = sum(len(lot.book.aisle) for lot in judged)
    kept = at_most(judged, MOST_JUDGED_LINES if most is None else lines * most // len(judged) + 1)
    if (simulated := sum(len(lot.book.aisle) for lot in kept)) < lines:
        notes.append(f"Of the {lines:,} lines to judge on, {simulated:,} are simulated.")
    return Split(chosen, kept, notes)


def _enough_lots(lots: list[Lot]) -> list[Lot]:
    while len(lots) < LEAST_LOTS:
        lots = [half for lot in lots for half in lot.halves()]
        if all(len(lot.book) == 1 for lot in lots):
            break
    return lots


def _check_enough(orders: int) -> None:
    if orders < LEAST_ORDERS:
        raise InputError(
            f"too few orders: {orders}, where choosing on some and judging on others "
            f"needs at least {LEAST_ORDERS}"
        )
