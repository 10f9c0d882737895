"""The jobs of one run as a sketch has them: in columns, with no places."""

from math import inf
from typing import NamedTuple

import numpy as np

from analysis.days.flat_out import Group, Timer
from analysis.sizing.target import Target
from sim.columns import Floats, Ints
from sim.model import Model, Work
from sim.records.kpis import measured
from sim.requests import NO_LEG, move_legs, order_doers, owners_of, ready_s
from sim.trucks import Kind

NONE = -1


class Jobs(NamedTuple):
    """The jobs of one run. A part of an order is one, and so are its packing and a move's leg."""

    ready_s: Floats
    """Rising, and infinite for the jobs that only follow others."""
    urgency: Floats
    """The lowest goes first."""
    group: Ints
    units: Floats
    """A team takes so many times its pace for the job's group."""
    then: Ints
    """The job that is ready once all those that name it are done, or `NONE`."""
    owner: Ints
    """The order or move that it belongs to."""
    deadline_s: Floats
    """By owner, like `kind`."""
    kind: Ints
    """`NONE` for an owner that is not judged."""


def jobs_of(model: Model, target: Target, work: Work, groups: list[Group], timer: Timer) -> Jobs:
    """Return the parts and the first legs, and then what follows them: second legs, and packing."""
    parts, (kinds, doers) = model.parts(work.orders), move_legs(model, work.pallets)
    book, handed = parts.book, np.flatnonzero(kinds[:, 1] != NO_LEG)
    packing_s = model.packing.seconds(work.orders) if model.packing else np.zeros(0)
    packed, known = np.arange(len(packing_s)), len(book) + len(work.pallets)
    owner = np.concatenate([owners_of(parts, work.pallets), len(work.orders) + handed, packed])
    then = np.full(len(owner), NONE)
    then[len(book) + handed] = known + np.arange(len(handed))
    if model.packing:
        then[: len(book)] = known + len(handed) + parts.order

    picking = np.column_stack([np.full(len(book), Kind.PICKING), order_doers(model, book)])
    legs = np.stack([kinds, doers], axis=2)
    packing = np.tile([Kind.PACKING, model.doers(Kind.PACKING)], (len(packed), 1))
    kind, doers = np.concatenate([picking, legs[:, 0], legs[handed, 1], packing]).T
    group = np.zeros(len(owner), np.int64)
    for number, own in enumerate(groups):
        group[(kind == own.kind) & (doers == own.doers)] = number
    units = np.concatenate([timer(book), np.ones(len(work.pallets) + len(handed)), packing_s])
    for number in np.unique(group[: len(book)]):  # A pace is that of a line, on average.
        its = np.flatnonzero(group[: len(book)] == number)
        units[its] *= book.line_counts[its].sum() / (units[its].sum() or 1)

    by_due = model.dispatch.rule.goes_by_due_times(work.due_s)
    due_s = np.nan_to_num(work.due_s, nan=inf) if by_due else work.arrival_s
    urgency = np.argsort(np.lexsort((work.arrival_s, due_s)))
    from_s = np.append(ready_s(model, Work(book, work.pallets)), np.full(len(owner) - known, inf))
    in_turn = np.argsort(from_s, kind="stable")  # Those that follow others keep their numbers.
    deadline_s = target.deadlines_s(model, work)
    judged = ~np.isnan(deadline_s) & measured(model, work.arrival_s)
    return Jobs(
        ready_s=from_s[in_turn],
        urgency=urgency[owner[in_turn]].astype(float),
        group=group[in_turn],
        units=units[in_turn],
        then=then[in_turn],
        owner=owner[in_turn],
        deadline_s=deadline_s,
        kind=np.where(judged, work.kind, NONE).astype(np.int64),
    )
