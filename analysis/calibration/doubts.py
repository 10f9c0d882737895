"""What a calibrated model leaves unexplained: its cause, its size, and what to do next."""

from typing import Literal, NamedTuple

from analysis.calibration.fit import Fit
from analysis.calibration.possible import POSSIBLE
from analysis.calibration.proposals import goes_the_wrong_way
from analysis.calibration.replay import Replay
from analysis.wording import duration, percent

Cause = Literal["floor", "impossible", "mismatch"]

HOURS_OFF, LEAD_TIME_OFF, LEAD_TIME_OFF_S = 0.06, 0.3, 120.0


class LogDoubt(NamedTuple):
    """Something in a pick log that the calibrated model cannot explain."""

    cause: Cause
    hours: float | None
    """A day."""
    message: str


def doubts_of(fit: Fit, replay: Replay) -> list[LogDoubt]:
    """Return the doubt about the floor or, failing that, about the replay, if there is one.

    Hours that the log's people spend waiting for work are no reason to doubt the model.
    """
    doubt = _of_the_floor(fit) or (None if fit.gaps.waits_for_work else _of_the_replay(fit, replay))
    return [doubt] if doubt else []


def doubt_of_value(key: str, value: float) -> LogDoubt | None:
    """Return a doubt if no truck or person has this value of a fitted key."""
    least, most, found, cause = POSSIBLE[key]
    if least <= value <= most:
        return None
    written = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return LogDoubt(
        "floor" if key == "fleet.speed_m_s" else "impossible",
        None,
        f"The log's times fit only if {found.format(written)}, but at real sites {key} lies "
        f"between {least:,g} and {most:,g}. Perhaps {cause}. The value is not measured, and only "
        "stands in for the time that the log shows.",
    )


def _of_the_floor(fit: Fit) -> LogDoubt | None:
    if share := goes_the_wrong_way(fit):
        return LogDoubt(
            "floor",
            None,
            f"The floor is probably described wrongly: {percent(share)} of the moves within "
            "one-way aisles go against their direction. Check warehouse.directions and which end "
            "is the front, and calibrate again.",
        )
    if fit.too_fast:
        speed = POSSIBLE["fleet.speed_m_s"]
        return LogDoubt(
            "floor",
            None,
            f"The log asks for over {speed.most:g} m/s, which no forklift drives. So the speed "
            f"was kept, and the other times make up for it. Perhaps {speed.cause}.",
        )
    return None


def _of_the_replay(fit: Fit, replay: Replay) -> LogDoubt | None:
    bias, recorded_h = replay.bias(), replay.recorded_s[replay.replayed].mean() / 3600
    # Other work follows each job in the model, where the site may have put it off until a lull.
    # So the replay is slower than the log for a known reason, and errs on the safe side.
    slower = bool(fit.other_work_s)
    if bias < -HOURS_OFF or (bias > HOURS_OFF and not slower):
        more, fleet = ("more", "large") if bias > 0 else ("fewer", "small")
        return LogDoubt(
            "mismatch",
            abs(bias) * recorded_h,
            f"The model needs {abs(bias) * recorded_h:,.1f} h a day {more} than the log shows, for "
            f"a reason that was not found, so its fleet may be too {fleet}. Check the floor, "
            "routing.strategy and [batching] against the site.",
        )
    recorded_s, simulated_s = replay.lead_times_s or (1.0, 1.0)
    off_s = recorded_s - simulated_s if slower else abs(recorded_s - simulated_s)
    if off_s > max(LEAD_TIME_OFF * recorded_s, LEAD_TIME_OFF_S):
        held = "Something may hold orders back, or keep people busy, that the log does not show. "
        return LogDoubt(
            "mismatch",
            None,
            f"The hours fit, but a job takes {duration(simulated_s)} from its arrival in the "
            f"model, and {duration(recorded_s)} in the log. {held * (simulated_s < recorded_s)}"
            "Check [dispatch], and that the log's times are those of release.",
        )
    return None
