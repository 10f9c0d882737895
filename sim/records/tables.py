"""What a run leaves behind: flat tables, each a dict of equally long columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from routing.loads import Limits
from sim.columns import Floats, Ints, Table
from sim.demand.orders import OrderBook
from sim.demand.pallets import PalletBook
from sim.demand.zones import Parts
from sim.model import Work
from sim.records.full_tours import with_fills
from sim.records.log import Proofs
from sim.records.timesheet import Event
from sim.trucks import PALLET_KINDS, Kind

TOUR_COLUMNS = (
    "forklift",
    "batch",
    "orders",
    "lines",
    "load_kg",
    "distance_m",
    "driven_m",
    "start_s",
    "end_s",
    "blocked_s",
    "queueing_s",
    "load_m3",
    "ended_by",
)


@dataclass(frozen=True, kw_only=True)
class Records:
    """Everything that one run recorded. In its tables, a time after the run's end is NaN."""

    book: OrderBook
    pallets: PalletBook
    end_s: float
    requests: Table
    """A row for each order, each pallet move and each request that arose, as in `Requests`.

    An order starts with its first part and is done when all of it is, packing included. Its
    forklift and its batch are those of its last part.
    """
    followed: Table
    """The table of `Requests` itself, once all that was open at the end has been followed."""
    split: Parts
    packs: bool
    """Whether orders are packed."""
    zones: Sequence[str]
    """The zones' names, if orders are split."""
    trips: Table
    """A row for each trip, with the fields of a `Trip` and, for a tour, its `zone`."""
    limits: Sequence[Limits]
    """What each forklift may carry on a tour."""
    day_work_s: Floats
    """The fleet's busy time, by the day on which each shift began."""
    forklifts: Table
    aisles: Table
    lanes_occupied_s: Floats
    """By lane. An aisle's `occupied_s` is the sum of its lanes'."""
    picked_s: Floats
    """By line of the book: when its last unit was picked."""
    picks: Floats
    """A row for each line picked, or part of one: when, by which forklift, the line, its units."""
    overtime_s: Floats
    """A row for each time that a forklift was on duty after its shift: from when, until when.

    The rows are cut down to the measured time.
    """
    overtime_day: Ints
    """By row of `overtime_s`: the day on which that shift began."""
    overtime_crew: Ints
    """By row of `overtime_s`: the number of the forklift's crew."""
    proofs: Proofs
    events: list[Event]

    @cached_property
    def _outcomes(self) -> Table:
        return rows(by_owner(self.followed), np.arange(len(self.requests["kind"])))

    @property
    def start_s(self) -> Floats:
        """When each of the `requests` was begun, also after the run's end."""
        return self._outcomes["start_s"]

    @property
    def done_s(self) -> Floats:
        """When each was done, also after the run's end; NaN only if no crew can ever do it."""
        return self._outcomes["done_s"]

    @property
    def work(self) -> Work:
        """The orders and the pallet moves that came to the site."""
        return Work(self.book, self.pallets)

    @cached_property
    def work_s(self) -> Floats:
        """The fleet's busy time, by kind of work. Downtime goes with its job."""
        return np.bincount(self.trips["kind"], self.trips["busy_s"], len(Kind)).astype(float)

    @cached_property
    def parts(self) -> Table:
        """A row for each part of an order, with its `order`, `zone` and `lines`, as `followed`."""
        book, order, zone, _ = self.split
        own = rows(self.followed, np.arange(len(book)))
        return own | {"order": order, "zone": zone, "lines": book.line_counts}

    @cached_property
    def last_parts(self) -> Table:
        """By order: the part that was unloaded last."""
        return rows(self.parts, last_of(self.parts["order"], self.parts["done_s"]))

    @cached_property
    def is_order(self) -> NDArray[np.bool_]:
        """Which of the requests are orders."""
        return np.asarray(self.requests["kind"] == Kind.PICKING)

    @cached_property
    def is_move(self) -> NDArray[np.bool_]:
        """Which of the requests are pallet moves."""
        return np.isin(self.requests["kind"], PALLET_KINDS)

    @cached_property
    def orders(self) -> Table:
        """The requests that are orders, as users see them."""
        book, own = self.book, rows(self.requests, self.is_order)
        start_s, done_s = own["start_s"], own["done_s"]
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
            "forklift": own["forklift"],
            "batch": own["batch"],
            **({} if book.volume_ml is None else {"volume_m3": book.order_volumes_ml / 1e6}),
            **self._put_together(),
        }

    def _put_together(self) -> Table:
        """The columns of the orders that tell of their parts and their packing."""
        table: Table = {}
        if self.zones:
            last, names = self.last_parts, np.array(self.zones, object)
            table["parts"] = np.bincount(self.parts["order"])
            table["last_zone"] = np.where(np.isnan(last["done_s"]), "", names[last["zone"]])
        if self.packs:
            packings = rows(self.followed, self.followed["kind"] == Kind.PACKING)
            begun_s, packer = np.full(len(self.book), np.nan), np.zeros(len(self.book), np.int64)
            begun_s[packings["owner"]] = packings["start_s"]
            packer[packings["owner"]] = packings["forklift"]
            table["unloaded_s"] = self.last_parts["done_s"]
            table |= {"packing_wait_s": begun_s - table["unloaded_s"], "packer": packer}
        return table

    @cached_property
    def moves(self) -> Table:
        """The requests that are pallet moves."""
        return rows(self.requests, self.is_move)

    @cached_property
    def tours(self) -> Table:
        """The trips that are tours, as users see them: earliest first, with how full each is."""
        own = rows(self.trips, self.trips["kind"] == Kind.PICKING)
        own = rows(own, np.lexsort((own["forklift"], own["start_s"])))
        table = {"tour": np.arange(1, len(own["kind"]) + 1)} | {k: own[k] for k in TOUR_COLUMNS}
        table = with_fills(table, self.limits, table["forklift"] - 1)
        return table | {"zone": np.array(self.zones, object)[own["zone"]]} if self.zones else table

    @cached_property
    def legs(self) -> Table:
        """The trips of pallet work, each with the row of its `move` among the `moves`."""
        own = rows(self.trips, np.isin(self.trips["kind"], PALLET_KINDS))
        return own | {"move": np.cumsum(self.is_move)[own["request"]] - 1}


def rows(table: Table, chosen: np.ndarray) -> Table:
    """Return the rows of a table that a mask or a list of numbers chooses."""
    return {name: column[chosen] for name, column in table.items()}


def last_of(owner: Ints, done_s: Floats) -> Ints:
    """Return, for each owner in turn, its row that was done last, or one that is not done."""
    in_turn = np.lexsort((done_s, owner))
    return np.asarray(in_turn[np.diff(owner[in_turn], append=-1) != 0])


def by_owner(requests: Table) -> Table:
    """Return the requests with an order's parts and its packing made into one row."""
    owner, done_s = requests["owner"], requests["done_s"]
    if len(owner) == 0 or owner.max() + 1 == len(owner):
        return requests
    picked = rows(requests, requests["kind"] != Kind.PACKING)
    start_s = np.full(owner.max() + 1, np.nan)
    np.fmin.at(start_s, owner, requests["start_s"])
    last = rows(picked, last_of(picked["owner"], picked["done_s"]))
    return last | {"start_s": start_s, "done_s": done_s[last_of(owner, done_s)]}
