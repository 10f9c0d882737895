"""What a calibrated model leaves unexplained: its cause, its size, and what to do next."""

from typing import Literal, NamedTuple

from analysis.calibration.fit import FASTEST_M_S, Fit
from analysis.calibration.gaps import Term
from analysis.calibration.replay import Replay
from analysis.calibration.settings import model_of, pause_rates
from analysis.calibration.structure import goes_the_wrong_way
from analysis.wording import duration, percent

Cause = Literal["other_work", "waiting", "floor", "mismatch"]

MOST_DOWNTIME, MOST_PAUSES = 0.28, 0.35
"""What charging and personal time may take for each second of work: between tours, and in all."""
UNSEEN_WAITING = 0.12
"""So much between tours is in doubt if the log cannot show whether any order was waiting."""
HOURS_OFF, LEAD_TIME_OFF, LEAD_TIME_OFF_S = 0.06, 0.3, 120.0
ADD_FLOWS = "Export the log with every kind of task, or add that work in [pallets]."
ADD_ARRIVALS = "Export the time at which each order was released, and calibrate again."


class Doubt(NamedTuple):
    """Something in a pick log that the calibrated model cannot explain."""

    cause: Cause
    hours: float | None
    """A day."""
    message: str


def doubts_of(fit: Fit, replay: Replay, unexplained_rate: float) -> list[Doubt]:
    """Return the doubts about the floor and about lost time or, failing those, about the replay.

    `unexplained_rate` is the time kept out of the model, for each second of logged work.
    """
    found = [_of_the_floor(fit), _of_lost_time(fit, replay, unexplained_rate)]
    return [doubt for doubt in found if doubt] or [*filter(None, [_of_the_replay(replay)])]


def _of_the_floor(fit: Fit) -> Doubt | None:
    if share := goes_the_wrong_way(fit):
        return Doubt(
            "floor",
            None,
            f"The floor is probably described wrongly: {percent(share)} of the moves within "
            "one-way aisles go against their direction. Check warehouse.directions and which end "
            "is the front, and calibrate again.",
        )
    if Term.METRE in fit.free and fit.costs[Term.METRE] < 1 / FASTEST_M_S:
        return Doubt(
            "floor",
            None,
            f"The times fit only at {1 / fit.costs[Term.METRE]:.1f} m/s, which no forklift drives, "
            "so the floor is probably much smaller than the scenario says. That speed makes up for "
            "it. Measure warehouse.aisle_length_m and the aisles' pitch, and calibrate again.",
        )
    return None


def _of_lost_time(fit: Fit, replay: Replay, unexplained_rate: float) -> Doubt | None:
    work_h, has_arrivals = replay.work_s / 3600, fit.gaps.log.has_arrivals
    if fit.gaps.waits_for_work:
        hours = max(-replay.bias(), 0) * replay.recorded_s[replay.replayed].mean() / 3600
        return Doubt(
            "waiting",
            hours,
            f"People stand idle between tours for about {hours:,.1f} h a day, and all at the same "
            "times, so they seem to wait for work. The model leaves that time out. If some of it "
            f"is work, the fleet will be too small. {ADD_ARRIVALS}",
        )
    if unexplained_rate:
        hours = unexplained_rate * work_h
        return Doubt(
            "other_work",
            hours,
            f"About {hours:,.1f} h a day are unexplained, beside {work_h:,.1f} h of logged work: "
            "even while jobs wait, people spend that long between them. That looks like work which "
            f"the log lacks. The model leaves it out, so its fleet will be too small. {ADD_FLOWS}",
        )
    availability = model_of(fit).picker.availability
    rate, between = 1 / availability - 1, pause_rates(fit)[1]
    counted = f"They are counted in fleet.availability, which is only {availability:.2f}."
    if not has_arrivals and between > UNSEEN_WAITING:
        return Doubt(
            "waiting",
            between * work_h,
            f"About {between * work_h:,.1f} h a day pass between tours, and the log cannot tell "
            f"whether they are work or waiting. {counted} If they are waiting, the fleet will be "
            f"too large. {ADD_ARRIVALS}",
        )
    if rate > MOST_PAUSES:
        return Doubt(
            "other_work",
            rate * work_h,
            f"About {rate * work_h:,.1f} h a day are pauses, which is more than charging and "
            f"personal time explain. {counted} Add any breaks in [shift]. {ADD_FLOWS}",
        )
    return None


def _of_the_replay(replay: Replay) -> Doubt | None:
    bias, recorded_h = replay.bias(), replay.recorded_s[replay.replayed].mean() / 3600
    if abs(bias) > HOURS_OFF:
        more, fleet = ("more", "large") if bias > 0 else ("fewer", "small")
        return Doubt(
            "mismatch",
            abs(bias) * recorded_h,
            f"The model needs {abs(bias) * recorded_h:,.1f} h a day {more} than the log shows, for "
            f"a reason that was not found, so its fleet may be too {fleet}. Check the floor, "
            "routing.strategy and [batching] against the site.",
        )
    recorded_s, simulated_s = replay.lead_times_s or (1.0, 1.0)
    if abs(simulated_s - recorded_s) > max(LEAD_TIME_OFF * recorded_s, LEAD_TIME_OFF_S):
        held = "Something may hold orders back, or keep people busy, that the log does not show. "
        return Doubt(
            "mismatch",
            None,
            f"The hours fit, but a job takes {duration(simulated_s)} from its arrival in the "
            f"model, and {duration(recorded_s)} in the log. {held * (simulated_s < recorded_s)}"
            "Check [dispatch], and that the log's times are those of release.",
        )
    return None
