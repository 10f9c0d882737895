"""What a calibrated model leaves unexplained, and the values that real trucks and people have."""

from typing import Literal, NamedTuple

from analysis.calibration.fit import FASTEST_M_S, Fit
from analysis.calibration.proposals import goes_the_wrong_way
from analysis.calibration.replay import Replay

HOURS_OFF, LEAD_TIME_OFF, LEAD_TIME_OFF_S = 0.06, 0.3, 120.0
POSSIBLE: dict[str, tuple[float, float]] = {
    "fleet.speed_m_s": (0.4, FASTEST_M_S),
    "fleet.pick_s": (0, 300),
    "fleet.pick_unit_s": (0, 120),
    "fleet.pick_cv": (0, 3),
    "fleet.aisle_entry_s": (0, 120),
    "fleet.lift_speed_m_s": (0.05, 2.0),
    "fleet.unload_s": (0, 900),
    "pallets.handling_s": (3, 300),
    "batching.sort_s": (0, 600),
    "fleet.availability": (0.5, 1),
    "fleet.other_work_s": (0, 1800),
}
"""The least and the most, both generous. A fitted value outside has measured something else."""


class LogDoubt(NamedTuple):
    """Something in a pick log that the calibrated model cannot explain."""

    cause: Literal["floor", "impossible", "mismatch"]
    sign: Literal["wrong_way", "too_fast", "value", "hours", "lead_time"]
    figure: float = 0.0
    """The share of moves the wrong way, the value, or the hours a day that the model has more."""
    key: str = ""
    """The key whose value is impossible."""


def doubt_of_value(key: str, value: float) -> LogDoubt | None:
    """Return a doubt if no truck or person has this value of a fitted key."""
    least, most = POSSIBLE[key]
    if least <= value <= most:
        return None
    return LogDoubt("floor" if key == "fleet.speed_m_s" else "impossible", "value", value, key)


def doubt_of(fit: Fit, replay: Replay) -> LogDoubt | None:
    """Return the doubt about the floor or, failing that, about the replay, if there is one."""
    if share := goes_the_wrong_way(fit):
        return LogDoubt("floor", "wrong_way", share)
    if fit.too_fast:
        return LogDoubt("floor", "too_fast")
    if fit.gaps.waits_for_work:  # Hours spent waiting for work are no reason to doubt the model.
        return None
    bias, recorded_h = replay.bias(), replay.recorded_s[replay.replayed].mean() / 3600
    # Other work follows each job in the model, where the site may have put it off until a lull.
    # So the replay is slower than the log for a known reason, and errs on the safe side.
    slower = bool(fit.other_work_s)
    if bias < -HOURS_OFF or (bias > HOURS_OFF and not slower):
        return LogDoubt("mismatch", "hours", bias * recorded_h)
    recorded_s, simulated_s = replay.lead_times_s or (1.0, 1.0)
    off_s = recorded_s - simulated_s if slower else abs(recorded_s - simulated_s)
    if off_s > max(LEAD_TIME_OFF * recorded_s, LEAD_TIME_OFF_S):
        return LogDoubt("mismatch", "lead_time")
    return None
