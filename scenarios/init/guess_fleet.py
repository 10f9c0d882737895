"""A first guess of the number of forklifts, which `plan` then replaces."""

from dataclasses import replace
from math import ceil

import numpy as np

from analysis.days.capacity import flat_out_workload, work_alone_s
from analysis.days.studied import cycle_in
from analysis.wording import counted
from routing.strategies.catalogue import BUILT_IN
from scenarios import limits
from scenarios.exports.work.times import Picked
from scenarios.init.guesses import Guesses
from sim.hours.days import WorkingDays
from sim.model import Model, Work

BUSY = 0.8
"""The fleet is sized so that the busiest day's work fills at most this share of its hours."""
LINES_A_PERSON = 30
MORE = (1, 1.5, 2)
"""Where forklifts hold one another up, these multiples of the fleet are tried in turn."""
TRIAL_LINES = 1000


def guess_forklifts(guesses: Guesses, model: Model, picked: Picked | None) -> None:
    """Guess `fleet.forklifts` from the busiest day's work, or from a pick log's people if more."""
    model = replace(model, strategy=BUILT_IN["sorted"])
    work = model.work()
    least = _for_the_busiest_day(model, work)
    if (people := _people_at_once(picked)) > least:
        guesses.add("fleet.forklifts", people, "the people whom the log shows at work at once")
        return
    fleets = dict.fromkeys(min(ceil(least * more), limits.FORKLIFTS) for more in MORE)
    enough = next((count for count in fleets if _keeps_up(model, work, count)), None)
    reason = "a first guess from the busiest day's work; aislesim plan sizes it properly"
    guesses.add("fleet.forklifts", enough or least, reason)
    if enough is None:
        guesses.notes.append(
            f"The {counted(least, 'forklift')} that are guessed cannot keep up, and nor "
            f"can {max(fleets):,}, as they hold one another up on this floor. Check the aisles and "
            "their directions. aislesim plan names the bottleneck."
        )


def _keeps_up(model: Model, work: Work, forklifts: int) -> bool:
    """By a short trial. A forklift that is alone is in nobody's way."""
    if forklifts == 1:
        return True
    orders = max(TRIAL_LINES * len(work.orders) // max(work.orders.lines, 1), 20)
    staffed = model.staffed(*[forklifts] * len(model.calendar.crews))
    return flat_out_workload(staffed, cycle_in(model), work, 0, orders) < 1


def _for_the_busiest_day(model: Model, work: Work) -> int:
    """Enough in each crew for the busiest day, if none were in another's way."""
    (book, pallets), calendar = work, model.calendar
    if work.jobs == 0:
        return 1
    sizes = np.append(book.line_counts, np.ones(len(pallets)))
    days = WorkingDays.by_shift(calendar, work.arrival_s, sizes)
    alone = replace(model, fleet=replace(model.fleet, aisle_blocking=False, bays=None))
    work_s = days.work.max() / sizes.sum() * work_alone_s(alone, work)
    a_day_s = calendar.duty_s([1] * len(calendar.crews)) / len(calendar.working_days)
    return min(max(ceil(work_s / a_day_s / BUSY), 1), limits.FORKLIFTS)


def _people_at_once(picked: Picked | None) -> int:
    """How many confirm picks in a busy quarter of an hour; 0 where the file does not tell."""
    if picked is None or picked.operator is None or picked.kind in ("dates", "none"):
        return 0
    known = np.isfinite(picked.at_s) & (picked.operator >= 0)
    if known.sum() < LINES_A_PERSON * max(len(picked.people), 1):  # These may be no people at all.
        return 0
    present = np.unique(picked.at_s[known] // 900 + 1j * picked.operator[known]).real
    return min(int(np.quantile(np.unique(present, return_counts=True)[1], 0.8)), limits.FORKLIFTS)
