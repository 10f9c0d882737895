"""From `[zones]` to the model's zones."""

from collections.abc import Sequence

from analysis.wording import listed
from routing.errors import InputError
from routing.floor import Layout
from scenarios.exports.movements.ends import numbers_of
from scenarios.keys.settings import Settings, ZoneKeys
from scenarios.keys.zones import aisles_by_zone
from scenarios.tables.table import plain
from sim.demand.pallets import DEPOT, RACK, Station
from sim.demand.random_places import stored_m
from sim.demand.zones import Zone

ROUNDING = 0.02
"""Shares such as three of 0.33 may fall so far short of 1."""


def zones_of(given: Settings, layout: Layout, stations: Sequence[Station]) -> tuple[Zone, ...]:
    """Check `[zones]`, and return the zones."""
    zones = []
    for name, aisles in aisles_by_zone(given).items():
        keys, key = given.zones.get(name, ZoneKeys()), f"zones.{name}"
        if (keys.length_m or 0) > layout.aisle_length_m:
            raise InputError(
                f"{key}.length_m: {keys.length_m:g} m is more than warehouse.aisle_length_m "
                f"({layout.aisle_length_m:g})"
            )
        drop = None if keys.drop is None else _drop(keys.drop, stations, f"{key}.drop")
        values = keys.model_dump(exclude={"aisles", "slots_per_aisle", "drop"})
        zones.append(Zone(name=name, aisles=tuple(aisles), drop=drop, **values))
    _check_shares(zones, layout)
    return tuple(zones)


def _drop(name: str, stations: Sequence[Station], key: str) -> int:
    names = [station.name for station in stations]
    if (number := numbers_of(names).get(plain(name), RACK)) == RACK:
        raise InputError(
            f"{key}: there is no station {name!r:.40}; the stations are "
            f"{listed(['depot', *names])}, and warehouse.stations adds others"
        )
    if number != DEPOT and (y_m := stations[number - 1].y_m):
        raise InputError(f"{key}: {name} lies at y = {y_m:g} m, but a drop must be on the front")
    return number


def _check_shares(zones: Sequence[Zone], layout: Layout) -> None:
    lengths_m = stored_m(layout, zones)
    stocked = [zone for zone in zones if any(lengths_m[aisle - 1] for aisle in zone.aisles)]
    for zone in zones:
        if zone.share and zone not in stocked:
            raise InputError(f"zones.{zone.name}.share: no tour can reach a place in this zone")
    if zones and not stocked:
        raise InputError("zones: no tour can reach a place within any zone's length_m")
    shares = {f"zones.{zone.name}.share": zone.share for zone in zones if zone.share is not None}
    total = sum(shares.values())
    stated = f"{listed(list(shares))}: the shares add up to {total:g}"
    if total > 1 + 1e-9:
        raise InputError(f"{stated}, which is more than 1")
    if zones and total < 1 - ROUNDING and all(zone.share is not None for zone in stocked):
        raise InputError(f"{stated}, and no zone is left to take the other lines")
