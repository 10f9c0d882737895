"""Planning on floors that are not one whole block, where a tour is a sequence of lines."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from routing.floor import Network
from routing.floor.network import quick_sequence, together
from routing.loads import Limits
from routing.many_tours.bounds import lower_bound_m
from routing.many_tours.retries import best_of_tries
from routing.many_tours.sequencing.strings import annealed_sequences, best_sequences
from routing.many_tours.sequencing.tuning import GIANT_EFFORT, POLISH_EFFORT, POLISH_FROM
from routing.many_tours.subsets import TINY
from routing.plans import Line, Options, Plan, Tour, bounded_plan


def search_network(
    layout: Network, lines: Sequence[Line], limits: Limits, options: Options
) -> Plan:
    """Return the shortest plan that is found with the given effort, with a lower bound."""
    deadline = options.deadline()
    sizes = limits.sizes(lines)
    if limits.fewest_tours(sizes) == 1:
        return quick_sequence(layout, lines, options, deadline).plan(layout, lines)
    if len(lines) <= TINY:
        sequences = best_sequences(layout.ways.matrix_m(lines), sizes, limits.room)
        return bounded_plan([layout.tour(lines, sequence) for sequence in sequences], None)

    giant = quick_sequence(layout, lines, replace(options, effort=GIANT_EFFORT), deadline)
    one_tour_m = giant.plan(layout, lines).lower_bound_m or 0.0
    bound_m = lower_bound_m(layout, lines, limits, one_tour_m)
    stops = together(layout, lines)
    stop_of = {i: number for number, stop in enumerate(stops, 1) for i in stop}
    tries = annealed_sequences(
        layout.ways.matrix_m([lines[stop[0]] for stop in stops]),
        [stop_of[i] for i in range(len(lines))],
        sizes,
        limits.room,
        limits.fill_in_turn(lines, giant.lines),
        options,
        deadline,
    )
    polish = replace(options, effort=POLISH_EFFORT * options.effort)

    @cache
    def tour_of(*sequence: int) -> Tour:
        # The matrix takes a one-way lane for one stop, so its lines are put in driving order.
        here = set(sequence)
        visited = dict.fromkeys(stop_of[i] for i in sequence)
        tour = layout.tour(lines, [i for stop in visited for i in stops[stop - 1] if i in here])
        if len(tour.lines) < POLISH_FROM:
            return tour
        # Annealing leaves short tours in their best order, but not always long ones.
        order = quick_sequence(layout, [lines[i] for i in tour.lines], polish, deadline).lines
        other = layout.tour(lines, [tour.lines[k] for k in order])
        return other if other.distance_m < tour.distance_m - 1e-9 else tour

    plans = (bounded_plan([tour_of(*tour) for tour in tours], bound_m) for tours in tries)
    return best_of_tries(plans, layout, lines, limits)
