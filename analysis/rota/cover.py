"""A first rota, from a mixed-integer model that covers each hour's work.

The days of a run are folded onto one week, or onto one day where all are alike. With work counted
in a group's own units, for each group g and hour h:

    waiting[g, h] = waiting[g, h - 1] + arriving[g, h] + handed on to g - done[g, h] - late[g, h]
    waiting[g, h] + what still waits to be handed on to g <= may_wait[g, h]

A team does no more in an hour than its people on duty can. Late work costs far more than people do.
The model knows no queues within an hour, so its rota is only a start.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from math import ceil, inf
from typing import Any, NamedTuple

import numpy as np

from analysis.days.studied import lasting
from analysis.rota.rotas import HOUR_S, WEEK_H, Rota, Rotas, crews_in
from analysis.sizing.sketch import Sketch
from analysis.sizing.sketched_jobs import NONE, Jobs
from sim.columns import Floats, Ints

BUSY = 0.9
"""The share of their time on duty that people are taken to work."""
LATE = 300.0
"""An hour of late work costs as much as so many hours of the dearest shift."""
SETTINGS = """
limits/totalnodes = 30
limits/gap = 0.02
separating/maxroundsroot = 2
separating/maxrounds = 0
presolving/maxrestarts = 0
branching/pscost/priority = 100000
heuristics/alns/freq = -1
heuristics/rens/freq = -1
heuristics/feaspump/freq = -1
heuristics/farkasdiving/freq = -1
"""
"""SCIP is limited by its steps and never by the clock, so that its answer is always the same."""


class _Fold(NamedTuple):
    """So many hours from this one of the run on, folded onto a period."""

    first: int
    hours: int
    period: int

    def mean(self, by_hour: Floats | Ints) -> Floats:
        """For each hour of the period, the mean of the values that the folded hours have."""
        hour = np.arange(self.hours) % self.period
        times = np.bincount(hour, minlength=self.period).clip(1)
        return np.asarray(np.bincount(hour, by_hour, self.period) / times)


def cover(rotas: Rotas, sketch: Sketch) -> Rota:
    """Return an allowed rota that covers as much of the work as any, at about the least price."""
    from ortools.linear_solver import pywraplp

    solver, fold = pywraplp.Solver.CreateSolver("SCIP"), _fold(rotas, sketch)
    pace_h = sketch.pace_s * sketch.slower[:, None] / HOUR_S
    arriving, may_wait, handed_on = _work(sketch, fold)
    plenty = ceil(2 * (pace_h.min(axis=0) @ (arriving + handed_on.T @ arriving)).max()) + 2
    people = _people(solver, rotas, plenty)
    price = rotas.money if rotas.money.any() else rotas.paid_s
    dearest = (price / rotas.paid_s).max() * HOUR_S * WEEK_H / fold.period
    objective = solver.Objective()
    for cell, count in people.items():
        objective.SetCoefficient(count, price[cell] / dearest)
    _add_trucks(solver, rotas, people, rotas.truck_money / dearest)

    def amount() -> Any:
        return solver.NumVar(0, inf, "")

    (teams, groups), hours = pace_h.shape, range(fold.period)
    able = np.argwhere(np.isfinite(pace_h)).tolist()
    done = {(team, group, hour): amount() for team, group in able for hour in hours}
    waiting = {own: amount() for own in product(range(groups), hours)}
    for group, hour in waiting:
        late, before = amount(), np.flatnonzero(handed_on[:, group]).tolist()
        objective.SetCoefficient(late, LATE * max(pace_h[:, group].min(), 1e-6))
        flow = [
            (waiting[group, hour], 1),
            (waiting[group, (hour - 1) % fold.period], -1),
            (late, 1),
        ]
        flow += [(done[t, g, hour], (g == group) - handed_on[g, group]) for t, g in able]
        _add(solver, flow, arriving[group, hour], arriving[group, hour])
        held = [(waiting[g, hour], handed_on[g, group]) for g in before]
        _add(solver, [(waiting[group, hour], 1), *held], -inf, may_wait[group, hour])
    duty = _duty(rotas, sketch, fold)
    for team, hour in product(range(teams), hours):
        work = [(done[t, g, hour], max(pace_h[t, g], 1e-6)) for t, g in able if t == team]
        on_duty = np.argwhere(duty[..., hour]).tolist()
        work += [(people[team, s, days], -BUSY * duty[s, days, hour]) for s, days in on_duty]
        _add(solver, work, -inf, 0)

    solver.SetSolverSpecificParametersAsString(SETTINGS)
    rota = np.zeros(rotas.shape, np.int64)
    if solver.Solve() in (solver.OPTIMAL, solver.FEASIBLE):
        rota.flat[:] = [round(count.solution_value()) for count in people.values()]
    return _made_whole(rotas, rota)


def _add(solver: Any, terms: Sequence[tuple[Any, float]], least: float, most: float) -> None:
    row = solver.Constraint(float(least), float(most))
    for variable, factor in terms:
        if factor:
            row.SetCoefficient(variable, float(factor))


def _people(solver: Any, rotas: Rotas, plenty: int) -> dict[tuple[int, ...], Any]:
    """The people of each cell of a rota. Days that are alike choose their shifts together."""
    people = {cell: solver.IntVar(0, plenty, "") for cell in np.ndindex(rotas.shape)}
    a_team = rotas.rules.most_crews // (rotas.shape[0] * len(rotas.alike))
    for of_type, groups in product(rotas.of_type, rotas.alike):
        worked = [solver.BoolVar("") for _ in rotas.shifts]
        _add(solver, [(own, 1) for own in worked], 0, min(rotas.rules.most_shifts, a_team))
        for team, (shift, own), group in product(
            np.flatnonzero(of_type), enumerate(worked), groups
        ):
            _add(solver, [(people[team, shift, group], 1), (own, -plenty)], -inf, 0)
    return people


def _add_trucks(solver: Any, rotas: Rotas, people: dict[Any, Any], prices: Floats) -> None:
    """A type has as many trucks as it has people on shift at once. Fewer break a tie."""
    trucks = [solver.NumVar(0, inf, "") for _ in prices]
    for own, price in zip(trucks, prices, strict=True):
        solver.Objective().SetCoefficient(own, price + 0.01)
    for on_shift in np.unique(rotas.on_shift, axis=2).transpose(2, 0, 1):
        driving = []
        for number in np.flatnonzero(rotas.driven):
            cells = product(np.flatnonzero(rotas.of_type[number]), np.argwhere(on_shift).tolist())
            of_type = [(people[team, *cell], 1) for team, cell in cells]
            _add(solver, [(trucks[number], -1), *of_type], -inf, 0)
            driving += of_type
        _add(solver, driving, 0, rotas.most)


def _fold(rotas: Rotas, sketch: Sketch) -> _Fold:
    """The measured days of generated work, or a file's days from its first hour with work."""
    calendar, jobs = rotas.model.calendar, sketch.runs[0]
    period = WEEK_H if calendar.weekly or rotas.days[1:] else 24
    if not rotas.model.demand.sources.files:
        return _Fold(24 * sketch.days.warm_up, 24 * sketch.days.measured, period)
    first, *_, last = np.repeat(jobs.ready_s[np.isfinite(jobs.ready_s)].clip(0), 2) // HOUR_S
    return _Fold(int(first), max(int(last - first) + 1, period), period)


def _duty(rotas: Rotas, sketch: Sketch, fold: _Fold) -> Floats:
    """By shift, group of weekdays and hour of the period: the share of it spent on duty."""
    days = max(
        lasting(rotas.model, *sketch.days).calendar.days, (fold.first + fold.hours) // 24 + 1
    )
    calendar = replace(rotas.model.calendar, days=days, clock_starts_s=0.0)
    edges_s = HOUR_S * np.arange(fold.first, fold.first + fold.hours + 1)
    duty = np.zeros((*rotas.shape[1:], fold.period))
    for shift, group in np.ndindex(rotas.shape[1:]):
        crew = rotas.crew(0, shift, [group])
        [shifts] = replace(calendar, crews=(crew,)).shifts
        passed_s = shifts.passed_s(edges_s)
        for into_s, length_s in crew.breaks:
            from_s = shifts.starts_s + into_s
            passed_s -= replace(shifts, starts_s=from_s, ends_s=from_s + length_s).passed_s(edges_s)
        duty[shift, group] = fold.mean(np.diff(passed_s) / HOUR_S)
    return duty


def _work(sketch: Sketch, fold: _Fold) -> tuple[Floats, Floats, Floats]:
    """By group and hour: the units that arrive, and those that may still wait at its end.

    Also, by two groups: the units of the second that follow each unit of the first.
    """
    groups = sketch.pace_s.shape[1]
    arriving, may_wait = np.zeros((2, groups, fold.period))
    handed_on, totals = np.zeros((groups, groups)), np.zeros(groups)
    for jobs in sketch.runs:
        leads = np.flatnonzero(jobs.then != NONE)
        then = jobs.then[leads]
        share = jobs.units[then] / np.bincount(then, minlength=1)[then]
        np.add.at(handed_on, (jobs.group[leads], jobs.group[then]), share)
        totals += np.bincount(jobs.group, jobs.units, groups)
        ready_s = jobs.ready_s.clip(0)
        ready_s[then] = ready_s[leads]
        first = (ready_s // HOUR_S).astype(np.int64) - fold.first
        waits = ((_begun_by_s(sketch, jobs) - ready_s // HOUR_S * HOUR_S) / HOUR_S - 1).clip(0)
        waits = waits.clip(max=fold.period - 1).astype(np.int64)
        for group in range(groups):
            own = (jobs.group == group) & (first >= 0) & (first < fold.hours)
            units, anew = jobs.units[own] / len(sketch.runs), np.isfinite(jobs.ready_s[own])
            arriving[group] += fold.mean(np.bincount(first[own], units * anew, fold.hours))
            may_wait[group] += _waiting(fold, first[own], waits[own], units)
    return arriving, may_wait, handed_on / totals.clip(1e-9)[:, None]


def _waiting(fold: _Fold, first: Ints, waits: Ints, units: Floats) -> Floats:
    """The units that may wait at each hour's end, if jobs may wait so many from their first."""
    hour, size = first % fold.period, 2 * fold.period
    units = units / np.bincount(np.arange(fold.hours) % fold.period)[hour]
    changes = np.bincount(hour, units, size) - np.bincount(hour + waits, units, size)
    return np.asarray(changes.cumsum().reshape(2, -1).sum(axis=0).clip(0))


def _begun_by_s(sketch: Sketch, jobs: Jobs) -> Floats:
    """When each job must be begun, for its own sake and that of the jobs queued behind it."""
    takes_s = jobs.units * (sketch.pace_s * sketch.slower[:, None]).min(axis=0)[jobs.group]
    takes_s += np.where(jobs.then == NONE, 0, takes_s[jobs.then])
    own_s = np.nan_to_num(jobs.deadline_s, nan=inf, posinf=inf)[jobs.owner] - takes_s
    by_s, able = own_s.copy(), np.isfinite(sketch.pace_s).T
    rivals = defaultdict(list)
    for group, teams in enumerate(able):
        rivals[teams.tobytes()].append(group)
    for groups in rivals.values():
        queue = np.flatnonzero(np.isin(jobs.group, groups))
        queue = queue[np.argsort(-jobs.urgency[queue], kind="stable")]
        by_s[queue] = np.minimum.accumulate(own_s[queue])
    return np.asarray(by_s)


def _made_whole(rotas: Rotas, rota: Rota) -> Rota:
    """With somebody in each team that is needed, and evened out until it has few enough crews."""
    for team in np.flatnonzero(~rota.any(axis=(1, 2))).tolist():
        if not rotas.has_its_teams(rota):
            kin = rotas.of_type[rotas.of_type[:, team].argmax()].astype(bool)
            rota[team, rota[kin, :, 0].sum(axis=0).argmax(), 0] = 1
    while crews_in(rota) > rotas.rules.most_crews:
        steps = [
            (more - fewer, team, shift, fewer, more)
            for team, shift in np.argwhere(rota.any(axis=2)).tolist()
            for fewer, more in pairwise(sorted(set(rota[team, shift].tolist()) - {0}))
        ]
        _, team, shift, fewer, more = min(steps)
        rota[team, shift, rota[team, shift] == fewer] = more
    return rota
