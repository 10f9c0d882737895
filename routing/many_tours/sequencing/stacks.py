"""Planning under a stacking rule, on any floor.

Where one line may not follow another, the forklift can still go from the one to the other by way
of the depot, where a new stack begins. With that detour as the length of such a leg, every
sequence is legal, and the searches need know nothing of classes.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from routing.compiling import Floats
from routing.floor import Layout
from routing.floor.network import places_of
from routing.loads import Limits, Stacking
from routing.many_tours.bounds import lower_bound_m
from routing.many_tours.retries import best_of_tries
from routing.many_tours.sequencing.strings import annealed_sequences, best_sequences
from routing.many_tours.sequencing.tuning import GIANT_EFFORT, POLISH_EFFORT, POLISH_FROM
from routing.many_tours.subsets import TINY
from routing.one_tour.lengths import Floor
from routing.one_tour.local_search import MOST_STOPS_TO_BOUND, loop_m, quick_loop
from routing.plans import Line, Options, Plan, bounded_plan

NEW_STACK_M = 2e-6
"""Added to each detour, so that of two plans of one length, that with fewer tours is chosen."""


def search_stacks(
    layout: Layout, lines: Sequence[Line], limits: Limits, stacking: Stacking, options: Options
) -> Plan:
    """Return the shortest plan found that obeys the stacking rule, with a lower bound."""
    deadline, sizes = options.deadline(), limits.sizes(lines)
    # Class by class in location order, so that the lines as numbered make a fair first tour.
    order = sorted(layout.location_order(lines), key=lambda i: stacking.rank[lines[i].stack_class])
    matrix_m = stacked_matrix_m(layout, [lines[i] for i in order], stacking, NEW_STACK_M)
    sizes = [sizes[i] for i in order]

    def plan_of(sequences: Sequence[Sequence[int]], bound_m: float | None) -> Plan:
        cut = Limits(stacking=stacking).fill_in_turn
        stacks = (
            [some[k] for k in stack]
            for some in ([order[k] for k in sequence] for sequence in sequences)
            for stack in cut([lines[i] for i in some], range(len(some)))
        )
        return bounded_plan([layout.tour(lines, stack) for stack in stacks], bound_m)

    if len(lines) <= TINY:
        return plan_of(best_sequences(matrix_m, sizes, limits.room), None)
    fits = limits.fewest_tours(sizes) == 1
    # A bound from some of the stops would not hold: a line may be what lets two others stack.
    bounded = len(lines) < MOST_STOPS_TO_BOUND
    first = replace(options, effort=options.effort if fits else GIANT_EFFORT)
    giant, least_m = quick_loop(matrix_m, first, deadline, bounded=bounded)
    if least_m is None and fits:
        return plan_of([giant], None)
    least_m = loop_m(matrix_m, giant) if least_m is None else least_m
    bound_m = max(lower_bound_m(layout, lines, limits, 0.0), least_m - NEW_STACK_M * len(lines))

    start = replace(limits, stacking=None).fill_in_turn([lines[i] for i in order], giant)
    stop_of = range(1, len(lines) + 1)
    tries = annealed_sequences(matrix_m, stop_of, sizes, limits.room, start, options, deadline)
    polish = replace(options, effort=POLISH_EFFORT * options.effort)
    polished = cache(lambda *tour: _polished(matrix_m, list(tour), polish, deadline))
    plans = (plan_of([polished(*tour) for tour in tours], bound_m) for tours in tries)
    return best_of_tries(plans, layout, lines, limits)


def stacked_matrix_m(
    layout: Layout, lines: Sequence[Line], stacking: Stacking, new_stack_m: float
) -> Floats:
    """Return the distances as `Ways.matrix_m` does, but with detours for the stacking rule.

    Where one line may not follow another, the way leads past the depot and costs `new_stack_m`
    more.
    """
    matrix_m = layout.ways.matrix_m(lines)
    ranks = np.array([stacking.rank[line.stack_class] for line in lines])
    classes = stacking.classes
    for lower in np.unique(ranks).tolist():
        barred = np.array([not stacking.allows(upper, classes[lower]) for upper in classes])
        rows, columns = 1 + np.flatnonzero(ranks == lower), 1 + np.flatnonzero(barred[ranks])
        matrix_m[np.ix_(rows, columns)] = matrix_m[rows, :1] + new_stack_m + matrix_m[0, columns]
    np.fill_diagonal(matrix_m, 0.0)
    return matrix_m


def stacked_stops(
    layout: Layout, lines: Sequence[Line], stacking: Stacking
) -> tuple[Floor, list[int]]:
    """Return the floor and each line's stop, for batching under a stacking rule.

    A stop is a place and a class. A batch must be one stack, so starting a second is made very
    long.
    """
    classes = [line.stack_class for line in lines]
    kinds = [name if stacking.allows(name, name) else i for i, name in enumerate(classes)]
    floor, places, stop_of = places_of(layout, lines, kinds)
    far_m = 4 * (layout.aisle_length_m + layout.aisles * layout.aisle_pitch_m)
    return floor._replace(matrix_m=stacked_matrix_m(layout, places, stacking, far_m)), stop_of


def _polished(
    matrix_m: Floats, sequence: list[int], options: Options, deadline: float
) -> list[int]:
    """Annealing leaves short tours in their best order, but not always long ones."""
    if len(sequence) < POLISH_FROM:
        return sequence
    rows = [0, *(i + 1 for i in sequence)]
    some_m = np.ascontiguousarray(matrix_m[np.ix_(rows, rows)])
    return [sequence[k] for k in quick_loop(some_m, options, deadline, bounded=False)[0]]
