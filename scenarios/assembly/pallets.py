"""From `warehouse.stations` and `[pallets]` to the model's stations and flows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import nan

import numpy as np

from analysis.wording import counted, listed
from routing.errors import InputError
from routing.floor import Layout
from routing.paths.journeys import crossing_of
from scenarios.assembly.readings import paths_of, reading_of
from scenarios.assembly.schedule import Schedule, rates_of, replayed
from scenarios.exports.movements.ends import RESERVED, numbers_of
from scenarios.exports.work.account import Account, left_by_all
from scenarios.exports.work.flows import FlowFile, unknown_station
from scenarios.exports.work.orders import OrderFile
from scenarios.keys.order_settings import ReadingKeys
from scenarios.keys.settings import Settings, WarehouseKeys
from scenarios.tables.table import plain
from sim.columns import Ints
from sim.demand.flows import Flow, GeneratedMoves
from sim.demand.pallets import Station
from sim.trucks import KINDS


def stations_of(warehouse: WarehouseKeys, layout: Layout) -> tuple[Station, ...]:
    """Check `warehouse.stations`, and return the stations. Each must lie on a cross aisle."""
    stations: dict[str, Station] = {}
    for name, place in warehouse.stations.items():
        key, (x_m, y_m) = (
            f"warehouse.stations.{name}",
            place if isinstance(place, list) else (place, 0),
        )
        if plain(name) in RESERVED:
            raise InputError(f"{key}: depot, rack and a blank are taken; choose another name")
        if plain(name) in stations:
            raise InputError(f"{key}: is listed twice, as letter case and spaces do not count")
        try:
            y_m = crossing_of(layout, x_m, y_m).y_m
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        stations[plain(name)] = Station(name, float(x_m), y_m)
    return tuple(stations.values())


def check_flows(given: Settings, stations: Sequence[Station]) -> None:
    """Refuse a flow whose keys are wrong in a way that shows before any file is read."""
    known = numbers_of(station.name for station in stations)
    for number, flow in enumerate(given.pallets.flows, 1):
        key, said = f"pallets.flows[{number}]", flow.model_fields_set
        if (flow.file is None) == (flow.per_hour is None):
            has = "neither per_hour nor file" if flow.file is None else "both per_hour and file"
            raise InputError(f"{key}: has {has}; a flow is either generated or read from a file")
        if flow.file is None:
            for own in sorted(said & set(ReadingKeys.model_fields) - {"file"}):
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


def flows_of(
    given: Settings,
    stations: Sequence[Station],
    schedule: Schedule,
    files: Mapping[int, FlowFile],
) -> tuple[Flow, ...]:
    """Build the model's flows, each either generated at a rate or replayed from its file."""
    known, flows = numbers_of(station.name for station in stations), []
    for number, flow in enumerate(given.pallets.flows, 1):
        promise = flow.promise_min
        minutes = promise if isinstance(promise, dict) else dict.fromkeys(KINDS, promise or nan)
        by_kind = {str(kind): 60 * value for kind, value in minutes.items()}
        promise_s = tuple(by_kind.get(kind, nan) for kind in KINDS)
        if flow.per_hour is None:
            release = reading_of(flow, given.orders).release
            source = replayed(schedule.pallets[number], files[number].times, release, given)
            flows.append(Flow(source=source, promise_s=promise_s, levels=given.pallets.levels))
            continue
        key = f"pallets.flows[{number}].per_hour"
        per_hour, between_s = rates_of(flow.per_hour, flow.between, key, schedule.calendar)
        moves = GeneratedMoves(
            number=number,
            stations=(known[plain(flow.from_ or "")], known[plain(flow.to or "")]),
            per_hour=per_hour,
            between_s=between_s,
            pallets=flow.pallets,
            scale=given.demand.scale,
        )
        flows.append(Flow(source=moves, promise_s=promise_s, levels=given.pallets.levels))
    return tuple(flows)


def file_notes(given: Settings, file: OrderFile | None, flows: Mapping[int, FlowFile]) -> list[str]:
    """Return the notes from reading all the files.

    If the orders and the flows share a file, the notes say which of them has which rows.
    """
    notes = (note for readers in _by_file(given, file, flows) for note in _of_one_file(readers))
    return list(dict.fromkeys(notes))


def read_twice(
    given: Settings, file: OrderFile | None, flows: Mapping[int, FlowFile]
) -> Iterator[tuple[str, list[str], Ints]]:
    """Yield each file that has rows which several readers take, with the readers and the rows."""
    for readers in _by_file(given, file, flows):
        rows = np.concatenate([own.used for own in readers.values()])
        read, times = np.unique(rows, return_counts=True)
        if (times > 1).any():
            yield next(iter(readers.values())).name, list(readers), read[times > 1]


def _by_file(
    given: Settings, file: OrderFile | None, flows: Mapping[int, FlowFile]
) -> list[dict[str, Account]]:
    """For each file, what has been read from it, by the name of the reader."""
    parts: dict[object, dict[str, Account]] = defaultdict(dict)
    if file is not None:
        parts[paths_of(given.orders), file.export.table.sheet]["the orders"] = file
    for number, own in flows.items():
        paths = paths_of(given.pallets.flows[number - 1])
        parts[paths, own.export.table.sheet][f"pallets.flows[{number}]"] = own
    return list(parts.values())


def _of_one_file(readers: Mapping[str, Account]) -> list[str]:
    accounts = list(readers.values())
    name, rows = accounts[0].name, len(accounts[0].export.table.rows)
    notes = [note for own in accounts for note in own.notes]
    _, others = left_by_all(accounts)  # The bad rows have a note of their own.
    if left := [f"{n:,} as {why}" for why, n in others.items()]:
        notes.append(f"Left out of the {counted(rows, 'row')} of {name}: {listed(left)}.")
    if len(readers) > 1:
        shares = [f"{len(own.used):,} go to {reader}" for reader, own in readers.items()]
        notes.append(f"Of the {counted(rows, 'row')} of {name}, {listed(shares)}.")
    return notes
