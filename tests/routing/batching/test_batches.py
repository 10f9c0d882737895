"""Splitting whole orders into batches: by trying all, by annealing as lines, and by swaps."""

import random
from statistics import fmean

import pytest

from routing import Line, Stacking, build_layout
from routing.batching.batches import Splitter
from routing.loads import Limits
from routing.plans import Options
from tests import oracle
from tests.routing.generators import FLOORS, random_floor, random_layout, random_place, split
from tests.shared import cases, needs_shared

BLOCKS = ("one-way", "two-way")


def floor_and_spots(rng, kind, count):
    if kind in FLOORS:
        return random_floor(rng, kind, count)
    layout = random_layout(rng, kind)
    return layout, [random_place(rng, vars(layout)) for _ in range(count)]


def length_m(layout, groups, batches):
    loads = ([line for i in batch for line in groups[i]] for batch in batches)
    return sum(layout.shortest_tour(lines, range(len(lines))).distance_m for lines in loads)


@pytest.mark.parametrize("kind", BLOCKS + FLOORS[1:])
def test_swaps_come_within_half_a_percent_of_brute_force(kind):
    rng, gaps = random.Random(kind), []
    for _ in range(8):
        layout, spots = floor_and_spots(rng, kind, 9)
        places = [rng.choices(rng.choices(range(len(spots)), k=3), k=8) for _ in range(9)]
        groups = [[Line(*spots[k], rng.randint(0, 3), rng.random() / 8) for k in o] for o in places]
        lengths = oracle.tour_lengths(layout, [Line(*spot) for spot in spots])

        def length_of(subset, places=places, groups=groups, lengths=lengths):
            chosen = [i for i in range(9) if subset >> i & 1]
            if not oracle.legal_load([x for i in chosen for x in groups[i]], 36, 1.5, (), ()):
                return float("inf")
            return lengths[sum({1 << k for i in chosen for k in places[i]})]

        batches = split(layout, groups, Limits(36, 1.5), 3, tiny=0)
        assert sorted(i for batch in batches for i in batch) == list(range(9))
        assert max(map(len, batches)) <= 3
        total_m = sum(length_of(sum(1 << i for i in batch)) for batch in batches)
        gaps.append((total_m + 1) / (oracle.best_split([0] * 9, None, length_of, most=3) + 1) - 1)
    assert fmean(gaps) < 0.005


def test_more_places_in_an_aisle_than_a_word_has_bits():
    # Four orders reach to 10 m in aisle 1, four to 20 m in aisle 2, and so on: a batch for each.
    layout = build_layout(4, 100, 3, "two-way")
    groups = [
        [Line(1 + i % 4, (1 + i % 4) * (10 - (30 * (i // 4) + k) / 20), 1) for k in range(30)]
        for i in range(16)
    ]
    batches = split(layout, groups, Limits(120), 99, tiny=0)
    assert sorted(batches) == [list(range(aisle, 16, 4)) for aisle in range(4)]


@pytest.mark.parametrize("lines", [1, 9])
@pytest.mark.parametrize("tiny", [0, 12])
def test_batches_are_stacks(lines, tiny):
    # By place, drums would go with glass. But glass may not lie on drums.
    layout, rule = build_layout(4, 40, 3), Stacking(["drums", "glass"], [["glass", "drums"]])
    groups = [[Line(a, 5, 0, 0, name)] * lines for a in (1, 3) for name in rule.classes]
    assert sorted(split(layout, groups, Limits(stacking=rule), 2, tiny)) == [[0, 2], [1, 3]]


def test_a_split_is_kept_while_whole_batches_leave():
    rng, layout = random.Random(1), build_layout(10, 40, 3, "two-way")
    orders = {
        k: [Line(rng.randint(1, 10), rng.randint(1, 39), 1) for _ in range(10)] for k in range(30)
    }
    splitter = Splitter(layout, Limits(30), 99, Options(effort=0.05))
    gone, *rest = splitter.split(orders, [(10_000, 0)] * 30)
    left = {k: lines for k, lines in orders.items() if k not in gone}
    assert splitter.split(left, [(10_000, 0)] * len(left)) == rest
    # With an order more, nothing is longer than sending that one by itself.
    again = splitter.split(left | {gone[0]: orders[gone[0]]}, [(10_000, 0)] * (len(left) + 1))
    assert length_m(layout, orders, again) <= length_m(layout, orders, [*rest, gone[:1]])


@needs_shared
def test_reference_cases_of_40_orders():
    gaps = []
    for case in (case for case in cases("batching") if len(case["orders"]) == 40):
        layout = build_layout(**case["warehouse"])
        groups = [[Line(*line) for line in order] for order in case["orders"]]
        batches = split(layout, groups, Limits(case["capacity_kg"]), 99, tiny=12)
        gaps.append(length_m(layout, groups, batches) / case["best_m"] - 1)
    assert fmean(gaps) < 0.0025


def gaps_to_brute_force(rng, floors, places, most_lines, tiny):
    for kind in floors:
        layout, spots = floor_and_spots(rng, kind, places)
        wanted = [rng.choices(range(len(spots)), k=rng.randint(1, most_lines)) for _ in range(10)]
        groups = [[Line(*spots[k], rng.randint(1, 9)) for k in order] for order in wanted]
        weights = [sum(line.weight_kg for line in group) for group in groups]
        lengths = oracle.tour_lengths(layout, [Line(*spot) for spot in spots])

        def length_of(subset, wanted=wanted, lengths=lengths):
            needed = {k for i, order in enumerate(wanted) if subset >> i & 1 for k in order}
            return lengths[sum(1 << k for k in needed)]

        most_kg = 12 * most_lines
        batches = split(layout, groups, Limits(most_kg), 4, tiny)
        assert sorted(i for batch in batches for i in batch) == list(range(10))
        assert all(len(some) <= 4 and sum(weights[i] for i in some) <= most_kg for some in batches)
        total_m = sum(length_of(sum(1 << i for i in batch)) for batch in batches)
        yield total_m / oracle.best_split(weights, most_kg, length_of, most=4) - 1


def test_the_split_of_ten_orders_equals_brute_force_on_any_floor():
    gaps = list(gaps_to_brute_force(random.Random(6), (BLOCKS + FLOORS) * 4, 13, 7, tiny=12))
    assert gaps == pytest.approx([0] * 24, abs=1e-9)


@pytest.mark.parametrize(("floors", "most_lines"), [(BLOCKS, 3), (FLOORS[1:], 3), (FLOORS[1:], 12)])
def test_the_search_for_batches_comes_within_a_percent_of_brute_force(floors, most_lines):
    assert fmean(gaps_to_brute_force(random.Random(6), floors * 4, 9, most_lines, 0)) < 0.01
