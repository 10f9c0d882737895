"""From checked keys to the simulation's model, with the checks that span several keys."""

from dataclasses import replace

import numpy as np

from analysis.days.file_days import FileDays
from analysis.wording import listed
from routing.errors import InputError
from routing.floor import Layout
from routing.loads import Limits, Stacking, grams, millilitres
from routing.plans import Options
from routing.strategies.catalogue import Entry
from scenarios import limits
from scenarios.assembly.pallets import flows_of, stations_of
from scenarios.assembly.schedule import Schedule, between_s, rates_of, replayed, waves_s
from scenarios.assembly.trucks import (
    check_every_job_has_a_truck,
    limits_by_type,
    limits_in,
    trucks_of,
)
from scenarios.assembly.zones import zones_of
from scenarios.exports.work.orders import OrderFile
from scenarios.keys.settings import CostsKeys, DemandKeys, Settings, span
from sim.calendar.shifts import MONTHS, WEEKDAYS, Calendar
from sim.demand.arrivals import Replayed
from sim.demand.orders import NO_ORDERS, OrderBook
from sim.demand.sources import Generated, Sources
from sim.model import WINDOWS, Batching, Dispatch, Fleet, Model, Packing, Premium, Prices
from sim.rules import EARLIEST_DUE, Rule


def model_of(
    given: Settings, layout: Layout, schedule: Schedule, strategy: Entry, rule: Rule
) -> Model:
    """Put the simulation's model together, and refuse keys that do not suit one another."""
    calendar, stations = schedule.calendar, stations_of(given.warehouse, layout)
    zones = zones_of(given, layout, stations)
    orders = _orders(given, schedule, strategy)
    if isinstance(orders, Generated):
        orders = replace(orders, zones=zones)
    demand = Sources(orders=orders, flows=flows_of(given, schedule, zones))
    if demand.has_orders:
        strategy.check_serves(layout)
    _check_size(demand, calendar)
    promise_min = given.dispatch.promise_min
    promised = promise_min or any(flow.promise_min for flow in given.pallets.flows)
    has_due = promised or any(np.isfinite(file.book.due_s).any() for file in demand.files)
    if rule == EARLIEST_DUE and not has_due:
        raise InputError("dispatch.rule: earliest-due needs a due column or dispatch.promise_min")
    staffing = tuple(crew.forklifts or given.fleet.forklifts for crew in given.shift.crews or ())
    if sum(staffing) > 3 * limits.FORKLIFTS:
        raise InputError(
            f"shift.crews: {sum(staffing):,} forklifts in all, "
            f"over the limit of {3 * limits.FORKLIFTS:,}"
        )
    months = given.demand.months
    model = Model(
        layout=layout,
        fleet=Fleet(
            forklifts=given.fleet.forklifts,
            by_crew=staffing,
            trucks=trucks_of(given),
            aisle_blocking=given.fleet.aisle_blocking,
            bays=given.fleet.unloading_bays,
        ),
        demand=demand,
        calendar=calendar,
        dispatch=Dispatch(
            rule=rule,
            window=given.dispatch.window,
            avoid_busy_aisles=given.dispatch.avoid_busy_aisles,
            promise_s=None if promise_min is None else 60 * promise_min,
            share_tours=given.dispatch.share_tours,
            waves_s=waves_s(given.dispatch.waves),
        ),
        batching=Batching(
            **given.batching.model_dump(exclude={"window"}),
            window=given.batching.window or WINDOWS[given.batching.policy],
        ),
        prices=_prices(given.costs),
        months=tuple(months.get(name, 1.0) for name in MONTHS) if months else (),
        contract_h=given.shift.contract_h,
        absence=given.shift.absence,
        stations=stations,
        zones=zones,
        packing=Packing(**dict(given.packing)) if given.packing and demand.has_orders else None,
        handover=given.pallets.handover and bool(demand.flows),
        stacking=limits_in(given).stacking,
        floor_level=given.warehouse.floor_level,
        level_height_m=given.warehouse.level_height_m or 0.0,
        aisle_names=tuple(given.warehouse.aisle_names or ()),
        strategy=strategy,
        options=Options(seed=given.seed, **given.routing.model_dump(exclude={"strategy"})),
        warm_up_s=_warm_up_s(given.shift.warm_up_hours, calendar),
    )
    check_every_job_has_a_truck(model, schedule)
    return model


def on_shared_days(model: Model, names: list[str]) -> Model:
    """Return the model with only the days that all its files cover. `names` are their names."""
    if (own := FileDays.of(model)) is None:
        return model
    file = np.repeat(names, list(map(len, own.books)))
    days = [own.days.of_job[file == name] for name in np.unique(file)]
    first, last = max(int(its.min()) for its in days), min(int(its.max()) for its in days)
    if first > last:
        raise InputError(f"shift.file_days: {listed(sorted(set(names)))} have no day in common")
    return replace(own.between(first, last), warm_up_s=model.warm_up_s)


def _orders(
    given: Settings, schedule: Schedule, strategy: Entry
) -> Generated | Replayed[OrderBook]:
    demand = given.demand
    if demand.between and demand.orders_per_hour is None:
        raise InputError(
            "demand.between: is for generated orders, but there is no demand.orders_per_hour; "
            "a flow has a between of its own"
        )
    if schedule.file:
        for loads in limits_by_type(given):
            _check_order_sizes(schedule.file, loads, strategy)
        return replayed(schedule.file, given)
    if given.pallets.flows and demand.orders_per_hour is None and demand.lines_per_order is None:
        return Replayed(book=NO_ORDERS, scale=demand.scale)
    return _generated(given, schedule.calendar, strategy)


def _check_size(demand: Sources, calendar: Calendar) -> None:
    """The error names the key that brings the most."""
    volume = demand.expected(calendar)
    if volume.size <= limits.LINES:
        return
    sources = {f"pallets.flows[{k}].per_hour": f.source for k, f in enumerate(demand.flows, 1)}
    sizes = {key: source.expected(calendar) for key, source in sources.items()}
    sizes = {"demand.orders_per_hour": volume.lines} | sizes
    key = max(sizes, key=sizes.__getitem__)
    if isinstance(sources.get(key, demand.orders), Replayed):
        key = "demand.scale"
    what = "lines and pallet moves" if demand.flows else "lines"
    raise InputError(
        f"{key}: about {volume.size:,.0f} {what} over {calendar.days:,} day(s), "
        f"over the limit of {limits.LINES:,} lines"
    )


def _generated(given: Settings, calendar: Calendar, strategy: Entry) -> Generated:
    demand, loads = given.demand, limits_in(given)
    rates, lines = demand.orders_per_hour, demand.lines_per_order
    if rates is None or lines is None:
        key = "orders_per_hour" if rates is None else "lines_per_order"
        raise InputError(f"demand.{key}: is required where there is no orders.file")
    per_hour, hours_s = rates_of(rates, demand.between, "demand.orders_per_hour", calendar)
    volume_m3 = None if demand.volume_m3 is None else span(demand.volume_m3)
    if volume_m3 and millilitres(volume_m3[1]) > millilitres(loads.capacity_m3):
        raise InputError(
            f"demand.volume_m3: a line may take up {volume_m3[1]:g} m3, "
            f"more than fleet.capacity_m3 ({loads.capacity_m3:g})"
        )
    generated = Generated(
        orders_per_hour=per_hour,
        between_s=hours_s,
        lines_per_order=span(lines),
        weight_kg=span(demand.weight_kg),
        volume_m3=volume_m3,
        stack_classes=_stack_classes(demand, loads.stacking) if loads.stacking else (),
        spread=demand.spread,
        levels=demand.levels,
        scale=demand.scale,
    )
    if grams(generated.weight_kg[1]) > grams(loads.capacity_kg):
        raise InputError(
            f"demand.weight_kg: a line may weigh {generated.weight_kg[1]:g} kg, "
            f"more than fleet.capacity_kg ({loads.capacity_kg:g})"
        )
    strategy.check_takes(generated.lines_per_order[1], "demand.lines_per_order")
    return generated


def _stack_classes(demand: DemandKeys, stacking: Stacking) -> tuple[tuple[str, float], ...]:
    """In the order of their names, so that another order of stacking meets the same lines."""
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
    shifts = calendar.site.open
    if hours * 3600 >= shifts.lengths_s.sum():
        raise InputError(f"shift.warm_up_hours: {hours:g} h leaves nothing of the run to measure")
    return float(shifts.moment_s(hours * 3600)) if hours else 0.0


def _prices(costs: CostsKeys) -> Prices:
    """What `[costs]` says of the whole site."""
    premiums = tuple(
        Premium(
            factor=own.factor,
            between_s=between_s(own.between or ["00:00", "24:00"]),
            weekdays=tuple(map(WEEKDAYS.index, own.weekdays or WEEKDAYS)),
        )
        for own in costs.premiums or ()
    )
    return Prices(currency=costs.currency or "", days_a_year=costs.days_a_year, premiums=premiums)
