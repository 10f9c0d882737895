"""Everything that decides a run, as checked, frozen values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Literal, NamedTuple

import numpy as np

from routing.floor import Layout
from routing.loads import Limits, Stacking, limits_of
from routing.plans import Options
from routing.router import Router
from routing.strategies.catalogue import Entry
from sim.calendar.clock import INSTANT_S
from sim.calendar.shifts import DAY_S, EVERY_DAY, Calendar, Roster
from sim.columns import Floats, Ints
from sim.demand.arrivals import Book, Replayed, Stream
from sim.demand.orders import OrderBook
from sim.demand.pallets import DEPOT, NO_PALLETS, PalletBook, Station
from sim.demand.sources import Demand, Volume
from sim.demand.zones import Parts, Zone, by_aisle
from sim.rules import EARLIEST_DUE, FIRST_COME, Rule
from sim.trucks import FLEET, WHOLE, Kind, TruckType

WINDOWS = {"none": 36, "fifo": 36, "best": 100}
"""By batching policy, where the scenario gives none."""


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """The site's forklifts: how many each crew has, their truck types, and where they must wait."""

    forklifts: int
    """In each crew, unless `by_crew` says otherwise."""
    by_crew: tuple[int, ...] = ()
    trucks: tuple[TruckType, ...]
    """The types that the crews drive, which `Crew.truck` counts from 0."""
    aisle_blocking: bool = True
    bays: int | None = None


@dataclass(frozen=True, kw_only=True)
class Dispatch:
    """How jobs are released, when they are due, and which one a free forklift gets."""

    rule: Rule = FIRST_COME
    window: int = 20
    """How many of the most urgent jobs a rule with a window chooses among."""
    avoid_busy_aisles: bool = False
    promise_s: float | None = None
    """Orders without a due time are due so long after they arrive."""
    share_tours: bool = False
    waves_s: tuple[float, ...] = ()
    """Rising times of day. An order is held until the next one."""

    def released_s(self, arrival_s: Floats, calendar: Calendar) -> Floats:
        """Return when orders that arrive at these moments may be started: at the next wave.

        Without waves, they may be started at once.
        """
        if not self.waves_s:
            return arrival_s
        day, clock_s = np.divmod(arrival_s + calendar.start_s, DAY_S)
        waves_s = np.append(self.waves_s, self.waves_s[0] + DAY_S)
        next_s = waves_s[np.searchsorted(waves_s, clock_s - INSTANT_S)]
        return np.asarray(np.maximum(DAY_S * day + next_s - calendar.start_s, arrival_s))


@dataclass(frozen=True, kw_only=True)
class Batching:
    """How waiting orders are put together into batches that one forklift picks."""

    policy: Literal["none", "fifo", "best"] = "none"
    max_orders: int | None = None
    max_wait_s: float = 0.0
    sort_s: float = 0.0
    window: int = 36


@dataclass(frozen=True, kw_only=True)
class Packing:
    """What it takes to pack an order, once all its lines have been picked and unloaded."""

    order_s: float = 0.0
    line_s: float = 0.0

    def seconds(self, book: OrderBook) -> Floats:
        """Return how long it takes to pack each of these orders."""
        return np.asarray(self.order_s + self.line_s * book.line_counts, float)


@dataclass(frozen=True, kw_only=True)
class Premium:
    """A factor on the hourly rates, in some hours of some weekdays as a clock shows them."""

    factor: float
    between_s: tuple[float, float] = (0.0, DAY_S)
    """Seconds since midnight. Hours that go on past midnight end after `DAY_S`."""
    weekdays: tuple[int, ...] = EVERY_DAY


@dataclass(frozen=True, kw_only=True)
class Prices:
    """What `[costs]` says of the whole site. Each truck type has its own rates."""

    currency: str = ""
    days_a_year: float | None = None
    premiums: tuple[Premium, ...] = ()
    weekdays: tuple[int, ...] = ()
    """If given, the crews are paid for these, so that one day can stand for every working day."""
    months: int = 12
    """Where a fleet is sized for a season: how many months that lasts."""
    owned: tuple[tuple[str, int], ...] = ()
    """The trucks of each type that the site owns anyway, because other months need them."""


class Work(NamedTuple):
    """The work of one run. To be simulated, both books must be in the order of arrival."""

    orders: OrderBook
    pallets: PalletBook = NO_PALLETS

    @property
    def jobs(self) -> int:
        """The number of orders and pallet moves together."""
        return len(self.orders) + len(self.pallets)

    @property
    def arrival_s(self) -> Floats:
        """When each job arrives: first the orders, and then the pallet moves."""
        return np.append(self.orders.arrival_s, self.pallets.arrival_s)

    @property
    def due_s(self) -> Floats:
        """When each job is due, in the order of `arrival_s`; NaN if it has no due time."""
        return np.append(self.orders.due_s, self.pallets.due_s)

    @property
    def kind(self) -> Ints:
        """The `Kind` of each job, in the order of `arrival_s`."""
        return np.append(np.full(len(self.orders), Kind.PICKING), self.pallets.kind)

    def arriving(self, when: Callable[[Floats], np.ndarray]) -> "Work":
        """The jobs whose times of arrival pass a test."""
        orders, moves = (np.flatnonzero(when(book.arrival_s)) for book in self)
        return Work(self.orders.select(orders), self.pallets.select(moves))


@dataclass(frozen=True, kw_only=True)
class Model:
    """A site and its work, ready to simulate: the floor, fleet, demand, calendar and rules."""

    layout: Layout
    fleet: Fleet
    demand: Demand
    strategy: Entry
    calendar: Calendar = field(default_factory=Calendar)
    dispatch: Dispatch = field(default_factory=Dispatch)
    batching: Batching = field(default_factory=Batching)
    prices: Prices = field(default_factory=Prices)
    months: tuple[float, ...] = ()
    """If the year has seasons: each month's demand from January on, as a multiple of `demand`."""
    contract_h: float = 40.0
    """What one person works in a week."""
    absence: float = 0.1
    """The share of that which is lost to holidays and illness."""
    stations: tuple[Station, ...] = ()
    """Without the depot, which is station 0."""
    zones: tuple[Zone, ...] = ()
    """If there are any, every aisle lies in one. They are numbered from 0."""
    packing: Packing | None = None
    handover: bool = False
    """Whether pallets change trucks at the end of their lane."""
    stacking: Stacking | None = None
    options: Options = field(default_factory=Options)
    warm_up_s: float = 0.0
    """What happens before this time is simulated but not measured."""
    measured_until_s: float = inf
    """From then on the run only follows the measured orders to their end."""
    orders_recur: bool = False
    """Whether the same orders will be planned many times, so that all plans are worth keeping."""
    aisle_names: tuple[str, ...] = ()
    floor_level: int = 1
    """The number that the site gives to the level on the floor."""
    level_height_m: float = 0.0

    @property
    def random(self) -> bool:
        """Whether replications differ. Strategies use the same seed in all of them."""
        timed = any(zone.pick_s or zone.pick_unit_s for zone in self.zones)
        picks = any(t.pick_cv and (timed or t.pick_s or t.pick_unit_s) for t in self.fleet.trucks)
        return (self.has_orders and picks) or self.demand.sources.random

    @property
    def has_orders(self) -> bool:
        return self.demand.sources.has_orders

    @property
    def has_pallets(self) -> bool:
        return bool(self.demand.sources.flows)

    @property
    def has_costs(self) -> bool:
        """Whether every truck type has costs, so that a run can be priced."""
        return all(truck.costs for truck in self.fleet.trucks)

    @property
    def has_truck_types(self) -> bool:
        """Whether any crew drives a type from `[trucks]`, rather than that of `[fleet]`."""
        return any(truck.name != FLEET for truck in self.fleet.trucks)

    @property
    def splits(self) -> bool:
        """Whether an order is split into a part for each zone in which it has lines."""
        drops = any(zone.drop is not None for zone in self.zones)
        return drops or any(truck.zones for truck in self.fleet.trucks)

    @property
    def picked_zones(self) -> Sequence[int]:
        """The zones that a part may have."""
        return range(len(self.zones)) if self.splits else (WHOLE,)

    @property
    def batches_to_be_on_time(self) -> bool:
        """Whether batches are planned to keep due times, and not only to save travel."""
        return self.batching.policy == "best" and self.dispatch.rule == EARLIEST_DUE

    @property
    def volume(self) -> Volume:
        """The amount of work that is expected over the whole calendar."""
        return self.demand.expected(self.calendar)

    @property
    def picker(self) -> TruckType:
        """The truck type that carries most, among those that pick.

        It stands for all types where no time is simulated, as in `route`.
        """
        return self.picker_in(WHOLE)

    def picker_in(self, zone: int) -> TruckType:
        """Return the `picker` among the types that work in this zone."""
        return max(
            self.fleet.trucks,
            key=lambda t: (Kind.PICKING in t.does, t.works_in(zone), self.limits_of(t).room),
        )

    @property
    def limits(self) -> Limits:
        """What one tour of the `picker` type may carry."""
        return self.limits_of(self.picker)

    def limits_of(self, truck: TruckType) -> Limits:
        """Return what one tour of this truck type may carry, with the site's stacking rule."""
        return limits_of(truck.capacity_kg, truck.capacity_m3, self.stacking)

    @property
    def staffing(self) -> tuple[int, ...]:
        """The forklifts of each crew."""
        return self.fleet.by_crew or (self.fleet.forklifts,) * len(self.calendar.crews)

    @property
    def people(self) -> int:
        """The most people on shift at once, on trucks or on foot."""
        return self.calendar.trucks(self.staffing)

    @property
    def trucks(self) -> int:
        """The most forklifts on shift at once. People on foot do not count."""
        return self.calendar.trucks(self.staffing_where(lambda truck: not truck.on_foot))

    @property
    def on_foot(self) -> int:
        """The most people on foot who are on shift at once."""
        return self.calendar.trucks(self.staffing_where(lambda truck: truck.on_foot))

    @property
    def people_by_type(self) -> dict[str, int]:
        """The most people of each type on shift at once."""
        names = (truck.name for truck in self.fleet.trucks)
        return {name: self.calendar.trucks(self.staffing_named(name)) for name in names}

    @property
    def trucks_by_type(self) -> dict[str, int]:
        """The same for the types that are not on foot, which is how many trucks the site needs."""
        people = self.people_by_type
        return {truck.name: people[truck.name] for truck in self.fleet.trucks if not truck.on_foot}

    def staffing_where(self, holds: Callable[[TruckType], bool]) -> tuple[int, ...]:
        """The people of each crew, counting only those whose type passes a test."""
        pairs = zip(self.staffing, self.calendar.crews, strict=True)
        return tuple(count if holds(self.fleet.trucks[crew.truck]) else 0 for count, crew in pairs)

    def staffing_named(self, name: str) -> tuple[int, ...]:
        """The people of each crew, counting only those of one type, in whichever zones."""
        return self.staffing_where(lambda truck: truck.name == name)

    def staffing_of(self, truck: int) -> tuple[int, ...]:
        """The forklifts of each crew, counting only those of one of `fleet.trucks`."""
        pairs = zip(self.staffing, self.calendar.crews, strict=True)
        return tuple(count if crew.truck == truck else 0 for count, crew in pairs)

    def doers(self, kind: Kind) -> int:
        """Return the truck types that do a kind of work. Type t is the bit `1 << t`."""
        return sum(1 << k for k, truck in enumerate(self.fleet.trucks) if kind in truck.does)

    def able_to_work(self, truck: int, calendar: Calendar | None = None) -> Roster:
        """Return how many of one of `fleet.trucks` can work at each time, overtime included."""
        kind, own = self.fleet.trucks[truck], self.staffing_of(truck)
        others = np.subtract(self.staffing_named(kind.name), own).tolist()
        return (calendar or self.calendar).able_to_work(own, others, on_foot=kind.on_foot)

    @property
    def has_due_times(self) -> bool:
        """Whether any order has a due time, either its own or from `dispatch.promise_min`."""
        return self.dispatch.promise_s is not None or bool(np.isfinite(self.orders().due_s).any())

    def aisle_name(self, aisle: int) -> str:
        """Return the site's name for an aisle, or else its number as text."""
        return self.aisle_names[aisle - 1] if self.aisle_names else str(aisle)

    def zone_of(self, aisles: Ints) -> Ints:
        """Return the number of each aisle's zone, or `WHOLE` where there is none."""
        numbers = np.full(self.layout.aisles + 1, WHOLE)
        for number, zone in enumerate(self.zones):
            numbers[list(zone.aisles)] = number
        return numbers[aisles]

    def in_aisles(self, aisles: Ints, field: str, otherwise: float) -> Floats:
        """Return a field of the zone of each aisle, or `otherwise` where that has no value."""
        return by_aisle(self.zones, self.layout.aisles, field, float(otherwise))[aisles]

    def heights_m(self, aisles: Ints, levels: Ints) -> Floats:
        """Return how far above the floor these levels of these aisles lie."""
        return levels * self.in_aisles(aisles, "level_height_m", self.level_height_m)

    def parts(self, book: OrderBook) -> Parts:
        """Return these orders as they are picked: zone by zone if the site `splits` them."""
        return Parts.split(book, self.zone_of(book.aisle)) if self.splits else Parts.whole(book)

    def drop_of(self, zone: int) -> int:
        """Return the number of the station where the tours of a zone start and end."""
        return DEPOT if zone == WHOLE else self.zones[zone].drop or DEPOT

    def layout_of(self, zone: int) -> Layout:
        """Return the floor as the tours of a zone see it, which is with the depot at its drop."""
        drop = self.drop_of(zone)
        return self.layout if drop == DEPOT else self.layout.with_depot(self.stations[drop - 1].x_m)

    def router(self, truck: TruckType | None = None, zone: int = WHOLE) -> Router:
        """Return a new router that plans a zone's tours for this type, or else for its picker."""
        limits, layout = self.limits_of(truck or self.picker_in(zone)), self.layout_of(zone)
        return Router(self.strategy, self.options, layout, limits, recur=self.orders_recur)

    def compile(self) -> None:
        """Fill the cache of compiled kernels now, so that worker processes need not each do so."""
        if self.has_orders:
            batches = self.batching.policy == "best"
            self.router().compile(batches=batches, on_time=self.batches_to_be_on_time)

    def orders(self, replication: int = 0) -> OrderBook:
        """Return a replication's orders. Those with no due time get the promised one, if any."""
        rng = Stream.ORDERS.generator(self.options.seed, replication)
        book = self.demand.draw_orders(self.layout, self.calendar, rng)
        if self.dispatch.promise_s is None:
            return book
        promised_s = book.arrival_s + self.dispatch.promise_s
        return replace(book, due_s=np.where(np.isnan(book.due_s), promised_s, book.due_s))

    def pallets(self, replication: int = 0) -> PalletBook:
        """Return a replication's pallet moves, from all the flows."""
        rng = Stream.PALLETS.generator(self.options.seed, replication)
        return self.demand.draw_pallets(self.layout, self.calendar, rng)

    def arrivals(self, replication: int = 0) -> OrderBook:
        """The orders of a run, oldest first."""
        listed = isinstance(self.demand.sources.orders, Replayed)
        return self._in_time(self.orders(replication), listed)

    def work(self, replication: int = 0) -> Work:
        """The orders and the pallet moves of a run, oldest first."""
        pallets = self.pallets(replication)
        return Work(self.arrivals(replication), self._in_time(pallets, pallets.row > 0))

    def _in_time(self, book: Book, listed: bool | np.ndarray) -> Book:
        """Jobs that are `listed` in a file are left out if they come after the last shift."""
        kept = np.flatnonzero(~(listed & (book.arrival_s >= self.calendar.site.end_s)))
        return book.select(kept[np.argsort(book.arrival_s[kept], kind="stable")])

    def with_trucks(self, change: Callable[[TruckType], TruckType]) -> "Model":
        """The model with each type of truck changed."""
        return replace(
            self, fleet=replace(self.fleet, trucks=tuple(map(change, self.fleet.trucks)))
        )

    def staffed(self, *staffing: int) -> "Model":
        """Return a copy of the model with these numbers of forklifts, one for each crew."""
        return replace(self, fleet=replace(self.fleet, by_crew=staffing))
