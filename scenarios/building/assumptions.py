"""The keys that weigh most on an answer, and which of them are still defaults or guesses."""

from typing import Any, NamedTuple

from scenarios.checking.settings import Settings
from scenarios.checking.values import Section
from sim.fleet.truck_types import FLEET, Kind
from sim.model import Model

MARGIN, AVAILABILITY_MARGIN = 0.2, 0.1
"""How far an assumption is usually off: as a share of it, and in points of availability."""
LENGTHS = ("aisle_length_m", "aisle_pitch_m", "level_height_m")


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
    for truck in model.fleet.trucks:
        picks = model.has_orders and Kind.PICKING in truck.does
        names = ["speed_m_s", *["pick_s", "unload_s", "capacity_kg"] * picks]
        names += ["handling_s"] * model.has_pallets + ["lift_speed_m_s"] * bool(truck.lift_level_s)
        found |= dict(_of_truck(given, truck.name, name) for name in names)
    found |= {f"warehouse.{k}": _in(given.warehouse, k) for k in (*LENGTHS, "directions")}
    if (crews := given.shift.crews) is None:
        found["shift.hours"] = _in(given.shift, "hours")
    if crews is None or not all(crew.forklifts for crew in crews):
        found["fleet.forklifts"] = _in(given.fleet, "forklifts")
    return {key: own for key, own in found.items() if own.value is not None}


def doubtful(given: Settings, model: Model) -> dict[str, tuple[float, list[float]]]:
    """Return each key that `--sensitivity` varies, with its value and the values to try.

    Lengths are varied only if they are guesses.
    """
    values = {k: own.value for k, own in weighty(given, model).items() if k.endswith("_s")}
    values |= {k: value for k, value in assumed(given, model).items() if k.endswith(LENGTHS)}
    for truck in model.fleet.trucks:
        names = ["availability", "aisle_entry_s", *["pick_unit_s"] * model.has_orders]
        values |= {key: own.value for key, own in (_of_truck(given, truck.name, k) for k in names)}
    found = {}
    for key, value in values.items():
        tried = [value * (1 - MARGIN), value * (1 + MARGIN)]
        if key.endswith("availability"):
            tried = [value - AVAILABILITY_MARGIN, min(value + AVAILABILITY_MARGIN, 1.0)]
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
