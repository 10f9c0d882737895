"""What a change is worth, by simulating it on orders that it was not chosen on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analysis.improvement.lots import Lot
from analysis.improvement.site import Change, Lever, Site
from analysis.improvement.slotting import curve
from analysis.improvement.tours import driven
from analysis.measures import Estimate
from analysis.replications.intervals import estimate
from analysis.sizing.target import Target
from sim.fleet.timesheet import BUSY
from sim.model import Model

Totals = dict[str, float]

LEAST_SAVING = 0.002


def totals(model: Model, change: Change, lot: Lot, target: Target | None = None) -> Totals:
    """Simulate one lot under a change, and return its travel, work, lead time and other sums.

    `model` has the change's keys already. Where there are no orders, each move counts as one.
    """
    records = lot.run(model, change.moves)
    forklifts, picks = records.forklifts, len(lot.book) > 0
    jobs = records.orders if picks else records.moves
    travel_m = float(forklifts["travel_m"].sum())
    busy_s = np.sum([forklifts[f"{state}_s"] for state in BUSY], axis=0)
    types = np.repeat([crew.truck for crew in model.calendar.crews], model.staffing)
    counted, in_time = (
        target.judged(replace(model, calendar=lot.calendar), records)
        if target
        else (np.zeros(0, bool),) * 2
    )
    return {
        "late": int((counted & ~in_time)[: len(lot.jobs)].sum()),
        "orders": len(lot.jobs),
        "lines": lot.lines,
        "travel_m": travel_m,
        "lines_m": travel_m - picks * float(records.legs["driven_m"].sum()),
        "work_s": float(busy_s.sum()),
        **{work_of(k): float(own_s) for k, own_s in enumerate(np.bincount(types, busy_s))},
        "blocked_s": float(forklifts["blocked_s"].sum()),
        "lead_time_s": float((jobs["done_s"] - lot.jobs.arrival_s).sum()),
    }


def work_of(truck: int) -> str:
    """Return the name of the total that holds one truck type's seconds of work."""
    return f"work_s {truck}"


@dataclass(frozen=True)
class Judging:
    """A study's task that simulates the lots under one change.

    The lots are dealt into `parts`, and each replication of the task simulates one part.
    """

    site: Site
    change: Change
    lots: list[Lot]
    parts: int

    def __call__(self, replication: int) -> list[Totals]:
        model = self.site.changed(self.change).model
        return [totals(model, self.change, lot) for lot in self.lots[replication :: self.parts]]


@dataclass(frozen=True)
class Curve:
    """A task: the saving after each step of the moves, with these lots' tours held fixed."""

    site: Site
    change: Change
    lots: list[Lot]

    def __call__(self, replication: int) -> list[float]:
        return curve(self.site, driven(self.site.model, self.lots), self.change)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One lever's change, with the totals of each judged lot before it and after it."""

    lever: Lever
    change: Change
    before: list[Totals]
    after: list[Totals]

    def saved(self, name: str) -> Estimate:
        """Return the share of this total that is saved, with the ratio estimator's interval."""
        before, after = ([lot[name] for lot in lots] for lots in (self.before, self.after))
        if not (whole := sum(before)):
            return Estimate(0.0)
        share = 1 - sum(after) / whole
        return estimate(
            share + (old - new - share * old) * len(before) / whole
            for old, new in zip(before, after, strict=True)
        )

    @cached_property
    def verdict(self) -> str:
        """One of "recommended", "no clear gain" and "the work takes longer"."""
        travel, work = self.saved("travel_m"), self.saved("work_s")
        shorter = travel.surely_at_least > 0 and (travel.mean or 0) > LEAST_SAVING
        if (work.mean or 0) < 0 and (shorter or work.excludes_zero):
            return "the work takes longer"
        # Lower levels save time and no metres.
        quicker = work.surely_at_least > 0 and (work.mean or 0) > LEAST_SAVING
        return "recommended" if shorter or quicker else "no clear gain"

    @property
    def recommended(self) -> bool:
        return self.verdict == "recommended"


def per(lots: list[Totals], name: str, each: str) -> float:
    """Divide one total of these lots by another, such as `work_s` by `lines`."""
    return sum(lot[name] for lot in lots) / sum(lot[each] for lot in lots)
