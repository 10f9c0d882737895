"""Whether a file's coordinates give the floor, and which way the aisles run in them."""

from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from analysis.wording import listed
from routing.errors import InputError
from scenarios.exports import vocabulary
from scenarios.exports.export import Export
from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.mapping.place import (
    PlaceReading,
    is_settled,
    level_beside,
    point_columns,
    readings,
)
from scenarios.exports.places import templates
from scenarios.exports.places.aisles import BETWEEN, with_zones
from scenarios.exports.places.strays import MUCH, stretch
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import ITEMS, LOCATIONS, ROWS
from scenarios.exports.units import split_unit
from scenarios.exports.values.numbers import roughly, split_point
from scenarios.exports.vocabulary import LIKELY, axis_of
from scenarios.init.guesses import Guesses
from scenarios.init.survey.warehouse_keys import CLEAR, Places, odds_of_running_along, survey
from scenarios.tables.column import Column
from sim.columns import Ints

Points = dict[str, Profiled]
"""The columns `x` and `y`, or `coordinates`."""
MOST_LEVELS = 20
MOST_STATIONS = 0.3
"""If a larger share of the places have names such as `Dock 3`, those are the racks' own."""


def survey_points(export: Export, guesses: Guesses) -> bool:
    """Work out the floor from coordinates, and return whether the places are to be read by them.

    A clear reading by slots serves better if the points lie in no rows.
    """
    sources = [LOCATIONS] if LOCATIONS in export.files else [ROWS, ITEMS]
    for old in (export.files[source] for source in sources if source in export.files):
        decisions = replace(export.decisions, keys=guesses.orders, found={}, questions=[])
        file = MappedFile(old.source, old.table, decisions)
        file.judge_by(old.rows)
        points = point_columns(file)
        by_slots = guesses.orders.templates or file.said & {"slot", "position"}
        of_moves = old.source is ROWS and export.is_move.any()
        if points and not of_moves and (file.said & points.keys() or not by_slots):
            return _surveyed(file, points, export.files[ROWS], old.get("location"), guesses)
    return False


def _surveyed(
    file: MappedFile, points: Points, orders: MappedFile, key: Profiled | None, guesses: Guesses
) -> bool:
    """`key` is the column by which the orders refer to the file's places."""
    found = readings(file, None)
    rival = is_settled(found) and set(points.values()).isdisjoint(found[0].columns.values())
    other = found[0] if rival else PlaceReading(0, {})
    beside = {f: own for f in ("aisle", "location") if (own := file.first(f, LIKELY))}
    beside |= ({"location": key} if key else {}) | other.columns
    beside.pop("position", None)
    parts = {field: file.table[column.header].at(file.rows) for field, column in beside.items()}
    if other.templates:
        parts = templates.split(parts["location"], other.templates) | parts
    places, kept = _places(file, points, parts)
    if rival and not file.said & points.keys():
        filled = [min(column.filled for column in own.values()) for own in (points, other.columns)]
        if filled[0] < filled[1] - 0.005 or not places.in_rows:
            return False
    if "zone" in parts and places.labels:
        places = _without_halls(file, orders, places, parts["zone"].at(kept), guesses)
    said = "x" in file.said or "orders.axes" in guesses.fixed
    turned = not said and places.in_rows and _runs_across(file, points, places, guesses)
    if turned:  # An origin goes with the fields, and two columns are mapped to those crosswise.
        crosswise = places.turned()
        places = crosswise if "coordinates" in points else replace(crosswise, origin=places.origin)
    named, origin = survey(places, guesses)
    for name, value in _mapping(file, points, turned=turned).items():
        guesses.add(name, value, "the aisles run along the file's x" if turned else None)
    axes = zip(guesses.orders.axes, origin, strict=True)
    signed = {axis[-1]: -at if axis[0] == "-" else at for axis, at in axes}
    reason = "the front of the first aisle; the front is assumed where the coordinate is least"
    guesses.add("orders.origin", [signed["x"] + 0.0, signed["y"] + 0.0], reason)
    if named and other.templates:
        template = other.template_key["location_template"]
        guesses.add("orders.location_template", template, other.words)
    elif "level" not in beside and (level := _level(file, list(points.values()))):
        beside["level"] = level
    for field, column in beside.items():  # Names of racks or blocks give way to the points.
        kept_on = named or field in ("location", "level")
        guesses.add(f"{file.key}.{field}", column.header if kept_on else "")
    return True


def _crosswise(places: Places, halls: Column) -> list[str]:
    """The halls whose aisles run crosswise to those of the largest."""
    sizes, runs_along = halls.counts(), {}
    for hall in sorted(sizes, key=lambda hall: -sizes[hall]):
        if abs(odds := odds_of_running_along(places.at(halls.where(hall.__eq__)))) > CLEAR:
            runs_along[hall] = odds > 0
    return [hall for hall, along in runs_along.items() if along != next(iter(runs_along.values()))]


def _without_halls(
    file: MappedFile, orders: MappedFile, places: Places, halls: Column, guesses: Guesses
) -> Places:
    """All aisles of the model run the same way, so ask about a crosswise hall that has work."""
    crosswise, picked = _crosswise(places, halls), orders.get("location")
    out = halls.where(crosswise.__contains__)
    codes = set(np.array(places.codes or halls.by_row(), object)[out])
    if not crosswise or (picked and codes.isdisjoint(picked.counts)):
        return places.at(~out)
    words = "Turn it, so that all aisles lie side by side, and go by the slots"
    answers = [Reply(words, {f"{file.key}.{field}": "" for field in ("x", "y", "coordinates")})]
    if picked:
        others = picked.table[picked.header].counts().keys() - codes
        # The shortest starts of the other codes that none of these halls' has.
        taken = {code[:k] for code in codes for k in range(len(code) + 1)}
        starts = (
            next((f"{code[:k]}*" for k in range(len(code)) if code[:k] not in taken), code)
            for code in others
        )
        where = (guesses.orders.where or {}) | {picked.header: sorted(set(starts))}
        answers.append(Reply("Leave it out, with its rows", {"orders.where": where}))
    text = "run crosswise to the others, and cannot be modelled as they lie."
    return guesses.ask(f"The aisles of {listed(crosswise)} {text}", answers)


def _runs_across(file: MappedFile, points: Points, places: Places, guesses: Guesses) -> bool:
    if abs(odds := odds_of_running_along(places)) < CLEAR:
        names = [column.header for column in points.values()]
        if "coordinates" in points:
            names = [f"the {nth} number of {names[0]}" for nth in ("first", "second")]
        axes = {"orders.axes": ["x", "y"]} if "coordinates" in points else {}
        answers = [Reply(f"Along {names[1]}", _mapping(file, points, turned=False) | axes)]
        answers.append(Reply(f"Along {names[0]}", _mapping(file, points, turned=True)))
        guesses.ask("Which way do the aisles run?", answers[:: 1 if odds >= 0 else -1])
    return odds < 0


def _mapping(file: MappedFile, points: Points, *, turned: bool) -> dict[str, Any]:
    headers = [column.header for column in points.values()][:: -1 if turned else 1]
    found: dict[str, Any] = {f"{file.key}.{f}": h for f, h in zip(points, headers, strict=True)}
    return found | ({"orders.axes": ["y", "x"]} if "coordinates" in points and turned else {})


def _places(file: MappedFile, points: Points, parts: dict[str, Column]) -> tuple[Places, Ints]:
    """The distinct points of the racks, and the row of each."""
    given = file.decisions.keys
    cells = [file.table[own.header].at(file.rows) for own in points.values()]
    if "coordinates" in points:
        x, y = cells[0].map(lambda text: split_point(text) or (nan, nan)).T
    elif len(cells) == 2:
        x, y = (own.map(lambda text: roughly(text, given.decimal)) for own in cells)
    else:
        raise InputError(f"{file.key}: name both x and y")

    def turn(x: Any, y: Any) -> Any:
        return [{"x": x, "y": y, "-x": -x, "-y": -y}[axis] for axis in given.axes]

    across, along = turn(x, y)
    kept: Ints = np.flatnonzero(np.isfinite(across + along))
    kept = kept[np.unique(across[kept] + 1j * along[kept], return_index=True)[1]]
    if len(kept) < 2:
        headers = " and ".join(own.header for own in cells)
        raise InputError(f"{file.table.name}: {headers} do not give two different points")
    stations, labels = {}, None
    if codes := parts.get("location"):
        docks = codes.where(lambda name: vocabulary.says(name, "station"))[kept]
        if docks.mean() < MOST_STATIONS:
            stations = {codes.text(k): (float(across[k]), float(along[k])) for k in kept[docks]}
            kept = kept[~docks]
    kept = kept[stretch(across[kept], 0) * stretch(along[kept], 0) <= MUCH]
    if "aisle" in parts:
        aisles = with_zones(parts["aisle"], parts["zone"]) if "zone" in parts else parts["aisle"]
        labels = [text.replace(BETWEEN, " ").strip() for text in aisles.by_row()[kept]]
    units = (split_unit(column.header)[1] for column in cells)
    return Places(
        file=file.table.name,
        across=across[kept],
        along=along[kept],
        labels=labels,
        codes=codes.by_row()[kept].tolist() if codes else None,
        unit=next((unit.name for unit in units if unit and unit.measures == "length"), None),
        origin=tuple(turn(*given.origin)) if given.origin else None,
        complete=file.source is LOCATIONS,
        stations=stations,
    ), kept


def _level(file: MappedFile, used: list[Profiled]) -> Profiled | None:
    """A z of small whole numbers counts levels. One of heights is left alone."""
    named = level_beside(file, used)
    if named and (axis_of(named.header) != "z" or "level" in file.said):
        return named
    for own in file.free() if file.is_open("level") else ():
        bare = axis_of(own.header) == "z" and not split_unit(own.header)[1]
        if bare and own.share(lambda text: text.isdecimal() and int(text) <= MOST_LEVELS) == 1:
            return own
    return None
