"""The work to choose on and the work to judge on, in lots, and the tours that lots make."""

from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np

from routing.errors import InputError
from sim.calendar.days import Day, WorkingDays
from sim.calendar.shifts import DAY_S, Calendar
from sim.calendar.spans import Spans
from sim.columns import Ints
from sim.demand.arrivals import Replayed
from sim.demand.orders import OrderBook, gathered, joined
from sim.demand.pallets import NO_PALLETS, PalletBook
from sim.demand.relocations import Move, moved
from sim.model import Model, Work
from sim.records.tables import Records, rows
from sim.records.timesheet import BUSY
from sim.run import simulate
from sim.trucks import WHOLE

LEAST_ORDERS, LEAST_LOTS = 16, 4
MOST_JUDGED_LINES = 60_000
CHOSEN_LINES, MOST_CHOSEN_RUNS, JUDGED_RUNS = 4000, 40, 10


@dataclass(frozen=True, eq=False)
class Lot:
    """A day's orders, or a replication's. The fleet works on until all are done."""

    calendar: Calendar
    book: OrderBook
    number: int
    pallets: PalletBook = NO_PALLETS
    """The pallet moves of the same time, which share the forklifts and the aisles."""

    @property
    def jobs(self) -> OrderBook | PalletBook:
        """What it is counted and cut by: its orders or, on a site with none, its moves."""
        return self.book if len(self.book) else self.pallets

    @property
    def lines(self) -> int:
        """The number of its order lines or, if it has no orders, of its pallet moves."""
        return self.book.lines or len(self.pallets)

    def run(self, model: Model, moves: tuple[Move, ...] = ()) -> Records:
        """Simulate the lot until all its work is done, with these SKUs moved to new places."""
        calendar = replace(self.calendar, finish_backlog=True)
        model = replace(model, calendar=calendar, warm_up_s=0.0)
        return simulate(model, self.number, work=Work(moved(self.book, moves), self.pallets))

    def halves(self) -> list["Lot"]:
        """Cut the lot into an earlier and a later half. A lot of one job stays whole."""
        parts = np.array_split(np.arange(len(self.jobs)), min(len(self.jobs), 2))
        return [self.part(int(part[0]), int(part[-1]) + 1) for part in parts]

    def part(self, first: int, end: int) -> "Lot":
        """Its `jobs` from `first` up to `end`, with a like share of any others."""
        orders, moves = (
            np.arange(*(len(book) * k // len(self.jobs) for k in (first, end)))
            for book in (self.book, self.pallets)
        )
        return replace(self, book=self.book.select(orders), pallets=self.pallets.select(moves))


@dataclass(frozen=True)
class Split:
    """The lots that changes are chosen on, and the other lots that they are judged on."""

    chosen: list[Lot]
    held_back: list[Lot]
    judged: list[Lot]
    """Those of the lots held back that are simulated. A long file has more than are needed."""
    every: list[Lot] = field(default_factory=list)
    """All the days of a file, whole. Generated work has none."""
    days_cut: bool = False
    """Whether a file has so few days that they are cut into parts."""


def jobs_in(lots: list[Lot]) -> int:
    """Count the orders of these lots or, on a site with none, the moves."""
    return sum(len(lot.jobs) for lot in lots)


def from_file(model: Model) -> bool:
    """Whether the orders come from a file or, on a site with none, all the moves do."""
    sources = model.demand.sources
    each = [sources.orders] if model.has_orders else [flow.source for flow in sources.flows]
    return all(isinstance(source, Replayed) for source in each)


def split(model: Model, asked: int | None) -> Split:
    """Split the work into lots to choose on and lots to judge on.

    A file gives its earlier days and its later ones. Generated work gives different replications.
    `asked` is the number of lots to judge on, where the user gave one.
    """
    if from_file(model):
        return _of_file(model, asked)
    replications = asked or JUDGED_RUNS
    lines = max(model.volume.lines or model.volume.moves, 1)
    runs = min(ceil(CHOSEN_LINES / lines), MOST_CHOSEN_RUNS)
    works = map(model.work, range(replications + runs))
    lots = [Lot(model.calendar, book, k, pallets) for k, (book, pallets) in enumerate(works)]
    judged, chosen = (
        [lot for lot in some if len(lot.book if model.has_orders else lot.pallets)]
        for some in (lots[:replications], lots[replications:])
    )
    _check_enough(model, 2 * min(jobs_in(chosen), jobs_in(judged)))
    judged = _enough_lots(judged)
    return Split(chosen, judged, judged)


def at_most(lots: list[Lot], lines: int) -> list[Lot]:
    """Return evenly spaced lots with about so many lines in all. One too large is cut short."""
    count = int(lines / np.mean([lot.lines for lot in lots]))
    count = min(max(count, LEAST_LOTS), len(lots))
    kept = [lots[k] for k in np.linspace(0, len(lots) - 1, count).round().astype(int)]
    starts = (lot.book.first[:-1] if len(lot.book) else np.arange(lot.lines) for lot in kept)
    ends = (int(np.searchsorted(first, 4 * lines / count)) for first in starts)
    return [lot.part(0, end) for lot, end in zip(kept, ends, strict=True)]


def _of_file(model: Model, most: int | None) -> Split:
    (book, pallets), calendar = model.work(), model.calendar
    jobs = len(book if model.has_orders else pallets)
    _check_enough(model, jobs)
    days = WorkingDays.by_shift(calendar, np.append(book.arrival_s, pallets.arrival_s))
    lots = [_lot(calendar, day, book, pallets) for day in days]
    lots = [lot for lot in lots if len(lot.book) or not model.has_orders]
    half = len(lots) // 2
    chosen, judged = lots[:half], lots[half:]
    if min(jobs_in(chosen), jobs_in(judged)) < jobs / 5:
        # Too few days, or days too unlike, to be split between them.
        ends = np.cumsum([len(lot.jobs) for lot in lots[:-1]])
        at = int(np.searchsorted(ends, jobs // 2, "right"))
        first, *second = lots[at].halves()
        chosen, judged = [*lots[:at], first], [*second, *lots[at + 1 :]]
    days_cut = len(judged) < LEAST_LOTS or chosen[-1].number == judged[0].number
    judged = _enough_lots(judged)
    lines = sum(lot.lines for lot in judged)
    kept = at_most(judged, MOST_JUDGED_LINES if most is None else lines * most // len(judged) + 1)
    return Split(chosen, judged, kept, lots, days_cut)


def _lot(calendar: Calendar, day: Day, book: OrderBook, pallets: PalletBook) -> Lot:
    """The day's jobs are numbered through the orders and then through the pallet moves."""
    is_order, by_s = day.jobs < len(book), -day.number * DAY_S
    return Lot(
        calendar.from_day(day.number, 1),
        book.select(day.jobs[is_order]).later(by_s),
        day.number,
        pallets.select(day.jobs[~is_order] - len(book)).later(by_s),
    )


def _enough_lots(lots: list[Lot]) -> list[Lot]:
    while len(lots) < LEAST_LOTS:
        lots = [half for lot in lots for half in lot.halves()]
        if all(len(lot.jobs) == 1 for lot in lots):
            break
    return lots


def _check_enough(model: Model, jobs: int) -> None:
    if jobs < LEAST_ORDERS:
        what = "orders" if model.has_orders else "moves"
        raise InputError(
            f"too few {what}: {jobs}, where choosing on some and judging on others "
            f"needs at least {LEAST_ORDERS}"
        )


@dataclass(frozen=True, eq=False)
class Driven:
    """The tours that a simulation drove, and the time that they took.

    Tour t picks the book's `lines[first[t]:first[t + 1]]`. The times and the passes are those of
    the forklifts alone, since people on foot hold nobody up.
    """

    book: OrderBook
    first: Ints
    lines: Ints
    states_s: dict[str, float]
    passes: int
    open_s: float
    """The time in which any forklift was out."""

    def select(self, tours: Ints) -> "Driven":
        """Return these tours, with the times of all."""
        first, lines = gathered(self.first[tours], np.diff(self.first)[tours])
        return replace(self, first=first, lines=self.lines[lines])

    def in_zone(self, model: Model, zone: int) -> "Driven":
        """Return the tours of one of the model's `picked_zones`."""
        aisles = self.book.aisle[self.lines[self.first[:-1]]]
        return self.select(np.flatnonzero(part_zones(model, aisles) == zone))


def part_zones(model: Model, aisles: Ints) -> Ints:
    """Return the zone of the parts that are picked in these aisles, if orders are split."""
    return model.zone_of(aisles) if model.splits else np.full(len(aisles), WHOLE)


def by_truck(model: Model) -> np.ndarray:
    """Return, by the aisle's number, whether it is trucks that pick there."""
    zones = part_zones(model, np.arange(model.layout.aisles + 1))
    return np.array([not model.picker_in(zone).on_foot for zone in zones])


@dataclass(frozen=True)
class Driving:
    """A task that simulates some lots, and returns their tours.

    Pallet moves are left out, as the levers are chosen for the picking alone.
    """

    model: Model
    lots: list[Lot]

    def __call__(self, replication: int) -> list[Any]:
        sizes, lines, states_s = [0], list[int](), dict.fromkeys(BUSY, 0.0)
        lines_before, passes, open_s, model = 0, 0, 0.0, self.model
        drive = [not model.fleet.trucks[crew.truck].on_foot for crew in model.calendar.crews]
        drives = np.repeat(drive, model.staffing)
        for lot in self.lots:
            records = replace(lot, pallets=NO_PALLETS).run(model)
            at_s, forklift, line, _ = records.picks.T
            # Complex numbers sort by their real part first.
            begun = np.sort(records.tours["forklift"] + 1j * records.tours["start_s"])
            tour = np.searchsorted(begun, forklift + 1j * at_s, "right")
            sizes += np.unique(tour, return_counts=True)[1].tolist()
            lines += (lines_before + line[np.argsort(tour, kind="stable")].astype(int)).tolist()
            lines_before += lot.book.lines
            passes += int(records.aisles["passes"][by_truck(model)[1:]].sum())
            tours = rows(records.tours, drives[records.tours["forklift"] - 1])
            open_s += Spans.covering(tours["start_s"], tours["end_s"]).lengths_s.sum()
            for state in BUSY:
                states_s[state] += float(records.forklifts[f"{state}_s"][drives].sum())
        return [sizes, lines, states_s, passes, open_s]

    def driven(self, result: list[Any] | None = None) -> Driven:
        """Return the tours that a worker has found or, with no `result`, find them here."""
        sizes, lines, *totals = result or self(0)
        book = joined([lot.book for lot in self.lots])
        return Driven(book, np.cumsum(sizes), np.array(lines), *totals)
