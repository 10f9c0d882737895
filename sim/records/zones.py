"""Each zone's share of a run's work, and how often orders waited for it."""

import numpy as np

from sim.columns import Floats, Table
from sim.model import Model
from sim.records.kpis import measured
from sim.records.tables import Records


def zone_totals(model: Model, records: Records) -> Table:
    """Return a row for each zone, with its lines, its hours of work and its travel.

    Where orders are split, `last_parts` counts the orders whose last part was the zone's, and
    `waited_for` those of them that had other parts.
    """
    count, aisles = len(model.zones), records.aisles
    zone = model.zone_of(aisles["aisle"])
    table: Table = {
        "lines": np.bincount(zone, aisles["picks"], count).astype(np.int64),
        "hours": _shared_out(model, records, "busy_s") / 3600,
        "travel_m": _shared_out(model, records, "driven_m"),
    }
    if model.splits:
        last, several = records.last_parts, np.bincount(records.parts["order"]) > 1
        counted = measured(model, last["arrival_s"]) & np.isfinite(last["done_s"])
        table["last_parts"] = np.bincount(last["zone"][counted], minlength=count)
        table["waited_for"] = np.bincount(last["zone"][counted & several], minlength=count)
    if model.has_pallets:
        table["pallets"] = np.bincount(zone, aisles["pallets"], count).astype(np.int64)
    return table


def _shared_out(model: Model, records: Records, column: str) -> Floats:
    """A batch's trips are shared among its lines, and a move's among its ends in the rack.

    Packing, and moves between two stations, belong to no zone.
    """
    trips, legs, parts, count = records.trips, records.legs, records.parts, len(model.zones)
    batch = np.repeat(parts["batch"], parts["lines"])
    lines = np.bincount(batch)
    a_line = np.bincount(trips["batch"], trips[column], len(lines))[: len(lines)] / lines.clip(1)
    zone = model.zone_of(records.split.book.aisle)
    ends = records.pallets.aisle[legs["move"]]
    an_end = (ends > 0) * (legs[column] / (ends > 0).sum(axis=1).clip(1))[:, None]
    picking = np.bincount(zone[batch > 0], a_line[batch[batch > 0]], count)
    moving = np.bincount(model.zone_of(ends[ends > 0]), an_end[ends > 0], count)
    return np.asarray(picking + moving, float)
