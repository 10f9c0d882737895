"""Travel, backlog and utilisation over a run, worked out from its tours and orders."""

from math import ceil

import numpy as np

from sim.calendar import DAY_S
from sim.model import Model
from sim.orders import Floats
from sim.records import Records

STEPS_A_SHIFT = 48
MOST_STEPS = 400


def timeline(model: Model, records: Records, *, overtime: bool) -> dict[str, list[float]]:
    """Values at the end of equal steps of shift time; the nights between shifts are left out.

    Travel is exact at the end of each tour, and spread evenly within it. Utilisation is the share
    of the whole fleet that is on a tour, so breaks show as dips.
    """
    calendar = model.calendar
    steps = max(1, min(STEPS_A_SHIFT, MOST_STEPS // calendar.days))
    edges_s = DAY_S * np.arange(calendar.days)[:, None] + np.linspace(
        0, calendar.shift_s, steps + 1
    )
    starts_s, ends_s = edges_s[:, :-1].ravel(), edges_s[:, 1:].ravel()
    if overtime and records.end_s > calendar.end_s:
        more = min(ceil((records.end_s - calendar.end_s) * steps / calendar.shift_s), MOST_STEPS)
        late_s = np.linspace(calendar.end_s, records.end_s, more + 1)
        starts_s, ends_s = np.append(starts_s, late_s[:-1]), np.append(ends_s, late_s[1:])

    tours = records.tours
    left_s, back_s = tours["start_s"], np.nan_to_num(tours["end_s"], nan=records.end_s)
    busy_s = _accrued(left_s, back_s, back_s - left_s, np.stack([starts_s, ends_s]))
    moments_s = np.append(0.0, ends_s)
    arrived = np.searchsorted(records.orders["arrival_s"], moments_s, "right")
    done = np.searchsorted(np.sort(records.orders["done_s"]), moments_s, "right")
    utilisation = (busy_s[1] - busy_s[0]) / (ends_s - starts_s) / model.fleet.forklifts
    measured_s = np.maximum(left_s, model.warm_up_s)
    return {
        "time_s": moments_s.tolist(),
        "shift_h": (np.append(0.0, np.cumsum(ends_s - starts_s)) / 3600).tolist(),
        "travel_m": _accrued(measured_s, back_s, tours["driven_m"], moments_s).tolist(),
        "backlog": (arrived - done).tolist(),
        "utilisation": np.append(utilisation[0], utilisation).clip(0, 1).tolist(),
    }


def _accrued(starts_s: Floats, ends_s: Floats, amounts: Floats, moments_s: Floats) -> Floats:
    """The total by each moment of amounts that each accrue evenly from a start to an end."""
    lasting = ends_s > starts_s + 1e-6
    if not lasting.any():
        return np.zeros(moments_s.shape)
    rates = amounts[lasting] / (ends_s - starts_s)[lasting]
    times_s = np.concatenate([starts_s[lasting], ends_s[lasting]])
    order = np.argsort(times_s, kind="stable")
    rate = np.cumsum(np.concatenate([rates, -rates])[order])
    totals = np.append(0.0, np.cumsum(rate[:-1] * np.diff(times_s[order])))
    return np.asarray(np.interp(moments_s, times_s[order], totals))
