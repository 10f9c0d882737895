"""The tables of a run, with dates and times for their seconds and the site's names for places."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from analysis.results.days import ByDay
from analysis.results.result import with_aisle_names
from analysis.runs.single import Run
from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats, Table, Texts
from sim.demand.pallets import FROM, RACK, TO
from sim.model import Model
from sim.records.tables import Records
from sim.records.timesheet import Event
from sim.trucks import KINDS

TABLES = (
    "kpis",
    "orders",
    "parts",
    "tours",
    "forklifts",
    "aisles",
    "timeline",
    "pick_log",
    "work",
    "pallets",
    "trace",
)
MOMENTS = {
    f"{name}_s": f"{name}_time" for name in ("arrival", "due", "start", "unloaded", "done", "end")
}
MOMENTS["time_s"] = "time"
UNDATED_FROM = date(2001, 1, 1)
"""A Monday, on which the pick log of a run with no dates begins."""


def run_tables(run: Run, days: ByDay, work: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return the tables of a run, by name."""
    model, records, [sample] = run.model, run.records, run.samples
    tables = {
        "kpis": pd.DataFrame([sample["kpis"]]),
        "days": days.table(),
        "orders": _with_moments(model, _followed(records)),
        "tours": _with_moments(model, records.tours),
        "forklifts": pd.DataFrame(records.forklifts),
        "aisles": with_aisle_names(model, pd.DataFrame(records.aisles)),
        "timeline": _with_moments(model, sample["timeline"]),
        "pick_log": pd.DataFrame(_pick_log(model, records)),
        "work": work,
    }
    if model.splits and model.has_orders:
        tables["parts"] = _with_moments(model, _parts(records))
    if model.has_pallets:
        tables["pallets"] = _with_moments(model, _pallet_log(model, records))
    if run.traced:
        trace = with_aisle_names(model, pd.DataFrame(records.events, columns=Event._fields))
        tables["trace"] = _with_moments(model, dict(trace))
    return tables


def _followed(records: Records) -> Table:
    """The orders with their status at the end, and with their times even if those came later."""
    orders, arrival_s = slice(len(records.book)), records.book.arrival_s
    start_s, done_s = records.start_s[orders], records.done_s[orders]
    spans = {"wait_s": start_s - arrival_s, "lead_time_s": done_s - arrival_s}
    return records.orders | {"start_s": start_s, "done_s": done_s} | spans


def _parts(records: Records) -> Table:
    """A row for each part of an order. It is done when it has been unloaded."""
    parts, zones = records.parts, np.array(records.zones, object)
    named = {"order": records.book.names[parts["order"]], "zone": zones[parts["zone"]]}
    others = ("lines", "arrival_s", "due_s", "start_s", "done_s", "forklift", "batch")
    return named | {name: parts[name] for name in others}


def _pick_log(model: Model, records: Records) -> Table:
    """The picks as a warehouse system would have logged them, in a form that `calibrate` reads.

    There is a row for each confirmation, so one for each piece of a line that was split.
    """
    book, picks = records.book, records.picks[np.argsort(records.picks[:, 0], kind="stable")]
    at_s, forklift, line, units = picks.T
    lines = line.astype(np.int64)
    order = np.searchsorted(book.first, lines, "right") - 1
    names = np.array([model.aisle_name(k + 1) for k in range(model.layout.aisles)], object)
    levels = {"level": book.level[lines] + model.floor_level} if book.level.any() else {}
    whole = book.quantity[lines]
    share = np.divide(units, whole, out=np.ones(len(lines)), where=whole > 0)
    bulk: Table = {}
    if book.volume_ml is not None:
        bulk["volume_m3"] = np.floor(book.volume_ml[lines] * share + 1e-6) / 1e6
    if book.stack_class is not None:
        bulk["stack_class"] = book.stack_class[lines]
    return {
        "order": book.names[order],
        "operator": forklift.astype(np.int64),
        "aisle": names[book.aisle[lines] - 1],
        "position_m": book.position_m[lines],
        **levels,
        "quantity": units if (units % 1).any() else units.astype(np.int64),
        "weight_kg": np.floor(book.weight_g[lines] * share + 1e-6) / 1000,
        **bulk,
        "time": _texts(model, book.arrival_s[order]),
        "picked": _texts(model, at_s),
    }


def _texts(model: Model, times_s: Floats) -> Texts:
    texts = np.datetime_as_string(_stamps(model.calendar, times_s))
    return (np.strings.replace(texts, "T", " ") if len(texts) else texts).astype(object)


def _pallet_log(model: Model, records: Records) -> Table:
    """A row for each move, in order of arrival. `forklift` is the last that it was given to."""
    book = records.pallets
    table: Table = {
        "kind": np.array(KINDS, object)[book.kind],
        "arrival_s": book.arrival_s,
        "start_s": records.start_s[records.is_move],
        "done_s": records.done_s[records.is_move],
        "due_s": book.due_s,
        "forklift": records.moves["forklift"],
        "flow": book.flow,
        "row": book.row,
    }
    stations = np.array(["depot", *(station.name for station in model.stations), "rack"], object)
    aisles = np.array(["", *map(model.aisle_name, range(1, model.layout.aisles + 1))], object)
    for name, end in (("from", FROM), ("to", TO)):
        in_rack = book.station[:, end] == RACK
        table[name] = stations[book.station[:, end]]
        table[f"{name}_aisle"] = aisles[book.aisle[:, end]]
        table[f"{name}_position_m"] = np.where(in_rack, book.position_m[:, end], np.nan)
        table[f"{name}_level"] = np.where(in_rack, book.level[:, end] + model.floor_level, np.nan)
    return table


def _with_moments(model: Model, table: Mapping[str, Any]) -> pd.DataFrame:
    """The table, followed by a column of dates and times for each of its moments."""
    moments_s = {MOMENTS[name]: np.asarray(table[name], float) for name in table if name in MOMENTS}
    told = {name: _told(model.calendar, own_s) for name, own_s in moments_s.items()}
    return pd.DataFrame({**table, **told})


def _stamps(calendar: Calendar, moments_s: Floats) -> np.ndarray:
    """Return these moments as dates and times to the second."""
    first = np.datetime64(calendar.date_of(0) or UNDATED_FROM)
    known_s = np.where(np.isfinite(moments_s), moments_s, np.nan)
    return np.asarray(first + np.floor(known_s + calendar.start_s + 1e-6).astype("timedelta64[s]"))


def _told(calendar: Calendar, moments_s: Floats) -> np.ndarray:
    """Days without dates go by their numbers, as in "day 2 06:30:00"."""
    if calendar.date_of(0):
        return _stamps(calendar, moments_s)
    texts, known = np.full(len(moments_s), None, object), np.isfinite(moments_s)
    day, clock_s = np.divmod((moments_s[known] + calendar.start_s + 1e-6) // 1, DAY_S)
    texts[known] = [
        f"day {k + 1} {s // 3600:02d}:{s // 60 % 60:02d}:{s % 60:02d}"
        for k, s in zip(day.astype(int).tolist(), clock_s.astype(int).tolist(), strict=True)
    ]
    return texts
