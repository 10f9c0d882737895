"""The log that the forklifts write during a run. Every trip, of any kind, is one flat record."""

from array import array
from dataclasses import dataclass, fields
from math import inf, nan
from operator import attrgetter
from struct import Struct

import numpy as np

from routing.floor import Layout
from routing.router import Routed
from sim.columns import Floats, Table
from sim.demand.orders import OrderBook

WAY_OUT = 2
"""In the place of leg 0 or 1: the drive out of the lane after a job, which carries nothing."""


@dataclass(slots=True)
class Trip:
    """What one forklift did for one job. A field that does not apply keeps its default."""

    forklift: int
    kind: int
    request: int
    """For a tour, the first order of its batch."""
    doers: int
    start_s: float
    busy_s: float
    """How long its forklift had been busy before. The table has the trip's own busy time."""
    end_s: float = nan
    """NaN if the run ended first."""
    blocked_s: float = 0.0
    queueing_s: float = 0.0
    driven_m: float = 0.0
    """Like the waiting, it counts only what lies in the measured time."""
    empty_m: float = inf
    """The part of that before it had a load. It is all of it, unless the job says less."""

    leg: int = 0
    taken_s: float = nan
    """When a pallet was on the forks."""
    pile: int = -1
    """Where the pallet changes trucks: a number for each end of each lane."""

    batch: int = 0
    orders: int = 0
    lines: int = 0
    load_kg: float = 0.0
    load_m3: float = 0.0
    distance_m: float = 0.0
    """The length of a tour as it was planned."""
    ended_by: int = 0


_ROW = attrgetter(*(field.name for field in fields(Trip)))
_COLUMNS = {field.name: "q" if field.type is int else "d" for field in fields(Trip)}
_PACKED = Struct("".join(_COLUMNS.values()))
"""A million trips are kept as rows of numbers, which are far smaller than as many objects."""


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


class JobLog:
    """The trips, the picks and the plans of one run."""

    def __init__(self, book: OrderBook, layout: Layout) -> None:
        self.trips = bytearray()
        self.proofs = Proofs()
        self.picked_s = array("d", [nan]) * book.lines
        self.confirmed = array("d")
        self.picks = [0] * (layout.aisles + 1)
        """By the aisle's number."""

    def add(self, trip: Trip) -> None:
        """Log a trip that has ended, or that the end of the run has cut short."""
        self.trips += _PACKED.pack(*_ROW(trip))

    def trips_table(self, busy_s: Floats) -> Table:
        """Return a row for each trip, with the fields of a `Trip`.

        `busy_s` is each forklift's total. A trip's share of it includes the downtime that follows.
        """
        # A view would keep the log from growing for as long as a profiler holds on to this frame.
        packed = np.frombuffer(bytes(self.trips), list(_COLUMNS.items()))
        table = {field.name: packed[field.name].astype(field.type) for field in fields(Trip)}
        in_turn = np.argsort(table["forklift"], kind="stable")
        forklift, before_s = table["forklift"][in_turn], table["busy_s"][in_turn]
        is_last = forklift != np.append(forklift[1:], 0)
        after_s = np.where(is_last, busy_s[forklift - 1], np.roll(before_s, -1))
        table["busy_s"][in_turn] = after_s - before_s
        # A sum of many stretches gathers rounding errors.
        driven_m, empty_m = table["driven_m"].round(9), table["empty_m"].round(9)
        return table | {"driven_m": driven_m, "empty_m": np.minimum(empty_m, driven_m)}
