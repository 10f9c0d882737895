"""What a change does, by simulating it on some lots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from analysis.improvement.changes import Change, Lever, Premises
from analysis.improvement.lots import Lot
from analysis.measures import Estimate
from analysis.replications.intervals import estimate
from analysis.replications.study import Study
from analysis.replications.workers import Task
from analysis.sizing.target import Target
from analysis.sizing.variants import Adjustable
from routing.floor import Layout
from sim.demand.relocations import Move
from sim.model import Model
from sim.records.timesheet import BUSY

Totals = dict[str, float]

LEAST_SAVING = 0.002
PARTS = 4
"""Lots are dealt into so many parts, for the workers to share."""


def totals(model: Model, moves: tuple[Move, ...], lot: Lot, target: Target | None = None) -> Totals:
    """Simulate one lot with these SKUs moved, and return its travel, work and other sums.

    Where there are no orders, each pallet move counts as one.
    """
    records = lot.run(model, moves)
    forklifts, picks = records.forklifts, len(lot.book) > 0
    jobs = records.orders if picks else records.moves
    travel_m = float(forklifts["travel_m"].sum())
    busy_s = np.sum([forklifts[f"{state}_s"] for state in BUSY], axis=0)
    types = np.repeat([crew.truck for crew in model.calendar.crews], model.staffing)
    by_type_s, late = np.bincount(types, busy_s, len(model.fleet.trucks)), 0
    if target:
        counted, in_time = target.judged(replace(model, calendar=lot.calendar), records)
        late = int((counted & ~in_time)[: len(lot.jobs)].sum())
    return {
        "late": late,
        "orders": len(lot.jobs),
        "lines": lot.lines,
        "travel_m": travel_m,
        "lines_m": travel_m - picks * float(records.legs["driven_m"].sum()),
        "work_s": float(busy_s.sum()),
        **{work_of(k): float(own_s) for k, own_s in enumerate(by_type_s)},
        "blocked_s": float(forklifts["blocked_s"].sum()),
        "lead_time_s": float((jobs["done_s"] - lot.jobs.arrival_s).sum()),
    }


def work_of(truck: int) -> str:
    """Return the name of the total that holds one truck type's seconds of work."""
    return f"work_s {truck}"


@dataclass(frozen=True)
class Judging:
    """A task that simulates some lots. Each of its replications takes one of the `PARTS`."""

    model: Model
    moves: tuple[Move, ...]
    lots: list[Lot]
    target: Target | None

    def __call__(self, replication: int) -> list[Totals]:
        lots = self.lots[replication::PARTS]
        return [totals(self.model, self.moves, lot, self.target) for lot in lots]


class Bench:
    """Builds the scenario under each change, and has a study's workers simulate it."""

    def __init__(self, scenario: Adjustable, site: Premises, study: Study) -> None:
        self.scenario, self.site, self.study = scenario, site, study
        self._built: dict[str, Premises] = {}

    def model(self, change: Change) -> Model:
        """Return the model with the change's keys set. Its SKUs are not moved."""
        return (self.scenario.variant(change.keys) if change.keys else self.scenario).model

    def after(self, change: Change) -> Premises:
        """Return the site with the change's keys set, and without the work of its files.

        Tasks carry their own lots, so the site need not bring all the work to each.
        """
        if (name := repr(change.keys)) not in self._built:
            model, none = self.model(change), np.zeros(0, np.int64)
            demand = model.demand.sources.with_files(lambda f: replace(f, book=f.book.select(none)))
            floor = self.site.floor | change.floor
            self._built[name] = replace(self.site, model=replace(model, demand=demand), floor=floor)
        return self._built[name]

    def totals(
        self, changes: Sequence[Change], lots: list[Lot], target: Target | None = None
    ) -> list[list[Totals]]:
        """Return, for each change, the totals of each lot."""
        tasks = [Judging(self.after(own).model, own.moves, lots, target) for own in changes]
        found = self.study.run(tasks, [range(PARTS)] * len(tasks))
        return [[lot for part in parts for lot in part] for parts in found]

    def once(self, tasks: Sequence[Task]) -> list[Any]:
        """Run these tasks side by side, once each, and return their results."""
        return [result for [result] in self.study.run(tasks, [range(1)] * len(tasks))]


@dataclass(frozen=True, eq=False)
class Outcome:
    """One lever's change, with the totals of each judged lot before it and after it."""

    lever: Lever
    change: Change
    layout: Layout
    """The floor after the change."""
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
    def verdict(self) -> Literal["recommended", "unclear", "slower"]:
        """Whether it clearly saves travel or time. Fewer metres in more hours are "slower"."""
        travel, work = self.saved("travel_m"), self.saved("work_s")
        shorter = travel.surely_at_least > 0 and (travel.mean or 0) > LEAST_SAVING
        if (work.mean or 0) < 0 and (shorter or work.excludes_zero):
            return "slower"
        # Lower levels save time and no metres.
        quicker = work.surely_at_least > 0 and (work.mean or 0) > LEAST_SAVING
        return "recommended" if shorter or quicker else "unclear"

    @property
    def recommended(self) -> bool:
        return self.verdict == "recommended"


def total(lots: list[Totals], name: str) -> float:
    """Add up one total over these lots."""
    return sum(lot[name] for lot in lots)


def per(lots: list[Totals], name: str, each: str) -> float:
    """Divide one total of these lots by another, such as `work_s` by `lines`."""
    return total(lots, name) / total(lots, each)
