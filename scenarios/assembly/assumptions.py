"""The keys that weigh most on an answer, and which of them are still defaults or guesses."""

from typing import Any, NamedTuple

import numpy as np

from scenarios.keys.settings import Settings
from scenarios.keys.values import Section
from sim.demand.arrivals import Replayed
from sim.demand.zones import Zone
from sim.model import Model
from sim.requests import NO_LEG, move_legs, works_in
from sim.trucks import FLEET, Kind

MARGIN, AVAILABILITY_MARGIN = 0.2, 0.1
"""How far an assumption is usually off: as a share of it, and in points of availability."""
LENGTHS = ("aisle_length_m", "aisle_pitch_m", "level_height_m")
OF_ZONES = ("pick_s", "pick_unit_s", "length_m", "level_height_m")


class Weighty(NamedTuple):
    """The value of a key that weighs on the answer, and whether the scenario sets it."""

    value: Any
    is_set: bool


def assumed(given: Settings, model: Model) -> dict[str, Any]:
    """The weighty keys that are not set, or still have the value that was guessed for them."""
    guessed = given.evidence.guessed
    return {
        key: value
        for key, (value, is_set) in weighty(given, model).items()
        if not is_set or guessed.get(key) == value
    }


def weighty(given: Settings, model: Model) -> dict[str, Weighty]:
    """Return the keys that weigh most on this model's results, leaving out those with no value."""
    found: dict[str, Weighty] = {}
    shift, sources = given.shift, model.demand.sources
    for number, truck in enumerate(model.fleet.trucks):
        found |= dict(_of_truck(given, truck.name, name) for name in _bearing(model, number))
    found |= {f"warehouse.{k}": _in(given.warehouse, k) for k in (*LENGTHS, "directions")}
    for name, zone in given.zones.items():
        found |= {f"zones.{name}.{key}": _in(zone, key) for key in OF_ZONES}
    if given.packing and model.packing:
        found |= {f"packing.{key}": _in(given.packing, key) for key in ("order_s", "line_s")}
    if any(flow.moves.to_draw.any() for flow in sources.flows):
        stocked = [zone for zone in model.zones if zone.pallets] or [Zone(name="", aisles=())]
        if any(zone.levels is None for zone in stocked):
            found["pallets.levels"] = _in(given.pallets, "levels")
        if given.warehouse.level_height_m is None and not all(z.level_height_m for z in stocked):
            found["warehouse.level_height_m"] = Weighty("none", False)
    if (crews := shift.crews) is None:
        found["shift.hours"] = _in(shift, "hours")
    if not any(crew.breaks for crew in model.calendar.crews):
        is_set = any("breaks" in part.model_fields_set for part in (shift, *(crews or ())))
        found["shift.breaks"] = Weighty("none", is_set)
    if not (shift.has_weekdays or model.calendar.weekly) and (model.has_costs or not sources.files):
        found["shift.weekdays"] = Weighty("every day", False)
    if crews is None or not all(crew.forklifts for crew in crews):
        found["fleet.forklifts"] = _in(given.fleet, "forklifts")
    return {key: own for key, own in found.items() if own.value is not None}


def _bearing(model: Model, truck: int) -> list[str]:
    """The keys of a truck type that bear on the work which it may do here."""
    sources, own = model.demand.sources, model.fleet.trucks[truck]
    names, lifts, orders = [], False, sources.orders
    if model.has_orders and Kind.PICKING in own.does:
        book = orders.book if isinstance(orders, Replayed) else orders.at_its_worst(model.layout)
        there = works_in(model, own, book.aisle)
        timed_by_zones = np.isfinite(model.in_aisles(book.aisle[there], "pick_s", np.nan)).all()
        names = (
            ["unload_s", "capacity_kg"] if timed_by_zones else ["pick_s", "unload_s", "capacity_kg"]
        )
        lifts = bool(model.heights_m(book.aisle, book.level)[there].any())
    for flow in sources.flows:
        kind, doers = move_legs(model, pallets := flow.at_its_highest(model.layout))
        its = (doers != NO_LEG) & (doers >> truck & 1 == 1)
        names += ["handling_s"] if its.any() else []
        in_the_rack = (its & (kind != Kind.TRANSFER)).any(axis=1)
        lifts |= bool(model.heights_m(pallets.aisle, pallets.level)[in_the_rack].any())
    if not names:
        return ["availability"] if model.packing and Kind.PACKING in own.does else []
    names += ["lift_speed_m_s"] if lifts else []
    return ["speed_m_s", *dict.fromkeys(names), "availability"]


def doubtful(given: Settings, model: Model) -> dict[str, tuple[float, list[float]]]:
    """Return each key that `--sensitivity` varies, with its value and the values to try.

    Lengths are varied only if they are guesses.
    """
    values = {k: own.value for k, own in weighty(given, model).items() if k.endswith("_s")}
    guesses = assumed(given, model).items()
    values |= {key: value for key, value in guesses if key.endswith(LENGTHS) and value != "none"}
    for number, truck in enumerate(model.fleet.trucks):
        bearing = _bearing(model, number)
        names = ["availability"] if bearing else []
        names += ["aisle_entry_s"] if "speed_m_s" in bearing else []
        names += ["pick_unit_s"] if "unload_s" in bearing else []
        values |= {key: own.value for key, own in (_of_truck(given, truck.name, k) for k in names)}
    found = {}
    for key, value in values.items():
        tried = [value * (1 - MARGIN), value * (1 + MARGIN)]
        if key.endswith("availability"):
            tried = [value - AVAILABILITY_MARGIN, min(value + AVAILABILITY_MARGIN, 1.0)]
        if key == "warehouse.aisle_length_m":  # No aisle is shorter than its racks.
            tried[0] = max([tried[0], *(zone.length_m or 0 for zone in model.zones)])
        if tried := [float(f"{other:.6g}") for other in tried if other != value]:
            found[key] = value, tried
    return found


def _of_truck(given: Settings, truck: str, name: str) -> tuple[str, Weighty]:
    """The key from which a type has this value: its own, or the one that it inherits."""
    if truck != FLEET and name in given.trucks[truck].model_fields_set:
        return f"trucks.{truck}.{name}", _in(given.trucks[truck], name)
    section = "pallets" if name == "handling_s" else "fleet"
    return f"{section}.{name}", _in(getattr(given, section), name)


def _in(section: Section, name: str) -> Weighty:
    return Weighty(getattr(section, name), name in section.model_fields_set)
