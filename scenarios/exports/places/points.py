"""From a file's coordinates to aisles and positions, and whether a tour can get there."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from analysis.charts.outline import spacing_m
from routing.floor import Layout
from scenarios.exports.sheet import BadCellError, Sheet
from scenarios.exports.values.numbers import read_numbers, unit_of
from scenarios.exports.values.points import split_point
from scenarios.tables.column import Column
from sim.work.orders import Floats

WIDEST_REACH_M = 4.0
"""From an aisle's centre line to its racks."""


def read_points(sheet: Sheet, columns: Mapping[str, Column]) -> tuple[Floats, Floats]:
    """Return each row's metres across and along the aisles, or NaN where it gives none."""
    given, found = sheet.decisions.keys, {axis: np.full(len(sheet.rows), np.nan) for axis in "xy"}
    for k, (axis, origin) in enumerate(zip("xy", given.origin or (0, 0), strict=True)):
        if column := columns.get(axis) or columns.get("coordinates"):
            unit = unit_of(sheet, column, "length")
            if axis in columns:
                at_m = read_numbers(sheet, axis, column, unit)
            else:
                at_m = unit.size * _part(sheet, column, k)
            found[axis] = at_m - unit.size * origin
    across_m, along_m = ((-1) ** axis.startswith("-") * found[axis[-1]] for axis in given.axes)
    return across_m.round(9) + 0.0, along_m.round(9) + 0.0


def nearest_aisles(sheet: Sheet, across_m: Floats, layout: Layout, names: list[str]) -> Floats:
    """Return the aisle nearest to each point, and flag the points that are far from any.

    A point midway between two aisles belongs to the left one.
    """
    x_m, usual_m = np.array(layout.grid.aisle_x_m), spacing_m(layout)
    nearest = np.searchsorted((x_m[1:] + x_m[:-1]) / 2 + 1e-9, across_m)
    away_m = np.abs(across_m - x_m[nearest])
    sheet.flag(
        away_m > max(min(usual_m, WIDEST_REACH_M), usual_m / 2) + 1e-6,
        "far from any aisle",
        lambda row: (
            f"{_point(sheet, row)} is at x = {across_m[row]:g} m, which is {away_m[row]:.3g} m "
            f"from the nearest aisle ({names[nearest[row]]}); {_CHECK}"
        ),
    )
    return np.where(np.isnan(across_m), np.nan, nearest + 1)


def within_aisles(sheet: Sheet, along_m: Floats, length_m: float) -> Floats:
    """Flag the points beyond the aisles' ends, and return the positions clipped to the aisles."""
    sheet.flag(
        (along_m < -1e-6) | (along_m > length_m + 1e-6),
        "point outside",
        lambda row: (
            f"{_point(sheet, row)} is at y = {along_m[row]:g} m, beyond the aisles' ends "
            f"(0 to {length_m:g} m); {_CHECK}"
        ),
    )
    return np.asarray(np.clip(along_m, 0, length_m))


def flag_unreachable(
    sheet: Sheet, aisles: Floats, positions_m: Floats, layout: Layout, names: list[str]
) -> None:
    """Flag the rows at places where no tour can pick, such as on a closed stretch."""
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


_CHECK = "check orders.origin and length_unit"


def _part(sheet: Sheet, cells: Column, k: int) -> Floats:
    def parse(text: str) -> float:
        if (point := split_point(text)) is None:
            raise BadCellError(
                "not coordinates",
                f"coordinates {text!r:.40} are not two numbers, such as [3, 12.5]",
            )
        return point[k]

    return sheet.read(cells, parse)


def _point(sheet: Sheet, row: int) -> str:
    cells = [sheet.columns[f].text(row) for f in ("coordinates", "x", "y") if f in sheet.columns]
    return f"the point {', '.join(cells):.50}"
