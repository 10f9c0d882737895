"""Set partitioning over tours already met, against brute force."""

import random
from itertools import combinations
from math import inf

import numpy as np
import pytest

from routing import Line, build_layout, get_strategy
from routing.loads import Limits
from routing.many_tours.annealing import Room
from routing.many_tours.splitting import recombining
from routing.many_tours.splitting.recombining import Pool
from routing.many_tours.splitting.tours import Items, Met
from routing.plans import Options
from routing.router import Kept, Router
from routing.strategies.catalogue import BUILT_IN


def pool_of(stops, sizes, room, lengths_m, count):
    """`lengths_m` is by tour, which is a tuple of lines."""
    items = Items(np.arange(len(stops) + 1), np.array(stops), np.array(sizes), Room(*room), 99)
    sets = np.array([sum(1 << i for i in tour) for tour in lengths_m], np.uint64)
    return Pool(items, Met(sets, np.array([*lengths_m.values()], float)), count, 50.0)


def loads(sizes, room):
    subsets = (x for k in range(len(sizes)) for x in combinations(range(len(sizes)), k + 1))
    return [x for x in subsets if (np.array(sizes)[list(x)].sum(axis=0) <= room).all()]


def shortest_m(lines, lengths_m, count):
    if not lines or not count:
        return inf if lines or count else 0
    tours = (tour for tour in lengths_m if min(lines) in tour and lines.issuperset(tour))
    ways_m = (lengths_m[x] + shortest_m(lines - set(x), lengths_m, count - 1) for x in tours)
    return min(ways_m, default=inf)


def test_the_shortest_split_into_so_many_known_tours_is_found():
    rng, possible = random.Random(1), 0
    for _ in range(60):
        sizes = [(rng.randint(1, 40), rng.randint(0, 40)) for _ in range(9)]
        legal, count = loads(sizes, (80, 80)), rng.choice([3, 4])
        known = {x: rng.uniform(50, 150) for x in rng.sample(legal, min(len(legal), 120))}
        pool = pool_of(range(9), sizes, (80, 80), known, count)
        found = pool.shortest_split(1e4, 1e7, np.random.default_rng(0))
        best_m = shortest_m(set(range(9)), known, count)
        assert (found[1] if found else inf) == pytest.approx(best_m)
        if found:
            possible += 1
            tours = [tuple(np.flatnonzero(found[0] == k)) for k in range(count)]
            assert sum(known[tour] for tour in tours) == pytest.approx(best_m)
            assert pool.shortest_split(best_m, 1e7, np.random.default_rng(0)) is None
    assert 30 < possible < 60


def test_the_last_bit_of_a_word_is_a_line_like_any_other():
    halves = tuple(range(32)), tuple(range(32, 64))
    pool = pool_of(range(64), [(1, 0)] * 64, (32, 0), dict.fromkeys(halves, 7), 2)
    pool.refill(9, 1e6)
    tour_of, length_m = pool.shortest_split(99, 1e4, np.random.default_rng(0))
    assert (length_m, *np.bincount(tour_of[32:] != tour_of[0])) == (14, 0, 32)


@pytest.mark.parametrize("limit", ["weight", "volume"])
def test_refilling_adds_every_full_load_that_makes_the_same_stops(limit):
    rng, added = random.Random(2), 0
    for _ in range(20):
        stops, amounts = rng.choices([1, 2, 3], k=11), rng.choices(range(10, 40), k=11)
        turn = 1 if limit == "weight" else -1
        sizes, room = [(amount, 0)[::turn] for amount in amounts], (100, 0)[::turn]
        route_of = {x: frozenset(stops[i] for i in x) for x in loads(sizes, room)}
        known = {x: 10 + sum(2**stop for stop in route_of[x]) for x in rng.sample([*route_of], 3)}
        pool = pool_of(stops, sizes, room, known, 5)
        pool.refill(9, 1e6)
        by_route = {route_of[x]: length_m for x, length_m in known.items()}
        full = (x for x in route_of if sum(amounts[i] for i in x) >= 97 and route_of[x] in by_route)
        wanted = {sum(1 << i for i in x): by_route[route_of[x]] for x in [*known, *full]}
        assert dict(zip(pool.sets.tolist(), pool.lengths_m, strict=True)) == wanted
        added += len(wanted) - 3
    assert added > 100


def test_only_orders_that_may_be_recombined_have_its_kernels_compiled_beforehand(monkeypatch):
    called = []
    for name in ("fillings", "reduce_costs", "cheapest_cover"):
        kernel = getattr(recombining, name)
        monkeypatch.setattr(recombining, name, lambda *a, k=kernel: called.append(k) or k(*a))
    monkeypatch.setattr("routing.router._done", set())
    monkeypatch.setattr("routing.router._planned", Kept(1e6))
    router = Router(BUILT_IN["search"], Options(), build_layout(10, 40, 3, "two-way"), Limits(100))
    router.route([Line(1 + i % 10, i, 15) for i in range(18)], "three loads")
    assert not called
    router.strategy = get_strategy("naive")
    router.route([Line(1 + i % 10, i, 25) for i in range(18)], "five loads")
    assert len(set(called)) == 3
