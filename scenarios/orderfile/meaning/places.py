"""Where each row's line lies: from columns, coordinates, a location code, or a location table."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from math import ceil

import numpy as np

from routing.errors import InputError
from scenarios.building.layout import from_the_back, layout_of, names_of
from scenarios.checking.order_settings import Orders
from scenarios.checking.settings import Warehouse
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns.mapping import has_place_columns
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.meaning import points
from scenarios.orderfile.meaning.aisles import read_aisles, whole_number, with_zones
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.meaning.templates import parts_of
from scenarios.orderfile.values.numbers import Numbers
from sim.work.orders import Floats

AISLE, POSITION, LEVEL = range(3)
POINT_FIELDS = ("x", "y", "coordinates")
PLAIN_TEMPLATE = "{aisle}-{slot}"


def has_places(sheet: Sheet) -> bool:
    """Whether the sheet gives places, either in columns of their own or as location codes."""
    return has_place_columns(sheet.columns) or "location" in sheet.columns


def place_columns(sheet: Sheet, templates: Sequence[str] | None) -> dict[str, Column]:
    """The zone, aisle, position or slot, and level: the sheet's own, or parts of its codes."""
    if has_place_columns(sheet.columns) and (templates is None or "location" not in sheet.columns):
        return sheet.columns
    for given, lacking in ("xy", "yx"):
        if given in sheet.columns and not has_place_columns(sheet.columns):
            sheet.require(f"the coordinate {lacking}", lacking)
    if "aisle" in sheet.columns and "location" not in sheet.columns:
        sheet.require("the position or slot", "position")
    codes = sheet.require("the place (aisle with position or slot, or location)", "location")
    if templates is None:
        shapes = Counter(re.sub(r"[^\W_]+", "x", code) for code in codes.texts if code)
        if not shapes or shapes.most_common(1)[0][0] != "x-x":
            raise InputError(
                f"{sheet.name}: how is a location such as {max(codes.texts[:3], key=len)!r:.50} "
                "read? Set orders.location_template, which aislesim init --orders works out, "
                "or give its aisle and slot in columns, here or in orders.locations"
            )
        templates = [PLAIN_TEMPLATE]
        sheet.notes.append(
            f"Locations are read as {PLAIN_TEMPLATE}; orders.location_template changes that."
        )
    own = {
        f: sheet.columns[f] for f in ("zone", "aisle", "level", *POINT_FIELDS) if f in sheet.columns
    }
    parts = parts_of(sheet, codes, templates)
    if "zone" in own and "zone" in parts:  # A site's column, and a zone of that site.
        parts["zone"] = with_zones(parts["zone"], own["zone"])
    # A column that the scenario names wins over the code, unless the two say the same.
    for field in sheet.named & {"aisle", "slot", "position", "level"} & set(sheet.columns):
        if field not in parts or not parts[field].agrees(sheet.columns[field]):
            parts.pop("position" if field == "slot" else field, None)
            parts[field] = sheet.columns[field]
    return own | parts


def read_places(
    sheet: Sheet, numbers: Numbers, given: Orders, warehouse: Warehouse, table: Lookup | None
) -> Floats:
    """Return each row's aisle, position and levels above the floor, or NaN if it has no place."""
    if table is not None and "location" in sheet.columns:
        place = table.join(sheet, sheet.columns["location"], np.ones(len(sheet.rows), bool))
        _note_zones(sheet, place[:, AISLE], sheet.columns.get("zone"))
        return place
    columns = place_columns(sheet, given.templates)
    if not columns.keys().isdisjoint(POINT_FIELDS):
        across_m, along_m = points.read_points(sheet, numbers, columns, given)
    if "aisle" in columns:
        aisle = read_aisles(sheet, columns["aisle"], columns.get("zone"), warehouse)
    else:
        aisle = points.nearest_aisles(sheet, across_m, layout_of(warehouse), names_of(warehouse))
    _note_zones(sheet, aisle, columns.get("zone"))
    if "y" in columns or "coordinates" in columns:
        field, position_m = (
            "coordinate",
            points.within_aisles(sheet, along_m, warehouse.aisle_length_m),
        )
    elif "position" in columns:
        field, position_m = (
            "position",
            _positions_m(sheet, numbers, columns["position"], given, warehouse),
        )
    else:
        field, position_m = "slot", _slots_m(sheet, columns["slot"], warehouse)
        backwards = np.isin(aisle, from_the_back(warehouse))
        position_m = np.where(backwards, warehouse.aisle_length_m - position_m, position_m)
    sheet.flag(np.isnan(aisle) & np.isfinite(position_m), "the aisle is blank")
    sheet.flag(np.isfinite(aisle) & np.isnan(position_m), f"the {field} is blank")
    level = np.zeros(len(aisle))
    if "level" in columns and warehouse.level_height_m is not None:
        level = np.nan_to_num(sheet.read(columns["level"], lambda text: level_of(text, warehouse)))
    return np.column_stack([aisle, position_m, level])


def _note_zones(sheet: Sheet, aisle: Floats, zones: Column | None) -> None:
    if zones is not None:
        known = np.flatnonzero(np.isfinite(aisle))
        for row in known[np.unique(aisle[known], return_index=True)[1]].tolist():
            sheet.zones[int(aisle[row])] = zones.text(row).casefold()


def _positions_m(
    sheet: Sheet, numbers: Numbers, column: Column, given: Orders, warehouse: Warehouse
) -> Floats:
    length_m = warehouse.aisle_length_m
    position_m = numbers.measure("position", "length_unit", given.length_unit, column).round(9)
    sheet.flag(
        position_m > length_m + 1e-6,
        "position outside",
        lambda row: f"position {column.text(row)} is beyond the aisle's end (0 to {length_m:g} m)",
    )
    return np.minimum(position_m, length_m)


def slot_reader(texts: Sequence[str]) -> Callable[[str], int | None]:
    """Return the function that reads these slots: as numbers, or as letters if none is a number."""
    if any(whole_number(text) is not None for text in texts):
        return whole_number
    return lambda text: ord(text.upper()) - 64 if re.fullmatch("[A-Za-z]", text) else None


def _slots_m(sheet: Sheet, column: Column, warehouse: Warehouse) -> Floats:
    if (slots := warehouse.slots_per_aisle) is None:
        raise InputError(
            f"{sheet.title}: column {column.header} gives slots, "
            "so warehouse.slots_per_aisle is required"
        )
    per_bay = 2 if warehouse.slot_numbering == "odd-even" else 1
    first, number = warehouse.first_slot, slot_reader(column.texts)
    last = first + slots - 1

    def position_m(text: str) -> float:
        slot = number(text)
        if slot is None or not first <= slot <= last:
            raise BadCellError(
                "slot outside", f"slot {text:.40} is not one of an aisle's ({first} to {last})"
            )
        bay = ceil((slot - first + 1) / per_bay)
        return (bay - 0.5) * warehouse.aisle_length_m / ceil(slots / per_bay)

    return sheet.read(column, position_m)


def level_of(text: str, warehouse: Warehouse) -> float:
    """Return how many levels above the floor a cell means.

    Levels are numbers, or letters with A on the floor.
    """
    if re.fullmatch("[A-Za-z]", text):
        return ord(text.upper()) - ord("A")
    level = whole_number(text)
    if level is None or level > 1000:
        raise BadCellError("unknown level", f"level {text!r:.40} is not a level's number or letter")
    if (top := warehouse.highest_level) is not None and level > top:
        raise BadCellError("level above", f"level {text} is above warehouse.highest_level ({top})")
    if level < warehouse.floor_level:
        raise BadCellError(
            "level below", f"level {text} is below warehouse.floor_level ({warehouse.floor_level})"
        )
    return level - warehouse.floor_level
