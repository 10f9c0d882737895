"""What the report's replay needs of a run's trace."""

from math import ceil
from typing import Any

import numpy as np

from analysis.charts import outline
from analysis.runs.single import MOST_EVENTS
from analysis.wording import day_name
from sim.calendar.shifts import DAY_S
from sim.columns import Floats
from sim.demand.pallets import FROM
from sim.model import Model
from sim.records.tables import Records
from sim.records.timesheet import STATES
from sim.trucks import Kind


def replay_data(model: Model, records: Records) -> dict[str, Any]:
    """Return the floor, the forklifts' tracks and the pallets, for the report's animation.

    A track is a flat list of (start, x, y, state) for each event. The next event says where one
    ends.
    """
    count = sum(model.staffing)
    tracks: list[list[Any]] = [[] for _ in range(count)]
    for event in records.events:
        if len(tracks[event.forklift - 1]) < MOST_EVENTS // count:
            tracks[event.forklift - 1].append(event)
    end_s = min(track[-1].end_s if track else 0.0 for track in tracks)
    calendar, days = model.calendar, ceil((model.calendar.start_s + end_s) / DAY_S)

    def flat(track: list[Any]) -> list[float]:
        kept = [event for event in track if event.start_s <= end_s]
        frames = [(e.start_s, e.from_x_m, e.from_y_m, STATES.index(e.state)) for e in kept]
        frames += [(e.end_s, e.to_x_m, e.to_y_m, STATES.index(e.state)) for e in kept[-1:]]
        return [
            round(float(value), 2) if value % 1 else int(value) for row in frames for value in row
        ]

    return {
        **_floor(model),
        "start_s": calendar.start_s,
        "days": [day_name(calendar, day) for day in range(days)] if days > 1 else [],
        "crews": [crew.name for crew in calendar.crews] if len(calendar.crews) > 1 else [],
        "staffing": model.staffing,
        "end_s": end_s,
        "whole": end_s >= records.end_s - 1e-3,
        "states": STATES,
        "tracks": [flat(track) for track in tracks],
        **_types(model),
        **_pallets(model, records, end_s),
    }


def _types(model: Model) -> dict[str, Any]:
    """How each crew is drawn: as the truck type of that number, on foot, or at a bench."""
    names = list(model.trucks_by_type)
    trucks = [model.fleet.trucks[crew.truck] for crew in model.calendar.crews]
    return {
        "types": names if model.has_truck_types else [],
        "type_of": [None if truck.on_foot else names.index(truck.name) for truck in trucks],
        "on_foot": [name for name in model.people_by_type if name not in names],
        "at_bench": [truck.does == (Kind.PACKING,) for truck in trucks],
    }


def _pallets(model: Model, records: Records, end_s: float) -> dict[str, Any]:
    """When each forklift carries a pallet, and when one waits at a station or a lane's end.

    `carried` has from and until for each forklift, flat. `waiting` has x, y, and the times at which
    pallets come and at which they go, for each such place.
    """
    legs, book = records.legs, records.pallets
    taken = np.flatnonzero(legs["taken_s"] <= end_s)
    carried: list[list[float]] = [[] for _ in range(sum(model.staffing))]
    for row in taken[np.argsort(legs["taken_s"][taken])].tolist():
        span_s = np.fmin([legs["taken_s"][row], legs["end_s"][row]], end_s + 1)
        carried[legs["forklift"][row] - 1] += span_s.round(1).tolist()

    def of_moves(leg: int, column: str) -> Floats:
        """A column of one leg, by move."""
        found = np.full(len(book), np.nan)
        found[legs["move"][legs["leg"] == leg]] = legs[column][legs["leg"] == leg]
        return found

    lanes, waiting = model.layout.lanes.every, []
    points = [model.layout.depot, *((x_m, y_m) for _, x_m, y_m in model.stations)]
    ends = [(x.x_m, y_m) for x in lanes for y_m in (x.front_m, x.back_m)]
    for places, at, comes_s, goes_s in (
        (points, book.station[:, FROM], book.arrival_s, of_moves(0, "taken_s")),
        (ends, of_moves(0, "pile"), of_moves(0, "end_s"), of_moves(1, "taken_s")),
    ):
        shown = np.flatnonzero((at >= 0) & (comes_s <= end_s))[:MOST_EVENTS]
        for place in np.unique(at[shown]).tolist():
            own = shown[at[shown] == place]
            times = (np.sort(t[own][t[own] <= end_s]).round(1).tolist() for t in (comes_s, goes_s))
            waiting.append([*places[int(place)], *times])
    return {"carried": carried, "waiting": waiting}


def _floor(model: Model) -> dict[str, Any]:
    """Racks are boxes, and lanes are lines, each x0, y0, x1, y1."""
    layout, drops = model.layout, outline.drops(model)
    lanes, arrows = layout.lanes, {"U": "↑", "D": "↓", "B": ""}
    lines = outline.cross_aisles(layout, model.stations)
    lines += [(x.x_m, x.front_m, x.x_m, x.back_m) for x in lanes.every if lanes.usable[x.number]]
    return {
        "aisles": [
            (round(layout.x_m(aisle), 2), model.aisle_name(aisle)[:20] + arrows[letter])
            for aisle, letter in enumerate(layout.grid.letters, 1)
        ],
        "racks": np.round(outline.racks(layout, model.zones), 2).tolist(),
        "zones": [(outline.shortened(name, 30), *rest) for name, *rest in outline.bands(model)],
        "lanes": np.round(lines, 2).tolist(),
        "extent": outline.extent(layout, model.stations),
        "stations": [(at.name[:20], at.x_m, at.y_m, at in drops) for at in model.stations],
        "depot": layout.depot,
    }
