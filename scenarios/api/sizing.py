"""Check the further arguments of `plan`: the design day, the scales and the assumptions to try."""

from collections.abc import Iterable
from datetime import date
from math import isfinite
from numbers import Real

from analysis.days.design_days import RANKS, FileDays
from analysis.results.outlook import Trial
from routing.errors import InputError
from scenarios.api.studies import work_of
from scenarios.assembly.assumptions import doubtful
from scenarios.assembly.built import Built
from scenarios.keys import limits

MOST_SCALES = 50


def day_of(built: Built, design_day: str | date | None) -> str | None:
    """Check `--design-day` against the days of the scenario's files, and return it as text."""
    if design_day is None:
        return None
    if (own := FileDays.of(built.model)) is None:
        raise InputError(
            f"--design-day: {built.name} generates its demand, so no day is busier than another "
            "but by chance; give an order file, or try --scales"
        )
    if design_day not in RANKS:
        own.named(str(design_day))
    return str(design_day)


def scales_of(built: Built, scales: Iterable[float] | None) -> list[float]:
    """Check the multiples of the demand that `--scales` gives, and return them in rising order."""
    given = [] if scales is None else list(scales)
    if scales is not None and not 1 <= len(given) <= MOST_SCALES:
        raise InputError(f"--scales: give from 1 to {MOST_SCALES} multiples, as in 1,1.25,1.5")
    for scale in given:
        if (
            not isinstance(scale, Real)
            or isinstance(scale, bool)
            or not isfinite(scale)
            or scale <= 0
        ):
            raise InputError(f"--scales: each must be a number above 0, not {scale!r:.40}")
        if (lines := scale * built.model.volume.size) > limits.LINES:
            raise InputError(
                f"--scales: {scale:g} times the demand is {lines:,.0f} lines, "
                f"over the limit of {limits.LINES:,}"
            )
    return sorted(set(map(float, given)))


def trials_of(built: Built) -> tuple[list[Trial], list[str]]:
    """Return the changed models that `--sensitivity` tries, and notes on those that it cannot.

    A value is not tried if the scenario cannot take it, such as too short an aisle.
    """
    trials, notes = [], []
    for key, (value, others) in doubtful(built.settings, built.model).items():
        for other in others:
            try:
                model = built.variant({key: other}).model
                if work_of(model) != work_of(built.model):
                    raise InputError("other rows of the files would be skipped.")
                trials.append(Trial(key, value, other, model))
            except InputError as error:
                notes.append(f"{key} = {other:g} was not tried: {str(error).splitlines()[0]}")
    return trials, notes
