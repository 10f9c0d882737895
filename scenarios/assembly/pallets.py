"""From `warehouse.stations` and `[pallets]` to the model's stations and flows."""

from math import nan

from routing.errors import InputError
from routing.floor import Layout
from routing.paths.journeys import crossing_of
from scenarios.assembly.schedule import Schedule, rates_of, replayed
from scenarios.exports.movements.ends import RESERVED, numbers_of
from scenarios.exports.work.flows import unknown_station
from scenarios.keys.check import naming
from scenarios.keys.settings import Settings, WarehouseKeys
from scenarios.tables.table import plain
from sim.demand.arrivals import Replayed
from sim.demand.flows import Flow, GeneratedMoves
from sim.demand.pallets import PalletBook, Station
from sim.demand.zones import Zone
from sim.trucks import KINDS


def stations_of(warehouse: WarehouseKeys, layout: Layout) -> tuple[Station, ...]:
    """Check `warehouse.stations`, and return the stations. Each must lie on a cross aisle."""
    stations: dict[str, Station] = {}
    for name, place in warehouse.stations.items():
        key = f"warehouse.stations.{name}"
        x_m, y_m = place if isinstance(place, list) else (place, 0)
        if plain(name) in RESERVED:
            raise InputError(f"{key}: depot, rack and a blank are taken; choose another name")
        if plain(name) in stations:
            raise InputError(f"{key}: is listed twice, as letter case and spaces do not count")
        with naming(key):
            stations[plain(name)] = Station(name, float(x_m), crossing_of(layout, x_m, y_m).y_m)
    return tuple(stations.values())


def check_flows(given: Settings) -> None:
    """Refuse a flow whose keys are wrong in a way that shows before any file is read."""
    known = numbers_of(given.warehouse.stations)
    for number, flow in enumerate(given.pallets.flows, 1):
        key = f"pallets.flows[{number}]"
        if (flow.file is None) == (flow.per_hour is None):
            has = "neither per_hour nor file" if flow.file is None else "both per_hour and file"
            raise InputError(f"{key}: has {has}; a flow is either generated or read from a file")
        if flow.file is None:
            for own in sorted(flow.reading.keys() - {"file"}):
                raise InputError(f"{key}.{own}: is for reading a file, but this flow has per_hour")
        elif flow.between:
            raise InputError(f"{key}.between: is for generated flows; a file has its own times")
        elif flow.pallets != 1:
            raise InputError(
                f"{key}.pallets: is for generated flows; a file has a row for each move"
            )
        for end, name in (("from", flow.from_), ("to", flow.to)):
            if name is None and flow.file is None:
                raise InputError(f'{key}.{end}: is required; name a station, or write "rack"')
            if name is not None and plain(name) not in known:
                raise InputError(f"{key}.{end}: {unknown_station(name, given.warehouse.stations)}")


def flows_of(given: Settings, schedule: Schedule, zones: tuple[Zone, ...]) -> tuple[Flow, ...]:
    """Build the model's flows, each either generated at a rate or replayed from its file."""
    known, flows = numbers_of(given.warehouse.stations), []
    for number, flow in enumerate(given.pallets.flows, 1):
        source: GeneratedMoves | Replayed[PalletBook]
        if flow.per_hour is None:
            source = replayed(schedule.flow_files[number], given)
        else:
            key = f"pallets.flows[{number}].per_hour"
            per_hour, between_s = rates_of(flow.per_hour, flow.between, key, schedule.calendar)
            source = GeneratedMoves(
                number=number,
                stations=(known[plain(flow.from_ or "")], known[plain(flow.to or "")]),
                per_hour=per_hour,
                between_s=between_s,
                pallets=flow.pallets,
                scale=given.demand.scale,
            )
        promise = flow.promise_min
        minutes = promise if isinstance(promise, dict) else dict.fromkeys(KINDS, promise or nan)
        by_kind = {str(kind): 60 * value for kind, value in minutes.items()}
        promise_s = tuple(by_kind.get(kind, nan) for kind in KINDS)
        flows.append(
            Flow(
                source=source,
                promise_s=promise_s,
                levels=given.pallets.levels,
                zones=zones,
                within_zones=any(crew.zones for crew in given.shift.crews or ()),
            )
        )
    return tuple(flows)
