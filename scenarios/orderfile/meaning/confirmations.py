"""When each row's line was confirmed, and by whom."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.cells.grid import RowNames
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.arrivals import Kind, Times, as_times
from scenarios.orderfile.values.date_columns import Moments
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints

SKEW_S = 3600
"""A line confirmed by more than this before its order's time of day was picked the day after."""
NOBODY = ("", "-", "?", "n/a", "#n/a", "null", "none", "nan", "unknown")


@dataclass(frozen=True, kw_only=True)
class Picked:
    """When each row of a pick log was confirmed, and by which operator."""

    kind: Kind
    at_s: Floats
    """Counted as `Times.arrival_s` is for that kind; NaN where the row has none."""
    operator: Ints | None
    """A number for each person, and -1 for nobody. None where no column names them."""
    people: list[str]
    """Each number's name, only to tell who is the same in two files. No output shows it."""
    row: Ints
    """As a spreadsheet numbers it."""
    row_names: RowNames
    is_arrival: bool
    """Whether the orders' times come from this same column, and so are not known."""

    def at(self, rows: Ints) -> "Picked":
        """Return the confirmations of these rows."""
        operator = None if self.operator is None else self.operator[rows]
        return replace(self, at_s=self.at_s[rows], operator=operator, row=self.row[rows])


def read_picked(sheet: Sheet, found: Mapping[str, Moments]) -> Picked | None:
    """Read when and by whom each row was confirmed, or return None if no column says when."""
    if (picked := found.get("picked")) is None:
        return None
    columns = sheet.columns
    if (time := found.get("time")) and np.isnan(picked.day).all():
        day = time.day + (picked.clock_s < time.clock_s - SKEW_S)
        picked = replace(picked, day=np.where(np.isnan(picked.clock_s), np.nan, day))
    aside = replace(sheet, notes=[])
    times = as_times(aside, picked)
    blank = aside.bad | (times.whole_day & (times.kind != "dates"))
    if missing := int((blank & ~sheet.bad).sum()):
        sheet.notes.append(
            f"Column {columns['picked'].header} gives no time in {counted(missing, 'row')}."
        )
    arrivals = [columns[field].header for field in ("time", "date") if field in columns]
    operator, people = _people(columns["operator"]) if "operator" in columns else (None, [])
    return Picked(
        kind="none" if blank.all() else times.kind,
        at_s=np.where(blank, np.nan, times.arrival_s),
        operator=operator,
        people=people,
        row=sheet.rows,
        row_names=sheet.heading.grid.row_names,
        is_arrival=columns["picked"].header in arrivals,
    )


def on_the_days_picked(sheet: Sheet, times: Times, picked: Picked) -> Times:
    """Date each row by the day of its pick, if a log of several days gives no arrivals.

    Otherwise the work of all those days would fall in one.
    """
    day = picked.at_s // DAY_S
    if picked.kind not in ("dates", "moments") or np.nanmin(day) == np.nanmax(day):
        return times
    sheet.notes.append("No column says when orders arrived, so each is dated by its first pick.")
    return replace(times, kind="dates", arrival_s=DAY_S * np.nan_to_num(day, nan=np.nanmax(day)))


def assumed_arrivals(sheet: Sheet, times: Times, picked: Picked | None) -> list[str]:
    """Return a warning if a log does not record arrivals, since lead times then rest on a guess."""
    stand_in = sheet.columns.get("time") or sheet.columns.get("date")
    late = stand_in is not None and vocabulary.event(stand_in.header) in ("picked", "shipped")
    if stand_in and not times.dates_only and (late or (picked and picked.is_arrival)):
        assumed = f"column {stand_in.header} stands in, so each arrives when it was first confirmed"
    elif picked and times.dates_only:
        assumed = "orders.release decides when in its day each one does"
    else:
        return []
    return [
        f"Warning: {sheet.name} does not say at what time orders arrived: {assumed}. Lead times, "
        "and a fleet that is sized for them, rest on that assumption."
    ]


def _people(column: Column) -> tuple[Ints, list[str]]:
    numbers: dict[str, int] = {}
    names = (text.casefold() for text in column.texts)
    codes = [-1 if name in NOBODY else numbers.setdefault(name, len(numbers)) for name in names]
    return np.array(codes, np.int64)[column.codes], list(numbers)
