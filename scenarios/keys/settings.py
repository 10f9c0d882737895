"""The keys of a scenario, with their defaults and ranges. docs/scenarios.md explains each."""

from typing import Annotated, Any, Generic, Literal, Self, TypeVar

from pydantic import Field, model_validator

from scenarios import limits
from scenarios.keys.order_settings import MoveKind, OrdersKeys, ReadingKeys
from scenarios.keys.truck_settings import FleetKeys, HandlingKeys, RateKeys, TruckTypeKeys
from scenarios.keys.values import (
    Aisle,
    Between,
    Clock,
    CubicMetres,
    Date,
    Either,
    Forklifts,
    Kilograms,
    Level,
    Maybe,
    Month,
    OneOrMore,
    Seconds,
    Section,
    Text,
    Weekdays,
)

N = TypeVar("N", int, float)
Hours = Annotated[float, Field(ge=0.001, le=24)]
Metres = Annotated[float, Field(ge=0.01, le=limits.METRES)]
Across = Annotated[float, Field(ge=-limits.METRES, le=100 * limits.METRES)]
Rate = Annotated[float, Field(ge=0, le=limits.LINES)]
Rates = Either[Rate, list[Rate]]
Minutes = Annotated[float, Field(gt=0, le=1440 * limits.DAYS)]
Scale = Annotated[float, Field(gt=0, le=1000)]
Lines = Annotated[int, Field(ge=1, le=100_000)]
Slots = Annotated[int, Field(ge=1, le=100_000)]
Levels = Annotated[int, Field(ge=1, le=100)]
Height = Annotated[float, Field(ge=0, le=100)]
Place = Either[Across, Annotated[list[Across], Field(min_length=2, max_length=2)]]


class Range(Section, Generic[N]):
    """The least and the most of something that is drawn, such as the lines of an order."""

    min: N
    max: N

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.max:
            raise ValueError(f"min ({self.min:g}) is above max ({self.max:g})")
        return self


# Pickle finds such a class only if it is made at the top of a module.
LinesRange = Range[Lines]
WeightRange = Range[Kilograms]
VolumeRange = Range[CubicMetres]


def span(value: N | Range[N]) -> tuple[N, N]:
    """Return the least and the most of a key that takes one value or a range."""
    return (value.min, value.max) if isinstance(value, Range) else (value, value)


class WarehouseKeys(Section):
    """The keys of `[warehouse]`, which describe the floor and how its places are numbered."""

    aisles: Annotated[int, Field(ge=1, le=limits.AISLES)]
    aisle_length_m: Metres
    aisle_pitch_m: Maybe[Metres] = None
    aisle_x_m: Maybe[list[Across]] = None
    cross_aisles_m: list[float] = []
    back_cross_aisle: bool = True
    closed: Annotated[list[list[float]], Field(max_length=limits.CLOSED)] = []
    directions: str = "alternating"
    depot_x_m: Across = 0.0
    depot_offset_m: Annotated[float, Field(ge=0, le=limits.METRES)] = 0.0
    slots_per_aisle: Maybe[Slots] = None
    first_slot: Annotated[int, Field(ge=0, le=100_000)] = 1
    slot_numbering: Literal["odd-even", "sequential"] = "odd-even"
    numbered_from_back: Maybe[Either[Literal["odd", "even"], list[Text]]] = None
    aisle_names: Maybe[list[Text]] = None
    level_height_m: Maybe[Height] = None
    floor_level: Annotated[int, Field(ge=0, le=100)] = 1
    highest_level: Maybe[Level] = None
    stations: Annotated[dict[str, Place], Field(max_length=limits.STATIONS)] = {}

    @property
    def slots_a_bay(self) -> int:
        """How many slots lie at one position along an aisle."""
        return 2 if self.slot_numbering == "odd-even" else 1


class ZoneKeys(Section):
    """The keys of one zone in `[zones]`. What it leaves out is as for the site or the truck."""

    aisles: Maybe[Annotated[OneOrMore[Aisle], Field(min_length=1)]] = None
    slots_per_aisle: Maybe[Slots] = None
    length_m: Maybe[Metres] = None
    levels: Maybe[Levels] = None
    level_height_m: Maybe[Height] = None
    pick_s: Maybe[Seconds] = None
    pick_unit_s: Maybe[Seconds] = None
    share: Maybe[Annotated[float, Field(ge=0, le=1)]] = None
    pallets: bool = True
    drop: Maybe[Text] = None


class PackingKeys(Section):
    """The keys of `[packing]`, which say how long it takes to pack an order."""

    order_s: Seconds = 0.0
    line_s: Seconds = 0.0


class BreakKeys(Section):
    """A scheduled stop in a shift, given by its time of day and its length."""

    start: Clock
    minutes: Annotated[float, Field(gt=0, le=1440)]


class SiteHoursKeys(Section):
    """One entry of `shift.site_hours`: a shift that the work keeps to, whoever works then."""

    start: Clock
    hours: Hours
    weekdays: Maybe[Weekdays] = None


class CrewKeys(Section):
    """One entry of `shift.crews`: forklifts of one truck type that work the same hours."""

    name: Maybe[Text] = None
    start: Clock
    hours: Hours
    breaks: list[BreakKeys] = []
    weekdays: Maybe[Weekdays] = None
    forklifts: Maybe[Forklifts] = None
    truck: Maybe[Text] = None
    zones: Maybe[Annotated[OneOrMore[Text], Field(min_length=1)]] = None


class ShiftKeys(Section):
    """The keys of `[shift]`, which give the days and hours of work, as one shift or as crews."""

    start: Clock = "06:00"
    hours: Hours = 8.0
    days: Maybe[Annotated[int, Field(ge=1, le=limits.DAYS)]] = None
    breaks: list[BreakKeys] = []
    crews: Maybe[list[CrewKeys]] = None
    clock_starts: Maybe[Clock] = None
    site_hours: Maybe[Annotated[list[SiteHoursKeys], Field(max_length=limits.CREWS)]] = None
    weekdays: Maybe[Weekdays] = None
    closed: list[Date] = []
    first_day: Maybe[Date] = None
    file_days: Maybe[Literal["shared", "all"]] = None
    overtime_h: Annotated[float, Field(ge=0, le=24)] = 0.0
    finish_backlog: bool = False
    warm_up_hours: Annotated[float, Field(ge=0)] = 0.0
    contract_h: Annotated[float, Field(ge=1, le=168)] = 40.0
    absence: Annotated[float, Field(ge=0, lt=1)] = 0.1

    @property
    def has_weekdays(self) -> bool:
        """Whether the shift or any of the site's shifts names the days that it works."""
        shifts = self.site_hours or self.crews or ()
        return bool(self.weekdays) or any(own.weekdays for own in shifts)

    @model_validator(mode="before")
    @classmethod
    def _none_leaves_out(cls, keys: object) -> object:
        """So that --set can put crews in the place of a scenario's one shift."""
        if not isinstance(keys, dict):
            return keys
        return {k: v for k, v in keys.items() if v != "none" or k not in cls.model_fields}


class RotaKeys(Section):
    """The keys of `[rota]`, which say what shifts `plan --rota` may propose."""

    hours: Annotated[OneOrMore[Hours], Field(max_length=limits.LENGTHS)] = [8.0]
    break_min: Annotated[float, Field(ge=0, le=1440)] = 30.0
    most_shifts: Annotated[int, Field(ge=1, le=limits.CREWS)] = 4
    between: Maybe[Between] = None


class DemandKeys(Section):
    """The keys of `[demand]`, which describe generated orders and scale all the work."""

    orders_per_hour: Maybe[Rates] = None
    between: Maybe[Between] = None
    lines_per_order: Maybe[Either[Lines, LinesRange]] = None
    weight_kg: Either[Kilograms, WeightRange] = 0.0
    volume_m3: Maybe[Either[CubicMetres, VolumeRange]] = None
    stack_class: Maybe[dict[str, Annotated[float, Field(ge=0, le=1e9)]]] = None
    spread: Literal["uniform", "skewed", "abc"] = "uniform"
    levels: Levels = 1
    scale: Scale = 1.0
    months: Maybe[dict[Month, Scale]] = None


class FlowKeys(ReadingKeys):
    """The keys of one stream of pallet moves, which is generated or read from a file."""

    from_: Maybe[Text] = Field(None, alias="from")
    to: Maybe[Text] = None
    per_hour: Maybe[Rates] = None
    between: Maybe[Between] = None
    pallets: Annotated[int, Field(ge=1, le=10_000)] = 1
    promise_min: Maybe[Either[Minutes, dict[MoveKind, Minutes]]] = None

    @property
    def reading(self) -> dict[str, Any]:
        """The keys that this flow itself sets for reading its file, with their values."""
        own = self.model_fields_set & set(ReadingKeys.model_fields)
        return {key: getattr(self, key) for key in own}


class PalletsKeys(HandlingKeys):
    """The keys of `[pallets]`, which list the flows and say how pallets are handled."""

    levels: Levels = 1
    handover: bool = False
    flows: Annotated[list[FlowKeys], Field(max_length=limits.FLOWS)] = []


class RoutingKeys(Section):
    """The keys of `[routing]`, which choose the strategy and how hard it searches."""

    strategy: str = "search"
    effort: Annotated[float, Field(gt=0, le=1000)] = 1.0
    time_limit_s: Maybe[Annotated[float, Field(gt=0, le=86_400)]] = None
    clustering: Literal["k-means", "ward", "average-linkage"] = "k-means"


class DispatchKeys(Section):
    """The keys of `[dispatch]`, which say when jobs are released and which one goes next."""

    rule: str = "first-come"
    window: Annotated[int, Field(ge=1, le=limits.WINDOW)] = 20
    avoid_busy_aisles: bool = False
    promise_min: Maybe[Minutes] = None
    share_tours: bool = False
    waves: Maybe[Annotated[list[Clock], Field(max_length=1440)]] = None


class BatchingKeys(Section):
    """The keys of `[batching]`, which say how orders are put together for one forklift."""

    policy: Literal["none", "fifo", "best"] = "none"
    max_orders: Maybe[Annotated[int, Field(ge=1, le=limits.LINES)]] = None
    max_wait_s: Seconds = 0.0
    sort_s: Seconds = 0.0
    window: Maybe[Annotated[int, Field(ge=1, le=500)]] = None


class StackingKeys(Section):
    """The keys of `[stacking]`, which say which classes of goods may lie on which."""

    classes: Maybe[Annotated[list[Text], Field(max_length=limits.CLASSES)]] = None
    never_on: Maybe[list[list[Text]]] = None


class PremiumKeys(Section):
    """One entry of `costs.premiums`: a factor on the hourly rates in some hours or on some days."""

    factor: Annotated[float, Field(ge=1, le=100)]
    between: Maybe[Between] = None
    weekdays: Maybe[Weekdays] = None

    @model_validator(mode="after")
    def _says_when(self) -> Self:
        if not (self.between or self.weekdays):
            raise ValueError("has neither between nor weekdays, so it does not say when it is paid")
        return self


class CostsKeys(RateKeys):
    """The keys of `[costs]`, which price the forklifts' hours and the trucks themselves."""

    currency: Maybe[Annotated[str, Field(max_length=20)]] = None
    days_a_year: Maybe[Annotated[float, Field(ge=1, le=366)]] = None
    premiums: Maybe[Annotated[list[PremiumKeys], Field(max_length=limits.PREMIUMS)]] = None


class DoubtKeys(Section):
    """Something in a pick log that the calibrated model could not explain."""

    cause: Literal["other_work", "waiting", "floor", "impossible", "mismatch"]
    hours: Maybe[Annotated[float, Field(ge=0)]] = None
    message: str


Confirmation = Literal[
    "long_aisles",
    "one_aisle",
    "high_levels",
    "same_slots",
    "rows_read_twice",
    "far_dates",
    "unread_part",
    "further_lines",
    "picked_before_arrival",
    "due_before_arrival",
]


class EvidenceKeys(Section):
    """The keys of `[evidence]`, which record what is guessed, confirmed or in doubt."""

    guessed: dict[str, int | float | str] = {}
    confirmed: list[Confirmation] = []
    """The questions to which the user has answered that all is well."""
    doubts: list[DoubtKeys] = []


class Settings(Section):
    """A whole scenario, with every key checked and the defaults filled in."""

    seed: Annotated[int, Field(ge=0, le=2**63 - 1)] = 1
    version: str | None = None
    warehouse: WarehouseKeys
    zones: Annotated[dict[str, ZoneKeys], Field(max_length=limits.ZONES)] = {}
    fleet: FleetKeys = FleetKeys()
    trucks: dict[str, TruckTypeKeys] = {}
    shift: ShiftKeys = ShiftKeys()
    rota: RotaKeys = RotaKeys()
    demand: DemandKeys = DemandKeys()
    orders: OrdersKeys = OrdersKeys()
    pallets: PalletsKeys = PalletsKeys()
    routing: RoutingKeys = RoutingKeys()
    dispatch: DispatchKeys = DispatchKeys()
    batching: BatchingKeys = BatchingKeys()
    stacking: StackingKeys = StackingKeys()
    packing: Maybe[PackingKeys] = None
    costs: CostsKeys = CostsKeys()
    evidence: EvidenceKeys = EvidenceKeys()
