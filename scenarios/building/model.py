"""From checked keys to the simulation's model, with the checks that span several keys."""

from math import ceil

import numpy as np

from routing.catalogue import Entry
from routing.errors import InputError
from routing.layouts import Layout
from routing.loads import Limits, Stacking, millilitres
from routing.plans import grams
from routing.strategy import Options
from scenarios.building.schedule import Schedule, staffing_of
from scenarios.building.trucks import trucks_of
from scenarios.checking import limits, settings
from scenarios.checking.settings import Settings, VolumeRange
from scenarios.orderfile.reader import OrderFile
from sim.calendar import Calendar
from sim.demand import Generated, Replayed
from sim.model import WINDOWS, Batching, Dispatch, Fleet, Model
from sim.rules import RULES

ACROSS_CREWS = "the {} hours from the earliest crew's start to the latest's end"


def limits_in(given: Settings) -> Limits:
    """`classes = "none"` switches stacking off, so that a sweep can show what it costs."""
    rule, stacking = given.stacking, None
    if rule.classes is not None:
        stacking = Stacking(rule.classes, rule.never_on or ())
    elif rule.never_on and "classes" not in rule.model_fields_set:
        raise InputError("stacking.classes: is required with stacking.never_on")
    return Limits(given.fleet.capacity_kg, given.fleet.capacity_m3, stacking)


def model_of(
    given: Settings, layout: Layout, schedule: Schedule, strategy: Entry, file: OrderFile | None
) -> Model:
    strategy.check_serves(layout)
    loads = limits_in(given)
    calendar, shift = schedule.calendar, given.shift
    demand: Generated | Replayed
    if file is None or schedule.book is None:
        demand = _generated(given, calendar, strategy, loads)
    else:
        demand = Replayed(
            book=schedule.book,
            dates_only=file.times.dates_only,
            scattered=file.times.dates_only and given.orders.release == "spread",
            sets_days=shift.days is None,
            sets_week=not any(part.weekdays for part in (shift, *(shift.crews or ()))),
            scale=given.demand.scale,
        )
        _check_order_sizes(file, loads, strategy)
    if (lines := demand.expected_lines(calendar)) > limits.LINES:
        key = "demand.scale" if file else "demand.orders_per_hour"
        raise InputError(
            f"{key}: about {lines:,.0f} lines over {calendar.days:,} day(s), "
            f"over the limit of {limits.LINES:,} lines"
        )

    promise_min = given.dispatch.promise_min
    book = schedule.book
    has_due = promise_min is not None or (book is not None and np.isfinite(book.due_s).any())
    if given.dispatch.rule == "earliest-due" and not has_due:
        raise InputError("dispatch.rule: earliest-due needs a due column or dispatch.promise_min")
    return Model(
        layout=layout,
        fleet=Fleet(
            forklifts=given.fleet.forklifts,
            by_crew=staffing_of(given),
            trucks=trucks_of(given),
            aisle_blocking=given.fleet.aisle_blocking,
            bays=given.fleet.unloading_bays,
        ),
        demand=demand,
        calendar=calendar,
        dispatch=Dispatch(
            rule=RULES[given.dispatch.rule],
            promise_s=None if promise_min is None else 60 * promise_min,
            share_tours=given.dispatch.share_tours,
        ),
        batching=Batching(
            **given.batching.model_dump(exclude={"window"}),
            window=given.batching.window or WINDOWS[given.batching.policy],
        ),
        stacking=loads.stacking,
        floor_level=given.warehouse.floor_level,
        aisle_names=tuple(given.warehouse.aisle_names or ()),
        strategy=strategy,
        options=Options(seed=given.seed, **given.routing.model_dump(exclude={"strategy"})),
        warm_up_s=_warm_up_s(given.shift.warm_up_hours, calendar),
    )


def _generated(given: Settings, calendar: Calendar, strategy: Entry, loads: Limits) -> Generated:
    demand = given.demand
    rates, lines, weight = demand.orders_per_hour, demand.lines_per_order, demand.weight_kg
    if rates is None or lines is None:
        key = "orders_per_hour" if rates is None else "lines_per_order"
        raise InputError(f"demand.{key}: is required where there is no orders.file")
    if isinstance(rates, list) and len(rates) != (hours := ceil(calendar.span_s / 3600)):
        what = "a shift of {} hours" if given.shift.crews is None else ACROSS_CREWS
        raise InputError(f"demand.orders_per_hour: {len(rates)} rates for {what.format(hours)}")
    generated = Generated(
        orders_per_hour=tuple(rates) if isinstance(rates, list) else (rates,),
        lines_per_order=(lines, lines) if isinstance(lines, int) else (lines.min, lines.max),
        weight_kg=(weight.min, weight.max)
        if isinstance(weight, settings.WeightRange)
        else (weight, weight),
        volume_m3=_volumes_m3(demand, loads),
        stack_classes=_stack_classes(demand, loads.stacking),
        spread=demand.spread,
        levels=demand.levels,
        scale=demand.scale,
    )
    if grams(generated.weight_kg[1]) > grams(given.fleet.capacity_kg):
        raise InputError(
            f"demand.weight_kg: a line may weigh {generated.weight_kg[1]:g} kg, "
            f"more than fleet.capacity_kg ({given.fleet.capacity_kg:g})"
        )
    strategy.check_takes(generated.lines_per_order[1], "demand.lines_per_order")
    return generated


def _volumes_m3(demand: settings.Demand, loads: Limits) -> tuple[float, float] | None:
    if (volume := demand.volume_m3) is None:
        return None
    least, most = (volume.min, volume.max) if isinstance(volume, VolumeRange) else (volume, volume)
    if millilitres(most) > loads.room[1]:
        raise InputError(
            f"demand.volume_m3: a line may take up {most:g} m3, "
            f"more than fleet.capacity_m3 ({loads.capacity_m3:g})"
        )
    return least, most


def _stack_classes(
    demand: settings.Demand, stacking: Stacking | None
) -> tuple[tuple[str, float], ...]:
    """In the order of their names, so that another order of stacking meets the same lines."""
    if stacking is None:
        return ()
    shares = demand.stack_class
    if shares is None:
        shares = dict.fromkeys(stacking.classes, 1.0)
    for name in shares:
        if name not in stacking.classes:
            raise InputError(
                f"demand.stack_class: {name!r} is not one of stacking.classes "
                f"({', '.join(stacking.classes)})"
            )
    if not any(shares.values()):
        raise InputError("demand.stack_class: at least one class needs a share above 0")
    return tuple(sorted(shares.items()))


def _check_order_sizes(file: OrderFile, loads: Limits, strategy: Entry) -> None:
    """A line that is split over tours counts once for each, since that is what is routed."""
    book = file.book
    parts = np.ones(len(book.aisle), np.int64)
    for size, most in zip((book.weight_g, book.volume_ml), loads.room, strict=True):
        if size is not None:
            units = book.quantity[over := size > most]
            a_load = np.maximum(most * units // size[over], 1)
            parts[over] = np.maximum(parts[over], np.ceil(units / a_load))
    sizes = np.add.reduceat(parts, book.first[:-1])
    strategy.check_takes(int(sizes.max()), f"{file.name}, order {book.names[sizes.argmax()]}")
    if sizes.sum() > limits.LINES:
        raise InputError(
            f"{file.name}: {sizes.sum():,} lines once the heavy and bulky ones are split, "
            f"over the limit of {limits.LINES:,} lines"
        )


def _warm_up_s(hours: float, calendar: Calendar) -> float:
    """The moment by which so many hours of shift have passed."""
    if hours * 3600 >= calendar.open.lengths_s.sum():
        raise InputError(f"shift.warm_up_hours: {hours:g} h leaves nothing of the run to measure")
    return calendar.open.moment_s(hours * 3600) if hours else 0.0
