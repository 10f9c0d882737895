"""`improve` on sites with zones, drops, people on foot and packing."""

from collections import Counter
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest

import scenarios
from tests.analysis.improvement.test_improve import after, by_lever, chosen, site, skewed

DEAD_ENDS = {"directions": "two-way", "back_cross_aisle": False}
FLOOR = DEAD_ENDS | {"stations": {"belt": 21}, "level_height_m": 2}
SHIFT = {"start": "06:00", "hours": 8}
BUSY = ["driving_s", "entering_s", "picking_s", "lifting_s", "unloading_s", "blocked_s"]


def zoned(**sections):
    """A truck has aisles 1 to 4 and the depot. A walker has 5 to 8, and a drop in front of 8."""
    crews = [
        {"name": "truck", "zones": ["rack"]},
        {"name": "walker", "truck": "walker", "zones": ["shelving"]},
        {"name": "packer", "truck": "packer"},
    ]
    return {
        "zones": {
            "rack": {"aisles": [1, 2, 3, 4]},
            "shelving": {"aisles": [5, 6, 7, 8], "drop": "belt", "level_height_m": 0.25},
        },
        "fleet": {"speed_m_s": 2, "lift_speed_m_s": 0.5},
        "trucks": {
            "walker": {"on_foot": True, "speed_m_s": 0.5, "lift_speed_m_s": 1},
            "packer": {"on_foot": True, "does": "packing"},
        },
        "packing": {"order_s": 40},
        "shift": {"crews": [SHIFT | crew for crew in crews], "finish_backlog": True},
    } | sections


def scattered(rng, count):
    """Even SKUs lie in the rack, and odd ones in the shelving."""
    return [
        {"aisle": int(rng.integers(1, 5)) + 4 * (k % 2), "position": int(rng.integers(20)) + 0.5}
        | {"level": int(rng.integers(1, 5))}
        for k in range(count)
    ]


def by_hand_s(orders, places, depot_x_m=0):
    """The driving and lifting of the site that `zoned` describes, part by part."""
    total_s = 0.0
    zones = ((range(1, 5), depot_x_m, 2, 2 * 2 / 0.5), (range(5, 9), 21, 0.5, 2 * 0.25 / 1))
    for (skus, times), (aisles, drop_x_m, speed_m_s, level_s) in product(
        Counter(map(tuple, orders)).items(), zones
    ):
        part = [places[sku] for sku in skus if places[sku]["aisle"] in aisles]
        deepest_m = {p["aisle"]: p["position"] for p in sorted(part, key=lambda p: p["position"])}
        x_m = [drop_x_m, *(3 * (aisle - 1) for aisle in deepest_m)]
        length_m = 2 * (max(x_m) - min(x_m) + sum(deepest_m.values()))
        total_s += times * (length_m / speed_m_s + level_s * sum(p["level"] - 1 for p in part))
    return total_s


@pytest.mark.parametrize(("seed", "most"), [(1, 2), (2, 4), (3, 8)])
def test_the_moves_are_those_that_brute_force_finds_within_the_zones(seed, most):
    rng = np.random.default_rng(seed)
    places, orders = scattered(rng, 8), skewed(rng, 8, 60)
    site(orders, places, floor=FLOOR, **zoned(routing={"effort": 0.1}))
    change, count = chosen("slotting", most)
    ways = product(permutations((0, 2, 4, 6)), permutations((1, 3, 5, 7)))
    least_s = min(
        by_hand_s(orders[:count], [places[k] for k in at])
        for at in (np.ravel(both, "F") for both in ways)
        if (at != np.arange(8)).sum() <= most
    )
    new = after(places, change)
    for move in change.moves:
        new[int(move.sku)]["level"] = move.target.level + 1
        assert (move.origin.aisle > 4) == (move.target.aisle > 4)
    assert by_hand_s(orders[:count], new) == pytest.approx(least_s, rel=0.003)


@pytest.mark.parametrize("split", [True, False])
def test_among_many_skus_none_leaves_its_zone_and_the_busy_ones_go_towards_their_drop(split):
    rng = np.random.default_rng(4)
    places, orders = scattered(rng, 120), skewed(rng, 120, 600, lines=1)
    zones = {"rack": {"aisles": [1, 2, 3, 4]}}
    site(orders, places, floor=FLOOR, **(zoned() if split else {"zones": zones}))
    moves = chosen("slotting", 20)[0].moves
    assert all((move.origin.aisle > 4) == (move.target.aisle > 4) for move in moves)
    busy = [move.target.aisle for move in moves[::2] if move.origin.aisle > 4]
    assert np.mean(busy) > 7 if split else np.mean(busy) < 6.5


def test_the_depot_is_placed_for_the_zones_that_use_it():
    rng = np.random.default_rng(5)
    places, orders = scattered(rng, 20), skewed(rng, 20, 80)
    site(orders, places, floor=FLOOR, **zoned())
    change, count = chosen("depot", floor=DEAD_ENDS)
    best_s = min(by_hand_s(orders[:count], places, x_m) for x_m in range(22))
    assert by_hand_s(orders[:count], places, change.keys["warehouse.depot_x_m"]) == best_s


def test_a_crew_that_walks_from_drop_to_drop_gains_by_the_nearest_job():
    places = [{"aisle": 1, "position": 2}, {"aisle": 8, "position": 2}]
    keys = zoned(fleet={"on_foot": True}, shift=SHIFT, trucks={}, packing="none")
    keys["zones"]["rack"]["drop"] = "door"
    floor = DEAD_ENDS | {"stations": {"belt": 21, "door": 1}}
    scenario = site([[0], [1]] * 40, places, days=8, floor=floor, **keys)
    found = scenarios.improve(scenario, jobs=1)
    assert by_lever(found)["dispatch"]["keys"] == {"dispatch.rule": "nearest"}
    assert "every zone has a drop of its own" in found.to_json()["skipped"]["depot"]


def test_walkers_who_fall_behind_are_not_hidden_by_idle_trucks_and_packers():
    rng = np.random.default_rng(6)
    keys = zoned(routing={"effort": 0.05})
    keys["zones"]["shelving"]["pick_s"] = 4000
    scenario = site([[0, 1]] * 40, scattered(rng, 2), days=4, floor=FLOOR, **keys)
    summary = scenarios.improve(scenario, jobs=1).summary
    assert any("Set each crew's forklifts" in sentence for sentence in summary)


@pytest.mark.slow
def test_a_plain_run_of_each_scenario_saves_the_hours_and_the_money_that_are_claimed():
    rng, rates = np.random.default_rng(7), {"truck": 50, "walker": 20}
    keys = zoned(costs={"forklift_per_h": 50}, routing={"strategy": "naive", "effort": 0.1})
    keys["trucks"]["walker"]["forklift_per_h"] = 20
    floor = FLOOR | {"directions": "alternating", "back_cross_aisle": True}
    scenario = site(skewed(rng, 40, 480, 5), scattered(rng, 40), floor=floor, **keys)
    found = by_lever(scenarios.improve(scenario, moves=10, jobs=1, out="out"))
    assert {"routing", "batching", "cross_aisle", "slotting", "together"} <= set(found)
    every = pd.read_csv("orders.csv")
    (later := every.query("date > '2026-03-06'")).to_csv("later.csv", index=False)

    def hours(name):
        people = scenarios.run(scenarios.load(name, orders="later.csv")).tables["forklifts"]
        return people.set_index("crew")[[*BUSY, "packing_s"]].sum(axis=1) / 3600

    before = hours(scenario)
    for lever, change in found.items():
        saved = before - hours(f"out/{lever}.toml")
        money = sum(rate * saved[crew] for crew, rate in rates.items())
        # The list of moves that is handed over is not the one that was judged.
        within = 0.25 if change["moves"] else 0.03
        assert saved.sum() / before.sum() == pytest.approx(
            change["work_saving"]["mean"], rel=within
        )
        a_year = money / len(later) * len(every) / 12 * 365
        assert a_year == pytest.approx(change["saving_per_year"], rel=within), lever


@pytest.mark.slow
def test_with_a_target_the_people_on_foot_are_counted_too():
    rng = np.random.default_rng(8)
    keys = zoned(routing={"strategy": "exact"}, batching={"policy": "best", "max_orders": 1})
    scenario = site(skewed(rng, 12, 32), scattered(rng, 12), days=4, floor=FLOOR, **keys)
    found = scenarios.improve(scenario, moves=0, lead_time_min=20, jobs=1).to_json()["before"]
    planned = scenarios.plan(scenario, lead_time_min=20, jobs=1).to_json()
    assert (found["forklifts"], found["people"]) == (planned["forklifts"], planned["people"])
    assert found["people"] >= found["forklifts"] + 2
