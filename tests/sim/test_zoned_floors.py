"""What must hold on any zoned floor, whatever else the scenario does."""

import random

import numpy as np
import pandas as pd
import pytest

import scenarios
from sim.records.timesheet import BUSY
from sim.records.zones import zone_totals
from sim.run import simulate
from sim.trucks import Kind

NAMES = ("rack", "shelf", "cage")


class Wilful:
    def choose(self, now_s, forklift, waiting):
        assert all(job.kind != "packing" for job in waiting)
        assert all(job.zone in NAMES for job in waiting if job.kind == "picking")
        return waiting[int(now_s + forklift.distance_m(waiting[0])) % len(waiting)]


def drawn(seed):
    """Three zones on one of five floors. Return the scenario's keys, and each aisle's zone."""
    rng = random.Random(seed)
    pick, aisles = rng.choice, rng.choice([4, 6, 8])
    zone_of = [*NAMES, *rng.choices(NAMES, k=aisles - 3)]
    rng.shuffle(zone_of)
    floor = pick(
        [
            {},
            {"directions": "two-way"},
            {"directions": "two-way", "back_cross_aisle": False},
            {"directions": "two-way", "cross_aisles_m": [10]},
            {"cross_aisles_m": [10]},
        ]
    )
    zones = {
        name: {
            "aisles": [k for k, own in enumerate(zone_of, 1) if own == name],
            "drop": pick(["none", "depot", "in", "out"]),
            "length_m": pick(["none", 8, 15]),
            "levels": pick(["none", 1, 4]),
            "pick_s": pick(["none", 0, 20]),
            "pallets": name == "rack" or pick([True, False]),
        }
        for name in NAMES
    }
    shares = pick([[[name] for name in NAMES], [["rack"], ["cage", "shelf"]], [NAMES, ["cage"]]])
    crews = [
        {"zones": list(own), "truck": "fleet" if "rack" in own else pick(["fleet", "walker"])}
        for own in shares
    ]
    crews += [{"truck": "reach", "zones": list(NAMES)}, {"truck": "packer"}]
    for number, crew in enumerate(crews):
        crew |= {"name": f"c{number}", "start": pick(["06:00", "06:00", "06:05"]), "hours": 0.5}
        crew |= {"forklifts": rng.randint(1, 3)}
        crew |= {"breaks": pick([[], [{"start": "06:15", "minutes": 4}]])}
    keys = {
        "seed": seed,
        "warehouse": {"aisles": aisles, "aisle_length_m": 20, "aisle_pitch_m": 3, **floor}
        | {"level_height_m": 1, "depot_offset_m": pick([0, 4]), "stations": {"in": -5, "out": 9}},
        "zones": zones,
        "fleet": {"capacity_kg": pick([30, 90]), "pick_cv": pick([0, 0.5]), "unload_s": 10}
        | {"availability": pick([1, 0.8]), "unloading_bays": pick(["none", 1])},
        "trucks": {
            "walker": {"on_foot": True, "capacity_kg": 25},
            "reach": {"does": pick([["put-away", "replenishment", "transfer"], "none"])},
            "packer": {"on_foot": True, "does": pick([["packing"], ["packing", "put-away"]])},
        },
        "packing": {"order_s": pick([0, 40]), "line_s": 3},
        "shift": {"crews": crews, "days": 2, "overtime_h": pick([0, 0.2])}
        | {"finish_backlog": pick([True, False])},
        "demand": {"orders_per_hour": pick([15, 50]), "lines_per_order": {"min": 1, "max": 6}}
        | {"weight_kg": {"min": 0, "max": 25}, "levels": 2},
        "routing": {"strategy": pick(["naive", "sorted", "search"])},
        "dispatch": {
            "rule": pick(["first-come", "earliest-due", "nearest", "own"]),
            "promise_min": 12,
            "share_tours": pick([True, False]),
            "avoid_busy_aisles": pick([True, False]),
            "waves": pick(["none", ["06:05", "06:20"]]),
        },
        "batching": {"policy": pick(["none", "fifo", "best"]), "max_wait_s": pick([0, 120])},
        "stacking": {"classes": pick(["none", "none", ["hard", "soft"]])},
    }
    if pick([True, False]):
        flows = [{"from": start, "to": "rack", "per_hour": 10} for start in ("in", "rack")]
        keys["pallets"] = {"flows": flows, "levels": 3, "handover": pick([True, False])}
    return keys, np.array(["", *zone_of])


def model_of(keys):
    if keys["dispatch"]["rule"] != "own":
        return scenarios.load(keys)._built.model
    keys["dispatch"]["rule"] = "first-come"
    return scenarios.load(keys, rule=Wilful())._built.model


SEEDS = [*range(15), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(15, 200))]


@pytest.mark.parametrize("seed", SEEDS)
def test_every_line_is_picked_once_in_its_zone_and_every_order_is_packed_once(seed):
    keys, zone_of = drawn(seed)
    model = model_of(keys)
    records = simulate(model)
    book, trips, crews = records.book, records.trips, keys["shift"]["crews"]
    crew_of = np.repeat(crews, model.staffing)
    order_of = np.repeat(np.arange(len(book)), book.line_counts)
    _, forklift, line, _ = records.picks.T.astype(int)
    assert len(set(line)) == len(line) > 0
    for who, aisle in zip(forklift, book.aisle[line], strict=True):
        assert zone_of[aisle] in crew_of[who - 1]["zones"]
    for name, zone in keys["zones"].items():
        furthest_m = 20 if zone["length_m"] == "none" else zone["length_m"]
        assert (book.position_m[zone_of[book.aisle] == name] <= furthest_m).all()
        assert zone["pallets"] or name not in zone_of[records.pallets.aisle]

    # Each batch lies in one zone, and its tours carry all its lines.
    parts, tours = records.parts, records.tours
    assert len(parts["order"]) == len(set(zip(order_of, zone_of[book.aisle], strict=True)))
    for batch in np.unique(tours["batch"]):
        assert len({*parts["zone"][parts["batch"] == batch]}) == 1

    packs = trips["kind"] == Kind.PACKING
    packed, start_s, end_s = (trips[name][packs] for name in ("request", "start_s", "end_s"))
    assert len(set(packed)) == len(packed)
    assert all(crew_of[who - 1]["truck"] == "packer" for who in trips["forklift"][packs])
    for order, begun_s in zip(packed, start_s, strict=True):
        own = order_of == order
        assert set(np.flatnonzero(own)) <= set(line)
        assert begun_s >= records.picked_s[own].max() + 10 - 1e-6
    done_s = np.full(len(book), np.nan)
    done_s[packed] = end_s
    np.testing.assert_array_equal(records.orders["done_s"], done_s)
    assert np.isfinite(records.done_s).all()
    assert np.isfinite(done_s).all() or not keys["shift"]["finish_backlog"]

    totals, busy_s = zone_totals(model, records), sum(records.forklifts[f"{s}_s"] for s in BUSY)
    assert 3600 * totals["hours"].sum() + records.work_s[Kind.PACKING] == pytest.approx(
        busy_s.sum()
    )
    assert totals["travel_m"].sum() + trips["driven_m"][packs].sum() == pytest.approx(
        records.forklifts["travel_m"].sum()
    )
    assert (totals["lines"].sum(), totals["last_parts"].sum()) == (len(line), len(book))


@pytest.mark.parametrize("seed", range(12))
def test_zones_that_share_nothing_are_like_separate_sites(seed):
    rng, pick = np.random.default_rng(seed), random.Random(seed).choice
    order = np.sort(rng.integers(60, size=200))
    time_s = np.sort(rng.integers(3600, size=60))[order]
    lines = pd.DataFrame({"order": order, "time": time_s, "due": time_s + 300 + 7 * order})
    lines["aisle"] = rng.integers(1, 4, size=200) + 3 * (order % 2)
    lines["position_m"] = rng.uniform(0, 20, size=200).round(2)
    lines["weight_kg"] = rng.integers(20, size=200)
    floor = {"aisle_length_m": 20, "aisle_pitch_m": 3, "directions": "two-way"}
    common = {
        "fleet": {"capacity_kg": 50, "availability": pick([1, 0.8]), "unloading_bays": 1},
        "routing": {"strategy": pick(["sorted", "search"])},
        "dispatch": {"rule": pick(["first-come", "earliest-due", "nearest"])}
        | {"share_tours": pick([True, False])},
        "batching": {"policy": pick(["none", "fifo", "best"]), "max_wait_s": pick([0, 90])},
        "trucks": {"other": {"speed_m_s": 1, "on_foot": pick([True, False])}},
    }
    hours = {"start": "06:00", "hours": 1, "forklifts": 2}
    crews = [{"name": "a", **hours}, {"name": "b", "truck": "other", **hours}]

    def run(own, crews, warehouse, **more):
        keys = {"orders": {"file": own, "time_numbers": "seconds"}, "warehouse": floor | warehouse}
        shift = {"crews": crews, "overtime_h": 0.25}
        model = scenarios.load(common | keys | more | {"shift": shift})._built.model
        return model, simulate(model)

    zones = {"a": {"aisles": [1, 2, 3]}, "b": {"aisles": [4, 5, 6], "drop": "belt"}}
    zoned = [crew | {"zones": [crew["name"]]} for crew in crews]
    warehouse = {"aisles": 6, "depot_x_m": 3, "stations": {"belt": 12}, "back_cross_aisle": False}
    model, both = run(lines, zoned, warehouse, zones=zones)
    for k, crew in enumerate(crews):
        own = lines[lines["order"] % 2 == k].assign(aisle=lambda rows, k=k: rows["aisle"] - 3 * k)
        _, alone = run(own, [crew], {"aisles": 3, "depot_x_m": 3, "back_cross_aisle": False})
        its = np.isin(both.book.names, alone.book.names)
        np.testing.assert_allclose(both.done_s[its], alone.done_s)
        totals = zone_totals(model, both)
        assert totals["travel_m"][k] == pytest.approx(alone.trips["driven_m"].sum())
        assert totals["hours"][k] == pytest.approx(alone.work_s.sum() / 3600)
