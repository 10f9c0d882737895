import csv
import shlex
from collections import Counter
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tomlkit

import scenarios
from analysis.improvement.changes import Premises
from analysis.improvement.choosing import LeverSearch
from analysis.improvement.judging import Bench
from analysis.improvement.lots import split
from analysis.replications.study import Study
from routing import InputError, Line, build_layout
from tests.scenarios.files import generated, write
from tests.shared import SHARED, needs_shared

FLOOR = {"aisles": 8, "aisle_length_m": 20, "aisle_pitch_m": 3}


def site(orders, places, /, days=12, floor=None, **sections):
    """Orders are lists of SKUs, dealt evenly over the days; a place is a row's further cells."""
    rows = [
        {
            "order": k,
            "date": f"2026-03-{1 + k * days // len(orders):02d}",
            "sku": sku,
            **places[sku],
        }
        for k, skus in enumerate(orders)
        for sku in skus
    ]
    pd.DataFrame(rows).to_csv("orders.csv", index=False)
    keys = {"warehouse": FLOOR | (floor or {}), **sections}
    keys["orders"] = {"file": "orders.csv", **keys.get("orders", {})}
    return write("site.toml", tomlkit.dumps(keys))


def scattered(rng, count, aisles=8, **more):
    return [
        {"aisle": int(rng.integers(1, aisles + 1)), "position": int(rng.integers(20)) + 0.5}
        | {name: int(rng.integers(1, most + 1)) for name, most in more.items()}
        for _ in range(count)
    ]


def skewed(rng, skus, count, lines=3):
    odds = 1 / np.arange(1, skus + 1)
    sizes = rng.integers(1, lines + 1, count)
    return [rng.choice(skus, size, replace=False, p=odds / odds.sum()).tolist() for size in sizes]


def chosen(lever, moves=50, floor=None):
    """What one lever alone chooses, and on how many orders."""
    built = scenarios.load("site.toml")._built
    model = built.model
    made = Premises(model=model, floor=FLOOR | (floor or {}))
    lots = split(model, None).chosen
    search = LeverSearch(Bench(built, made, Study()), lots, moves, None)
    return search.changes([lever])[lever], sum(len(lot.book) for lot in lots)


def travel_m(layout, orders, places):
    lines = [Line(place["aisle"], place["position"]) for place in places]
    counts = Counter(map(frozenset, orders))
    return sum(n * layout.shortest_tour(lines, skus).distance_m for skus, n in counts.items())


def after(places, change):
    new = {
        int(m.sku): {"aisle": m.target.aisle, "position": m.target.position_m} for m in change.moves
    }
    return [new.get(sku, place) for sku, place in enumerate(places)]


def by_lever(result):
    return {change["lever"]: change for change in result.to_json()["changes"]}


@pytest.mark.parametrize(
    ("seed", "floor", "most"),
    [(1, {}, 6), (2, {"directions": "two-way"}, 6), (3, {}, 3), (4, {"cross_aisles_m": [10]}, 4)],
)
@pytest.mark.slow
def test_on_small_sites_slotting_is_within_a_hundredth_of_brute_force(seed, floor, most):
    rng = np.random.default_rng(seed)
    places, orders = scattered(rng, 6), skewed(rng, 6, 60)
    site(orders, places, floor=floor)
    (change, count), layout = chosen("slotting", most, floor), build_layout(**FLOOR | floor)
    least_m = min(
        travel_m(layout, orders[:count], [places[k] for k in order])
        for order in permutations(range(6))
        if sum(k != at for k, at in enumerate(order)) <= most
    )
    assert len(change.moves) <= most
    assert (
        least_m <= travel_m(layout, orders[:count], after(places, change)) + 1e-6 <= 1.01 * least_m
    )


def test_skus_that_are_ordered_together_end_up_together():
    rng = np.random.default_rng(5)
    places = [{"aisle": 1 + k % 8, "position": 2.0 + k // 8} for k in rng.permutation(64).tolist()]
    orders = [list(range(4 * family, 4 * family + 4)) for family in rng.integers(16, size=600)]
    # Each is left out now and then, so that a family's members are not equally frequent.
    orders = [[sku for sku in skus if rng.random() < 0.8] or skus for skus in orders]
    site(orders, places)
    (change, count), layout = chosen("slotting", 64), build_layout(**FLOOR)
    picks = Counter(sku for skus in orders[:count] for sku in skus)
    nearest = iter(sorted(places, key=lambda place: place["aisle"]))
    by_frequency = dict(zip([sku for sku, _ in picks.most_common()], nearest, strict=True))
    ours_m, theirs_m = (
        travel_m(layout, orders[count:], new)
        for new in (after(places, change), [by_frequency[sku] for sku in range(64)])
    )
    assert ours_m < 0.88 * theirs_m


@pytest.mark.slow
def test_random_storage_with_uniform_demand_shows_no_gain():
    rng = np.random.default_rng(6)
    orders = [rng.choice(300, 2, replace=False).tolist() for _ in range(1200)]
    keys = {"batching": {"policy": "best", "max_orders": 1}}
    result = scenarios.improve(site(orders, scattered(rng, 300), **keys), jobs=1)
    found = by_lever(result)["slotting"]
    assert (found["recommended"], found["saving"]["low"] < 0 < found["saving"]["high"]) == (
        False,
        True,
    )
    assert result.tables["curve"]["saving_chosen_on"].iloc[-1] > 0.03


@pytest.mark.slow
def test_with_many_forklifts_the_demand_is_not_piled_into_one_aisle():
    rng, floor = np.random.default_rng(7), {"directions": "two-way", "aisle_pitch_m": 6}
    places = [{"aisle": 8 - k % 8, "position": 0.5 + k // 8 / 4} for k in range(160)]
    orders = [
        [int(sku)]
        for sku in np.where(
            rng.random(2400) < 0.8, rng.integers(16, size=2400), rng.integers(160, size=2400)
        )
    ]
    busiest = []
    for forklifts in (1, 8):
        site(orders, places, floor=floor, fleet={"forklifts": forklifts, "pick_s": 60})
        new = after(places, chosen("slotting", 32, floor)[0])
        busiest.append(max(Counter(new[sku]["aisle"] for [sku] in orders).values()) / len(orders))
    assert busiest[0] > 0.7
    assert busiest[1] < 0.25


def test_what_saves_metres_but_makes_the_work_longer_is_not_recommended():
    rng = np.random.default_rng(8)
    keys = {"batching": {"sort_s": 300, "max_orders": 3}, "routing": {"effort": 0.1}}
    result = scenarios.improve(site(skewed(rng, 30, 120), scattered(rng, 30), **keys), jobs=1)
    found = by_lever(result)
    assert (found["batching"]["saving"]["low"] > 0.3, found["batching"]["recommended"]) == (
        True,
        False,
    )
    assert list(found).index("batching") > list(found).index("depot")
    assert "batching.policy" not in found["together"]["keys"]
    assert result.summary[-2].startswith("Do not batch orders")


def test_the_depot_and_the_directions_are_the_best_of_all():
    rng = np.random.default_rng(9)
    places, orders = scattered(rng, 20), skewed(rng, 20, 60)
    site(orders, places)
    patterns = ["".join(letters) for letters in product("UD", repeat=8)][1:-1]
    for lever, key, values in (
        ("depot", "depot_x_m", np.arange(-3, 25, 1.5)),
        ("directions", "directions", patterns),
    ):
        change, count = chosen(lever)
        lengths_m = {
            v: travel_m(build_layout(**FLOOR | {key: v}), orders[:count], places) for v in values
        }
        assert lengths_m[change.keys[f"warehouse.{key}"]] == pytest.approx(min(lengths_m.values()))


@pytest.mark.slow
def test_moves_stay_in_their_zone_go_down_to_the_floor_and_leave_held_skus_alone(cli):
    rng = np.random.default_rng(10)
    places = [
        p | {"zone": "AB"[k % 2], "bin": f"b{k}"}
        for k, p in enumerate(scattered(rng, 60, 4, level=5))
    ]
    places[1]["level"] = 5
    keys = {
        "orders": {"columns": {"zone": "zone"}},
        "batching": {"policy": "best", "max_orders": 1},
    }
    site(skewed(rng, 60, 400), places, floor={"level_height_m": 2}, **keys)
    assert (
        cli(
            "improve", "site.toml", "--moves", 20, "--hold", "0,2", "--jobs", 1, "--out", "out"
        ).status
        == 0
    )
    moves = pd.read_csv("out/moves.csv").set_index("sku")
    assert (len(moves), {0, 2} & set(moves.index), moves.loc[1, "to_level"]) == (20, set(), 1)
    assert ((moves["from_aisle"] > 4) == (moves["to_aisle"] > 4)).all()
    for _, step in moves.groupby("step"):
        assert sorted(step["from_location"]) == sorted(step["to_location"])
    assert "is neither a SKU" in cli("improve", "site.toml", "--hold", "held.txt").err


@pytest.mark.slow
def test_each_lever_comes_as_a_scenario_that_runs_and_saves_what_it_says(cli, monkeypatch):
    rng = np.random.default_rng(11)
    orders, places = skewed(rng, 50, 200, 4), scattered(rng, 50)
    keys = {"routing": {"strategy": "naive", "effort": 0.1}, "shift": {"finish_backlog": True}}
    words = ["--moves", 10, "--lead-time-min", 20, "--jobs", 1, "--json"]
    found = cli("improve", site(orders, places, **keys), *words, "--out", "out").json
    levers = [change["lever"] for change in found["changes"]]
    assert (len(levers), levers[0]) == (7, "together")
    assert found["changes"][0]["forklifts"] < found["before"]["forklifts"]
    assert found["before"]["forklifts"] == cli("plan", "site.toml", *words[2:]).json["forklifts"]

    later = pd.read_csv("orders.csv").query("date > '2026-03-06'")
    later.to_csv("later.csv", index=False)
    before_m = cli("run", "site.toml", "--orders", "later.csv", "--json").json["kpis"]["travel_m"]
    for change in found["changes"]:
        kpis = cli("run", f"out/{change['lever']}.toml", "--orders", "later.csv", "--json").json[
            "kpis"
        ]
        gain = 1 - kpis["travel_m"] / before_m - change["saving"]["mean"]
        # The list of moves that is handed over has seen these days too, so it does no worse.
        assert -1e-6 < gain < (0.1 if change["moves"] else 1e-6), change["lever"]

    monkeypatch.chdir("out")
    repeat = shlex.split(Path("scenario.toml").read_text().splitlines()[1])[2:]
    assert cli(*repeat, "--jobs", 1, "--json").json["changes"] == found["changes"]


@pytest.mark.slow
def test_levers_that_do_not_apply_are_skipped_and_one_day_is_hedged():
    keys = {"warehouse.directions": "two-way", "routing.strategy": "search", "routing.effort": 0.1}
    result = scenarios.improve(scenarios.load(generated(), overrides=keys), replications=4, jobs=1)
    skipped = result.to_json()["skipped"]
    assert (skipped["slotting"], skipped["directions"]) == (
        "the orders name no SKUs",
        "there are no one-way aisles",
    )
    rng = np.random.default_rng(12)
    one_day = scenarios.improve(site(skewed(rng, 10, 30), scattered(rng, 10), days=1), jobs=1)
    assert any("With only 1 day of data" in note for note in one_day.notes)
    with pytest.raises(InputError, match="too few orders: 5"):
        scenarios.improve(site(skewed(rng, 10, 5), scattered(rng, 10)), jobs=1)


HEADER = "sku,from_aisle,from_position,to_aisle,to_position\n"


def moving(cli, rows):
    site([[0], [1]], [{"aisle": 8, "position": 5}, {"aisle": 1, "position": 7}])
    return cli("route", "site.toml", "--set", f"orders.moves={write('moves.csv', rows)}", "--json")


def test_moves_apply_to_any_run_also_where_a_partner_has_no_lines(cli):
    found = moving(cli, HEADER + "0,8,5,2,9\nquiet,2,9,8,5\n").json
    assert [order["distance_m"] for order in found["orders"]] == [46, 46]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,8,5,9,7\n", "moves.csv, row 2: aisle 9 is outside"),
        ("0,8,5,1,7\n1,1,7,8,25\n", "row 3: to_position 25 lies outside"),
        ("0,8,5,1,x\n", "row 2: to_position 'x' is not a number"),
        ("0,8,5,2,9\n7,3,3,4,4\n", "row 3: the orders never pick SKU '7'"),
        ("0,7,5,1,7\n1,1,7,8,5\n", "row 2: the orders never pick SKU '0'"),
        ("0,8,5,2,9\n0,8,5,3,9\n", "row 3: SKU '0' is moved a second time"),
        ("0,8,5,2,9\n1,1,7,2,9\n", "row 3: its new place is filled"),
        (None, "row 1: no column to_position"),
    ],
)
def test_a_bad_moves_file_exits_2_and_names_the_row(cli, rows, message):
    outcome = moving(
        cli, HEADER + rows if rows else "sku,from_aisle,from_position,to_aisle\n0,8,5,1\n"
    )
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


@needs_shared
@pytest.mark.slow
def test_the_real_export():
    real = SHARED / "real"
    keys = {"batching.policy": "best", "batching.max_orders": 1}
    found = by_lever(
        scenarios.improve(scenarios.load(real / "ecommerce.toml", overrides=keys), jobs=1)
    )
    assert found["slotting"]["saving"]["mean"] >= 0.15

    # In one-way aisles only an order's set of aisles counts.
    aisles = {}
    for row in csv.DictReader((real / "df_lines.csv").read_text().splitlines()):
        if int(row["DATE"].split("/")[1]) <= 8:
            aisles.setdefault(row["OrderNumber"], set()).add(int(row["Alley_Number"][1:]) - 1)
    places = [{"aisle": k + 1, "position": 1} for k in range(11)]
    patterns = ["".join(letters) for letters in product("UD", repeat=11)][1:-1]
    for lever, key, values in (
        ("depot", "depot_x_m", np.arange(21) * 1.625),
        ("directions", "directions", patterns),
    ):
        layouts = {value: build_layout(11, 22, 3.25, **{key: value}) for value in values}
        lengths_m = {v: travel_m(layout, aisles.values(), places) for v, layout in layouts.items()}
        assert lengths_m[found[lever]["keys"][f"warehouse.{key}"]] == pytest.approx(
            min(lengths_m.values())
        )


@pytest.mark.slow
def test_no_sku_is_moved_from_a_place_that_it_has_left():
    rng = np.random.default_rng(3)
    places = [{"aisle": 8, "position": 19.5}, *scattered(rng, 29, aisles=7)]
    site(skewed(rng, 30, 400), places)
    assert "0" in [move.sku for move in chosen("slotting")[0].moves]
    table = pd.read_csv("orders.csv")
    table.loc[(table["sku"] == 0) & (table["date"] > "2026-03-08"), "aisle"] = 1
    table.to_csv("orders.csv", index=False)
    result = scenarios.improve("site.toml", jobs=1)
    assert "0" not in result.tables["moves"]["sku"].tolist()
    assert "Not moved from a place that the file shows them to have left: 1 SKU." in result.notes


@pytest.mark.parametrize(
    ("pick_s", "minutes", "warned"), [(10, None, False), (2000, None, True), (200, 30, True)]
)
def test_savings_that_rest_on_a_backlog_say_so(pick_s, minutes, warned):
    # A day's 20 orders of one line are more than a shift at 2,000 s, and than 30 min at 200 s.
    rng = np.random.default_rng(4)
    fleet = {"pick_s": pick_s, "aisle_blocking": False}
    site(skewed(rng, 9, 80, lines=1), scattered(rng, 9), days=4, fleet=fleet)
    summary = scenarios.improve("site.toml", moves=0, lead_time_min=minutes, jobs=1).summary
    assert any("a backlog makes batches fuller" in sentence for sentence in summary) == warned


@pytest.mark.parametrize("logged", [False, True])
def test_a_site_that_only_moves_pallets_gains_by_dual_cycles(logged):
    # Each day 8 pallets wait to go 30 m up the only aisle, and 8 to come down. In turn that is 15
    # empty drives of 30 m, less the one between the two lots, and 16 loaded ones: 900 m. As dual
    # cycles it is 480 m.
    flows = [{"from": "depot", "to": "rack"}, {"from": "rack", "to": "depot"}]
    for minute, flow in enumerate(flows):
        rows = (f"2026-03-{day:02} 05:0{minute},1,30\n" for day in range(2, 10) for _ in range(8))
        name = write(f"flow{minute}.csv", "time,aisle,position\n" + "".join(rows))
        flow |= {"file": str(name)} if logged else {"per_hour": 3, "pallets": 8}
    floor = {"aisles": 1, "aisle_length_m": 40, "aisle_pitch_m": 3, "directions": "two-way"}
    keys = {"warehouse": floor, "shift": {"start": "06:00"}, "fleet": {"forklifts": 1}}
    write("site.toml", tomlkit.dumps(keys | {"pallets": {"flows": flows}}))
    result = scenarios.improve("site.toml", jobs=1, replications=4).to_json()
    [change] = result["changes"]
    assert (change["keys"], change["recommended"]) == ({"dispatch.rule": "nearest"}, True)
    in_turn_m, nearest_m = 900, 480
    if not logged:  # Then plain runs of the same four replications say what is saved.
        site = scenarios.load("site.toml", overrides={"shift.finish_backlog": True})
        rules = {"dispatch.rule": ["first-come", "nearest"]}
        cells = scenarios.sweep(site, rules, jobs=1, replications=4).tables["sweep"]
        in_turn_m, nearest_m = cells.query("kpi == 'travel_m'")["mean"]
    assert change["saving"]["mean"] == pytest.approx(1 - nearest_m / in_turn_m)
    assert "no orders" in result["skipped"]["slotting"]


@pytest.mark.slow
def test_free_aisles_are_recommended_for_their_hours_though_they_save_no_travel():
    keys = {"warehouse.aisles": 12, "fleet.forklifts": 8, "shift.hours": 1}
    keys |= {"demand.orders_per_hour": 200, "demand.lines_per_order": 1}
    site = scenarios.load(generated(), overrides=keys)
    change = by_lever(scenarios.improve(site, jobs=1, replications=4))["dispatch"]
    assert (change["keys"]["dispatch.avoid_busy_aisles"], change["recommended"]) == (True, True)
    assert change["saving"]["mean"] == pytest.approx(0, abs=1e-9)


@pytest.mark.slow
def test_on_a_large_floor_few_others_are_measured(monkeypatch):
    from analysis.improvement import floor_search
    from routing.floor import ways

    monkeypatch.setattr(floor_search, "PAIRS_A_TOUR", 0.01)  # So that 30 aisles count as many.
    keys = {"warehouse.aisles": 30, "warehouse.cross_aisles_m": [10], "warehouse.depot_x_m": 0}
    ways._all_distances_m.cache_clear()
    result = scenarios.improve(scenarios.load(generated(), overrides=keys), replications=3, jobs=1)
    assert ways._all_distances_m.cache_info().misses < 60  # Any other floor gets 200 or more.
    assert any("so many junctions" in note for note in result.notes)
    # Orders are spread evenly, so the depot belongs near the middle of 87 m.
    [depot] = (change for change in result.to_json()["changes"] if change["lever"] == "depot")
    assert 25 < depot["keys"]["warehouse.depot_x_m"] < 62


@pytest.mark.slow
def test_workers_need_none_of_the_users_files_and_a_saved_study_is_taken_up(caplog):
    rng = np.random.default_rng(13)
    keys = {"routing": {"strategy": "naive", "effort": 0.05}}
    scenario = scenarios.load(site(skewed(rng, 12, 60), scattered(rng, 12), days=8, **keys))
    expected = scenarios.improve(scenario, moves=4, jobs=1).to_json()
    assert {"batching", "depot", "slotting"} <= {change["lever"] for change in expected["changes"]}
    Path("orders.csv").unlink()
    Path("site.toml").unlink()
    for is_saved in (False, True):
        assert scenarios.improve(scenario, moves=4, jobs=2, out="out").to_json() == expected
        assert ("Going on from" in caplog.text) == is_saved


def test_a_floor_that_the_scenario_refuses_is_not_chosen(monkeypatch):
    def refuse(self, changes):
        raise InputError("no tour can reach a row")

    rng = np.random.default_rng(9)
    site(skewed(rng, 20, 60), scattered(rng, 20))
    assert chosen("depot")[0]
    monkeypatch.setattr("scenarios.assembly.built.Built.variant", refuse)
    assert not chosen("depot")[0]


def test_a_variant_does_not_read_the_list_of_moves_again():
    site([[0], [1]], [{"aisle": 8, "position": 5}, {"aisle": 1, "position": 7}])
    moves = write("moves.csv", HEADER + "0,8,5,1,7\n1,1,7,8,5\n")
    built = scenarios.load("site.toml", overrides={"orders.moves": moves})._built
    Path(moves).unlink()
    assert built.variant({"warehouse.depot_x_m": 9}).model.orders().aisle.tolist() == [1, 8]
