"""Where each row lies: by its own cells or coordinates, the location table or the item master."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np
import pandas as pd

from analysis.charts.outline import spacing_m
from analysis.wording import counted
from routing.errors import InputError
from scenarios.exports import vocabulary
from scenarios.exports.places.aisles import in_floor_order, read_aisles, whole_number, with_zones
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.templates import parts_of
from scenarios.exports.questions import replies, stop_to_ask
from scenarios.exports.sheet import BadCellError, Lookup, Sheet
from scenarios.exports.values.numbers import read_numbers, split_point, unit_of
from scenarios.keys.columns import LocationColumns
from scenarios.keys.layout import from_the_back, layout_of, names_of
from scenarios.tables.column import Column, Mask, first_rows, grouped
from sim.columns import Floats, Ints

AISLE, POSITION, LEVEL = range(3)
PLACE = tuple(LocationColumns.model_fields)
ACROSS, ALONG = {"aisle", "x", "coordinates"}, {"position", "slot", "y", "coordinates"}
WIDEST_REACH_M = 4.0
"""From an aisle's centre line to its racks."""


def has_places(sheet: Sheet) -> bool:
    """Whether the sheet gives places, either in columns of their own or as location codes."""
    fields = sheet.columns.keys()
    return "location" in fields or bool(ACROSS & fields and ALONG & fields)


def place_columns(sheet: Sheet) -> dict[str, Column]:
    """Return the zone, aisle, position or slot, and level: as columns, or as parts of codes."""
    own = {field: column for field, column in sheet.columns.items() if field in PLACE}
    if (templates := sheet.decisions.keys.templates) is None or "location" not in own:
        for fields in (ACROSS, ALONG):
            if fields.isdisjoint(own):
                sheet.require("the aisle and the place along it", min(fields - {"coordinates"}))
        return own
    parts = parts_of(sheet, own["location"], templates)
    if "zone" in own and "zone" in parts:  # A site's column, and a zone of that site.
        own["zone"] = with_zones(parts["zone"], own["zone"])
    # A column wins over the code, unless the two say the same.
    same = {f for f in parts.keys() & own.keys() - {"zone"} if parts[f].agrees(own[f])}
    parts = {f: column for f, column in parts.items() if f != "position" or "slot" not in own}
    return parts | {field: column for field, column in own.items() if field not in same}


def places_of(sheet: Sheet, listed: Sheet | None, items: Sheet | None, racks: Racks) -> Floats:
    """Return each row's aisle, position and levels above the floor: its own, or its item's.

    `listed` is the location table, and `items` the item master.
    """
    table = None
    if listed:
        table = Lookup(listed, "location", _read(listed, racks, None))
        listed.flag(np.isnan(table.values[:, AISLE]), "the place is blank")
        sheet.zones |= listed.zones
        sheet.places += listed.places
    items = items if items and has_places(items) else None
    place = np.full((len(sheet.rows), 3), np.nan)
    if has_places(sheet) or items is None:
        place = _read(sheet, racks, table)
    if items and (homeless := np.isnan(place[:, AISLE]) & ~sheet.bad).any():
        if "zone" in items.columns and has_places(sheet) and not racks.aisle_names:
            raise InputError(
                f"warehouse.aisle_names: is required, as both {sheet.name} and {items.name} give "
                "places and there are zones"
            )
        homes = _homes(items, _read(items, racks, table))
        place[homeless] = homes.join(sheet, homeless)[homeless]
        sheet.zones |= items.zones
        sheet.places += items.places
    sheet.flag(np.isnan(place[:, AISLE]), "the place is blank")
    _flag_unreachable(sheet, place, racks)
    return place


def _homes(items: Sheet, place: Floats) -> Lookup:
    """A SKU is picked from a bin with stock, then by priority, and then from the lowest."""
    ranks = [items.bad | np.isnan(place[:, AISLE])]
    if "on_hand" in items.columns:
        ranks.append(~(read_numbers(items.apart(), "on_hand") > 0))
    if priority := items.columns.get("priority"):
        # A word such as Primary or Yes comes first, then the lowest number, and a blank last.
        texts = priority.texts
        turns = [(not vocabulary.is_one_of(t, "primary"), not t, in_floor_order(t)) for t in texts]
        in_turn = sorted(set(turns), reverse=set(priority.texts) <= {"0", "1"})
        ranks.append(np.array(list(map(in_turn.index, turns)))[priority.codes])
    if several := sum(rows > 1 for rows in items.require("the SKU", "sku").counts().values()):
        by = [items.columns[f].header for f in ("on_hand", "priority") if f in items.columns]
        items.note(
            f"{items.name} lists several places for {counted(several, 'SKU')}. Each is picked from "
            f"the one that comes first by {', then by '.join([*by, 'the lowest level'])}."
        )
    preferred = np.lexsort((place[:, POSITION], place[:, AISLE], place[:, LEVEL], *ranks[::-1]))
    return Lookup(items, "sku", place, preferred)


def _read(sheet: Sheet, racks: Racks, table: Lookup | None) -> Floats:
    if table is not None and "location" in sheet.columns:
        place = table.join(sheet, np.ones(len(sheet.rows), bool))
        _note_zones(sheet, place[:, AISLE], sheet.columns.get("zone"))
        return place
    if sheet.decisions.keys.templates is None and sheet.columns.keys() & PLACE == {"location"}:
        sheet.flag(~sheet.bad, f"{sheet.section}.location_template must say how its code is read")
        return np.full((len(sheet.rows), 3), np.nan)
    columns, length_m = place_columns(sheet), racks.aisle_length_m
    across_m, along_m = _read_points(sheet, columns)
    if "aisle" in columns:
        aisle = read_aisles(sheet, columns["aisle"], columns.get("zone"), racks)
    else:
        aisle = _nearest_aisles(sheet, across_m, racks)
    _note_zones(sheet, aisle, columns.get("zone"))
    aisles, slot = np.nan_to_num(aisle).astype(np.int64), np.full(len(aisle), np.nan)
    if "y" in columns or "coordinates" in columns:
        field, position_m = "coordinate", np.clip(along_m, 0, length_m)
        beyond = f"beyond the aisles' ends (0 to {length_m:g} m)"
        outside = (along_m < -1e-6) | (along_m > length_m + 1e-6)
        _flag_points(sheet, outside, "point outside", lambda k: f"y = {along_m[k]:g} m, {beyond}")
    elif column := columns.get("position"):
        field, position_m = "position", positions_m(sheet, column)
        beyond = f"is beyond the aisle's end (0 to {length_m:g} m)"
        outside = position_m > length_m + 1e-6
        sheet.flag(outside, "position outside", lambda row: f"position {column.text(row)} {beyond}")
    else:
        if "slot_numbering" not in racks.model_fields_set and one_slot_a_bay(columns):
            ways = {"Each number is a whole bay": "sequential", "They face each other": "odd-even"}
            text = "Each side of an aisle has odd and even slots. Do slots 1 and 2 face each other?"
            stop_to_ask(sheet.name, text, replies("warehouse.slot_numbering", ways))
        slot = _read_slots(sheet, columns["slot"], aisles, racks)
        field, position_m = "slot", _slots_m(slot, aisles, racks)
    racks.flag_beyond_zones(sheet, field, aisles, position_m)
    sheet.flag(np.isnan(aisle) & np.isfinite(np.fmax(position_m, slot)), "the aisle is blank")
    sheet.flag(np.isfinite(aisle) & np.isnan(position_m), f"the {field} is blank")
    level = np.zeros(len(aisle))
    if "level" in columns and racks.reads_levels:
        level = np.nan_to_num(sheet.read(columns["level"], lambda text: level_of(text, racks)))
    position_m = np.minimum(position_m, racks.lengths_m(aisles))
    parts = {"aisle": aisles, "slot": slot, "position": position_m, "level": level}
    _note_places(sheet, parts, columns.get("zone"))
    return np.column_stack([aisle, position_m, level])


def _note_places(sheet: Sheet, parts: Mapping[str, Floats | Ints], zones: Column | None) -> None:
    if zones is None and sheet.zone_header:
        zones = sheet.table[sheet.zone_header].at(np.searchsorted(sheet.table.rows, sheet.rows))
    zones = zones or Column.blank(len(sheet.rows))
    good = np.flatnonzero(~sheet.bad & (parts["aisle"] > 0))
    place = grouped(zones.codes[good], *(own[good] for own in parts.values()))
    first = good[first_rows(place)]
    found = pd.DataFrame({name: own[first] for name, own in parts.items()})
    found["zone"], found["file"] = zones.at(first).by_row(), sheet.name
    sheet.places.append(found.assign(row=sheet.rows[first], rows=np.bincount(place)))


def _note_zones(sheet: Sheet, aisle: Floats, zones: Column | None) -> None:
    if zones is not None:
        known = np.flatnonzero(np.isfinite(aisle))
        for row in known[np.unique(aisle[known], return_index=True)[1]].tolist():
            sheet.zones[int(aisle[row])] = zones.text(row).casefold()


def positions_m(sheet: Sheet, column: Column) -> Floats:
    """Read a column of positions along the aisles as metres."""
    return read_numbers(sheet, "position", column, unit_of(sheet, column, "length")).round(9)


def one_slot_a_bay(parts: Mapping[str, Column]) -> bool:
    """Whether one side of an aisle has odd and even slots, which then cannot face each other."""
    if not {"side", "slot", "aisle"} <= parts.keys():
        return False
    sided = parts["side"].where(bool)
    face = grouped(*(parts[f].codes[sided] for f in ("zone", "aisle", "side") if f in parts))
    odd = parts["slot"].where(lambda text: (whole_number(text) or 0) % 2)[sided]
    return bool(sided.any() and grouped(face, odd).max() + 1 > 1.2 * (face.max() + 1))


def slot_reader(texts: Sequence[str]) -> Callable[[str], int | None]:
    """Return what reads these slots: as numbers, or as letters if none is a number."""
    if any(whole_number(text) is not None for text in texts):
        return whole_number
    return lambda text: ord(text.upper()) - 64 if re.fullmatch("[A-Za-z]", text) else None


def _read_slots(sheet: Sheet, column: Column, aisles: Ints, racks: Racks) -> Floats:
    """Return each row's slot, and flag those that their aisle does not have."""
    slots, given = racks.slots(aisles), column.where(bool)
    for aisle in aisles[given & np.isnan(slots) & (aisles > 0)][:1].tolist():
        zone = racks.zone_names[aisle]
        raise InputError(
            f"{sheet.name}: column {column.header} gives slots, so warehouse.slots_per_aisle is "
            f"required{f', as the zone {zone} has no slots_per_aisle of its own' if zone else ''}"
        )
    slot, first = column.map(slot_reader(column.texts)).astype(float), racks.first_slot
    outside = given & np.isfinite(slots) & ~((first <= slot) & (slot < first + slots))

    def text(row: int) -> str:
        zone, last = racks.zone_names[aisles[row]], first + int(slots[row]) - 1
        where = f" in the zone {zone}" if zone else ""
        return f"slot {column.text(row):.40} is not one of an aisle's{where} ({first} to {last})"

    sheet.flag(outside, "slot outside", text)
    return np.where(outside, np.nan, slot)


def _slots_m(slot: Floats, aisles: Ints, racks: Racks) -> Floats:
    """The middle of each slot's bay. The bays share the length of their rack evenly."""
    bay = np.ceil((slot - racks.first_slot + 1) / racks.slots_a_bay)
    lengths_m = racks.lengths_m(aisles)
    at_m = (bay - 0.5) * lengths_m / np.ceil(racks.slots(aisles) / racks.slots_a_bay)
    return np.where(np.isin(aisles, from_the_back(racks)), lengths_m - at_m, at_m)


def level_of(text: str, racks: Racks) -> float:
    """Return how many levels above the floor a cell means.

    Levels are numbers, or letters with A on the floor.
    """
    if re.fullmatch("[A-Za-z]", text):
        return ord(text.upper()) - ord("A")
    level = whole_number(text)
    if level is None or level > 1000:
        raise BadCellError("unknown level", f"level {text!r:.40} is not a level's number or letter")
    if (top := racks.highest_level) is not None and level > top:
        words = f"level {text} is above warehouse.highest_level ({top})"
        raise BadCellError("level above", words, ["level"])
    if level < racks.floor_level:
        words = f"level {text} is below warehouse.floor_level ({racks.floor_level})"
        raise BadCellError("level below", words, ["level"])
    return level - racks.floor_level


def _read_points(sheet: Sheet, columns: Mapping[str, Column]) -> tuple[Floats, Floats]:
    """Return each row's metres across and along the aisles, or NaN where it gives none."""

    def number(k: int, text: str) -> float:
        if (point := split_point(text)) is None:
            words = f"coordinates {text!r:.40} are not two numbers, such as [3, 12.5]"
            raise BadCellError("not coordinates", words)
        return point[k]

    given, found = sheet.decisions.keys, {axis: np.full(len(sheet.rows), np.nan) for axis in "xy"}
    for k, (axis, origin) in enumerate(zip("xy", given.origin or (0, 0), strict=True)):
        if column := columns.get(axis) or columns.get("coordinates"):
            unit = unit_of(sheet, column, "length")
            if axis in columns:
                at_m = read_numbers(sheet, axis, column, unit)
            else:
                at_m = unit.size * sheet.read(column, partial(number, k))
            found[axis] = at_m - unit.size * origin
    across_m, along_m = ((-1) ** axis.startswith("-") * found[axis[-1]] for axis in given.axes)
    return across_m.round(9) + 0.0, along_m.round(9) + 0.0


def _nearest_aisles(sheet: Sheet, across_m: Floats, racks: Racks) -> Floats:
    """Return the aisle nearest to each point, and flag the points that are far from any.

    A point midway between two aisles belongs to the left one.
    """
    layout, names = layout_of(racks), names_of(racks)
    x_m, usual_m = np.array(layout.grid.aisle_x_m), spacing_m(layout)
    nearest = np.searchsorted((x_m[1:] + x_m[:-1]) / 2 + 1e-9, across_m)
    away_m = np.abs(across_m - x_m[nearest])

    def where(row: int) -> str:
        aisle = f"the nearest aisle ({names[nearest[row]]})"
        return f"x = {across_m[row]:g} m, which is {away_m[row]:.3g} m from {aisle}"

    reach_m = max(min(usual_m, WIDEST_REACH_M), usual_m / 2)
    _flag_points(sheet, away_m > reach_m + 1e-6, "far from any aisle", where)
    return np.where(np.isnan(across_m), np.nan, nearest + 1)


def _flag_points(sheet: Sheet, mask: Mask, cause: str, where: Callable[[int], str]) -> None:
    columns = [sheet.columns[f] for f in ("coordinates", "x", "y") if f in sheet.columns]

    def text(row: int) -> str:
        point = ", ".join(column.text(row) for column in columns)
        return f"the point {point:.50} is at {where(row)}; check orders.origin and length_unit"

    sheet.flag(mask, cause, text)


def _flag_unreachable(sheet: Sheet, place: Floats, racks: Racks) -> None:
    """Flag the rows at places where no tour can pick, such as on a closed stretch."""
    layout, names, (aisles, positions_m, _) = layout_of(racks), names_of(racks), place.T
    if not layout.grid.flaw:
        return
    placed = ~sheet.bad & np.isfinite(aisles) & np.isfinite(positions_m)
    numbers = np.where(placed, aisles, 0).astype(np.int64)
    lost = placed & layout.lanes.unusable(numbers, np.where(placed, positions_m, 0))
    fault = cache(layout.lanes.fault)

    def text(row: int) -> str:
        aisle, at_m = int(numbers[row]), float(positions_m[row])
        code = sheet.columns["location"].text(row) if "location" in sheet.columns else ""
        place = f"aisle {names[aisle - 1]} at {at_m:g} m"
        return f"{f'location {code:.40} ({place})' if code else place} {fault(aisle, at_m)}"

    sheet.flag(lost, "out of reach", text)
