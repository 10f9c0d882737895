"""From `[fleet]`, `[trucks]` and `[costs]` to the types of truck, which must suit the work."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from analysis.wording import kind_name, listed
from routing.errors import InputError
from routing.loads import Limits, Stacking
from scenarios import limits
from scenarios.assembly.schedule import Schedule, teams
from scenarios.keys.settings import Settings, WarehouseKeys
from scenarios.keys.truck_settings import RateKeys, TruckTypeKeys
from scenarios.keys.zones import aisles_by_zone, zone_number
from sim.columns import Ints
from sim.demand.arrivals import Replayed
from sim.model import Model
from sim.requests import move_legs, order_doers
from sim.trucks import FLEET, USUAL_KINDS, WHOLE, Costs, Kind, TruckType

PRICES = tuple(RateKeys.model_fields)


def trucks_of(given: Settings) -> tuple[TruckType, ...]:
    """Check and return the truck types that the crews drive."""
    if FLEET in given.trucks:
        raise InputError(f"trucks.{FLEET}: this name stands for [fleet] itself; choose another")
    zones = list(aisles_by_zone(given))
    for number, crew in enumerate(given.shift.crews or (), 1):
        if crew.truck not in (None, FLEET, *given.trucks):
            raise InputError(
                f"shift.crews[{number}].truck: there is no [trucks.{crew.truck:.40}]; "
                f"the types are {listed([FLEET, *given.trucks])}"
            )
        for zone in crew.zones or ():
            zone_number(zone, zones, f"shift.crews[{number}].zones")
    types = {name: keys_of(given, name) for name, _ in teams(given.shift)}
    _check_rates(given, types)
    priced = any(keys[key] is not None for keys in types.values() for key in PRICES)
    trucks = {name: _truck(name, keys, given.warehouse, priced) for name, keys in types.items()}
    return tuple(
        replace(trucks[name], zones=tuple(zone_number(zone, zones, "shift.crews") for zone in own))
        for name, own in teams(given.shift)
    )


def limits_by_type(given: Settings) -> list[Limits]:
    """Return the load limits of each truck type that picks.

    `classes = "none"` switches stacking off, to show what it costs.
    """
    rule, stacking = given.stacking, None
    if rule.classes is not None:
        stacking = Stacking(rule.classes, rule.never_on or ())
    elif rule.never_on and "classes" not in rule.model_fields_set:
        raise InputError("stacking.classes: is required with stacking.never_on")
    pickers = [truck for truck in trucks_of(given) if Kind.PICKING in truck.does]
    return [Limits(t.capacity_kg, t.capacity_m3, stacking) for t in pickers] or [Limits()]


def limits_in(given: Settings) -> Limits:
    """Return the greatest weight and volume that any truck type picks in one tour.

    If any type is limited by volume, so is the result, since the volumes must then be read.
    """
    each = limits_by_type(given)
    capacity_kg = max((own.capacity_kg for own in each), key=lambda kg: kg or inf)
    volumes_m3 = [own.capacity_m3 for own in each]
    capacity_m3 = max(m3 or limits.CAPACITY_M3 for m3 in volumes_m3) if any(volumes_m3) else None
    return Limits(capacity_kg, capacity_m3, each[0].stacking)


def check_every_job_has_a_truck(model: Model, schedule: Schedule) -> None:
    """Raise InputError if there is an order or a pallet move that no crew's truck can do.

    Generated work is checked at its worst: on the highest level, and as heavy as it may be.
    """
    demand, file, layout = model.demand.sources, schedule.file, model.layout
    orders = demand.orders
    book = model.parts(
        orders.book if isinstance(orders, Replayed) else orders.at_its_worst(layout)
    ).book
    for part in np.flatnonzero(order_doers(model, book) == 0)[:1].tolist():
        own = book.select(np.array([part]))
        place = f"{file.name}, order {book.names[part]}" if file else "demand"
        raise InputError(f"{place}: {_why_not(model, Kind.PICKING, own.aisle, own.level)}")
    if model.packing and not model.doers(Kind.PACKING):
        raise InputError(
            "packing: nobody packs; give a crew a type in [trucks] that has on_foot = true and "
            'does = ["packing"]'
        )
    for number, flow in enumerate(demand.flows, 1):
        pallets, place = flow.at_its_highest(layout), f"pallets.flows[{number}]"
        if len(pallets) < len(flow.moves):
            raise InputError(f"{place}: it needs places in the rack, but no zone holds pallets")
        kind, doers = move_legs(model, pallets)
        for move, leg in np.argwhere(doers == 0)[:1].tolist():
            if read := schedule.flow_files.get(number):
                place += f": {read.name}, row {read.export.table.row_names(int(pallets.row[move]))}"
            why = _why_not(model, Kind(kind[move, leg]), pallets.aisle[move], pallets.level[move])
            raise InputError(f"{place}: {why}")


def keys_of(given: Settings, name: str) -> dict[str, Any]:
    """Return all the keys of a truck type: its own, and those that it inherits."""
    inherited = dict(given.fleet) | dict(given.costs) | dict(given.pallets)
    keys: dict[str, Any] = {key: inherited[key] for key in TruckTypeKeys.model_fields}
    if name != FLEET:
        keys |= {"does": None, "top_level": None, "on_foot": False}
        keys |= given.trucks[name].model_dump(exclude_unset=True)
    return keys


def _check_rates(given: Settings, types: dict[str, dict[str, Any]]) -> None:
    """All the types have an hourly rate, or none has."""
    unpriced = [name for name, keys in types.items() if keys["forklift_per_h"] is None]
    if 0 < len(unpriced) < len(types):
        raise InputError(
            "costs.forklift_per_h: is required, as other types have a cost and "
            f"{unpriced[0]} has none"
        )
    if unpriced and any(keys["overtime_per_h"] is not None for keys in types.values()):
        raise InputError("costs.forklift_per_h: is required with costs.overtime_per_h")
    if unpriced and given.costs.premiums:
        raise InputError("costs.forklift_per_h: is required with costs.premiums")


def _truck(name: str, keys: dict[str, Any], warehouse: WarehouseKeys, priced: bool) -> TruckType:
    """The keys that are not taken out here go to the fields of the same names."""
    section = FLEET if name == FLEET else f"trucks.{name}"
    does, top, floor = keys.pop("does"), keys.pop("top_level"), warehouse.floor_level
    if top is not None and top < floor:
        raise InputError(f"{section}.top_level: {top} is below warehouse.floor_level ({floor})")
    if keys["overtime_per_h"] is None:
        keys["overtime_per_h"] = keys["forklift_per_h"]
    costs = Costs(**{key: keys.pop(key) or 0.0 for key in PRICES})
    usual = (Kind.PICKING,) if keys["on_foot"] else USUAL_KINDS
    return TruckType(
        name=name,
        lift_s_m=2 / keys.pop("lift_speed_m_s"),
        does=tuple(kind for kind in Kind if kind.word in does) if does else usual,
        reach=inf if top is None else top - floor,
        costs=costs if priced else None,
        **keys,
    )


def _why_not(model: Model, kind: Kind, aisles: Ints, levels: Ints) -> str:
    """Why no crew's truck can do a job of this kind at these places."""
    able, jobs = [t for t in model.fleet.trucks if kind in t.does], kind_name(kind.word)
    if not able:
        if kind == Kind.TRANSFER and model.handover:
            jobs += ", which pallets.handover makes of every put-away and retrieval"
        return f'no crew\'s truck does {jobs}; add "{kind.word}" to the key `does` of one'
    zones, where = sorted(set(model.zone_of(aisles).tolist()) - {WHOLE}), ""
    if any(truck.zones for truck in able) and zones:
        names = [model.zones[zone].name for zone in zones]
        where = f" in {'both the zones' if zones[1:] else 'the zone'} {listed(names)}"
        if not (able := [truck for truck in able if all(map(truck.works_in, zones))]):
            return f"no crew that does {jobs} works{where}; see the key `zones` of shift.crews"
    if (level := int(levels.max())) > (reach := max(truck.reach for truck in able)):
        return (
            f"no crew's truck that does {jobs}{where} reaches level {level + model.floor_level}; "
            f"the highest top_level is {reach + model.floor_level:g}"
        )
    return f"no crew's truck{where} both reaches its lines and has the capacity for a unit of each"
