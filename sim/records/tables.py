"""What a run leaves behind: flat tables, each a dict of equally long columns."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np
from numpy.typing import NDArray

from routing.floor import Layout
from routing.loads import Limits
from routing.router import Routed
from sim.columns import Table
from sim.demand.orders import OrderBook
from sim.demand.pallets import PalletBook
from sim.model import Work
from sim.records.full_tours import Ending
from sim.records.timesheet import Event


@dataclass
class Proofs:
    """How good the plans are known to be, and how long they took."""

    plans: int = 0
    proved: int = 0
    bounded: int = 0
    """Plans with a lower bound. The sums and the gap are over these."""
    distance_m: float = 0.0
    lower_bound_m: float = 0.0
    worst_gap: float = 0.0
    solve_s: float = 0.0

    def add(self, routed: Routed) -> None:
        """Count one more plan, with its planning time and any lower bound on its length."""
        plan = routed.plan
        self.plans += 1
        self.proved += bool(plan.optimal)
        self.solve_s += routed.solve_s
        bound_m = plan.lower_bound_m
        if bound_m is not None and (bound_m > 0 or plan.optimal):
            self.bounded += 1
            self.distance_m += plan.distance_m
            self.lower_bound_m += bound_m
            if not plan.optimal:
                self.worst_gap = max(self.worst_gap, plan.distance_m / bound_m - 1)


@dataclass(frozen=True, kw_only=True)
class Records:
    """Everything that one run recorded. In its tables, a time after the run's end is NaN."""

    book: OrderBook
    end_s: float
    orders: Table
    tours: Table
    pallets: PalletBook
    moves: Table
    """By pallet move: `start_s`, `done_s`, and the `pile` that it was handed over at, or -1."""
    legs: Table
    """A row for each trip of pallet work, with the `LEG_COLUMNS`."""
    work_s: NDArray[np.float64]
    """The fleet's busy time, by kind of work."""
    day_work_s: NDArray[np.float64]
    """The same, by the day on which each shift began."""
    forklifts: Table
    aisles: Table
    lanes_occupied_s: NDArray[np.float64]
    """By lane. An aisle's `occupied_s` is the sum of its lanes'."""
    picked_s: NDArray[np.float64]
    """By line of the book: when its last unit was picked."""
    picks: NDArray[np.float64]
    """A row for each line picked, or part of one: when, by which forklift, the line, its units."""
    overtime_s: NDArray[np.float64]
    """A row for each time that a forklift was on duty after its shift: from when, until when.

    The rows are cut down to the measured time.
    """
    overtime_day: NDArray[np.int64]
    """By row of `overtime_s`: the day on which that shift began."""
    overtime_truck: NDArray[np.int64]
    """By row of `overtime_s`: the number of the forklift's type."""
    proofs: Proofs
    events: list[Event]
    start_s: NDArray[np.float64]
    done_s: NDArray[np.float64]
    """When each job was begun and done, also after the run's end, in the order of `work`.

    They are NaN only for a job that no crew can ever do.
    """

    @property
    def work(self) -> Work:
        """The jobs of the run: first the orders, and then the pallet moves."""
        return Work(self.book, self.pallets)


TOUR_COUNTS = ("forklift", "batch", "orders", "lines")
TOUR_TIMES = ("start_s", "end_s", "blocked_s", "queueing_s")
TOUR_COLUMNS = (
    *TOUR_COUNTS,
    "load_kg",
    "distance_m",
    "driven_m",
    *TOUR_TIMES,
    "load_m3",
    "ended_by",
)
LEG_COUNTS = ("move", "leg", "kind", "doers", "forklift")
LEG_COLUMNS = (*LEG_COUNTS, "start_s", "taken_s", "end_s", "driven_m", "empty_m")
"""`taken_s` is when the pallet was on the forks."""
WAY_OUT = 2
"""In the place of leg 0 or 1: the drive out of the lane after it, which carries nothing."""


def with_fills(tours: Table, limits: Sequence[Limits], whose: NDArray[np.int64] | int = 0) -> Table:
    """Return the tours with how full each is by each capacity, and in words what ended it.

    `whose` says for each tour which of the limits it had.
    """
    found = dict(tours)
    load_m3, ended_by = found.pop("load_m3"), found.pop("ended_by").astype(np.int64)
    room_g, room_ml = np.array([own.room for own in limits])[whose].T
    if any(own.capacity_kg is not None for own in limits):
        found["weight_fill"] = found["load_kg"] / (room_g / 1000)
    if any(own.capacity_m3 is not None for own in limits):
        found |= {"load_m3": load_m3, "volume_fill": load_m3 / (room_ml / 1e6)}
    words = np.array(["", *(ending.name.lower() for ending in Ending)], object)
    return found | {"ended_by": words[ended_by]}


class Logbook:
    """The log of orders, tours and picks that the forklifts write during a run."""

    def __init__(self, book: OrderBook, layout: Layout) -> None:
        self.book = book
        self.batches = 0
        self.proofs = Proofs()
        self.start_s, self.done_s = (array("d", [nan]) * len(book) for _ in range(2))
        self.forklift, self.batch = (array("q", [0]) * len(book) for _ in range(2))
        self.picked_s = array("d", [nan]) * len(book.aisle)
        self.tours, self.confirmed = array("d"), array("d")
        self.picks = [0] * (layout.aisles + 1)
        """By the aisle's number."""

    def orders_table(self) -> Table:
        """Return a row for each order, with its status, its times, its forklift and its batch."""
        book, start_s, done_s = self.book, np.array(self.start_s), np.array(self.done_s)
        return {
            "order": book.names,
            "status": np.array(["waiting", "under way", "completed"], object)[
                np.isfinite(start_s).astype(int) + np.isfinite(done_s)
            ],
            "lines": book.line_counts,
            "weight_kg": book.order_weights_g / 1000,
            "arrival_s": book.arrival_s,
            "due_s": book.due_s,
            "start_s": start_s,
            "done_s": done_s,
            "wait_s": start_s - book.arrival_s,
            "lead_time_s": done_s - book.arrival_s,
            "forklift": np.array(self.forklift),
            "batch": np.array(self.batch),
            **({} if book.volume_ml is None else {"volume_m3": book.order_volumes_ml / 1e6}),
        }

    def tours_table(self, limits: Sequence[Limits]) -> Table:
        """Return a row for each tour, earliest first. `limits` are those of each forklift."""
        rows = np.array(self.tours).reshape(-1, len(TOUR_COLUMNS))
        rows = rows[np.lexsort((rows[:, 0], rows[:, TOUR_COLUMNS.index("start_s")]))]
        table: Table = {"tour": np.arange(1, len(rows) + 1)}
        for name, column in zip(TOUR_COLUMNS, rows.T, strict=True):
            table[name] = column.astype(np.int64) if name in TOUR_COUNTS else column
        return with_fills(table, limits, table["forklift"] - 1)
