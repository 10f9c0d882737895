"""Volume and stacking, from the files to the results. Any tour of the two aisles is 86 m."""

import pandas as pd
import pytest

import scenarios
from analysis.days.studied import studied
from routing import InputError, PlanError
from tests.scenarios.files import GENERATED, book, by_hand, generated, load, write

CLASSES = ["drums", "cartons", "glass"]
RULE = {"stacking.classes": CLASSES, "stacking.never_on": [["glass", "drums"]]}
HEADER = "order,aisle,position,quantity,weight,volume,stack_class\n"
OLD = """
from routing import Plan
class Old:
    def plan(self, layout, lines, capacity_kg, **anything):
        return Plan(tuple(layout.tour(lines, [i]) for i in range(len(lines))))
class Careless:
    def plan(self, layout, lines, capacity_kg, capacity_m3=None):
        return Plan((layout.tour(lines, range(len(lines))),))
class Careful(Old):
    def plan(self, layout, lines, capacity_kg, *, capacity_m3=None, stacking=None):
        assert (capacity_m3, stacking.classes[0], lines[0].stack_class) == (1, "drums", "drums")
        return super().plan(layout, lines, capacity_kg)
"""


def site(rows, **keys):
    limits = {"fleet.capacity_kg": 100, "fleet.capacity_m3": 1}
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return scenarios.load(by_hand(HEADER + rows), overrides=limits | RULE | keys)


@pytest.mark.parametrize(
    ("header", "cell", "millilitres"),
    [
        ("Volume", "0.25", 250_000),
        ("Volume (m³)", "0.25 m3", 250_000),
        ("CBM", "0.25", 250_000),
        ("Volume (l)", "2.5", 2_500),
        ("VOLUME_CM3", "2500", 2_500),
        ("Volume in litres", "2.5", 2_500),
        ("Cube (cu ft)", "1", 28_317),
        ("Unit Volume (dm3)", "2.5", 10_000),
        ("Volume (l/unit)", "2.5", 10_000),
        ("unit_volume", "0.25", 1_000_000),
    ],
)
def test_volumes_in_their_headers_units(header, cell, millilitres):
    content = f"order,aisle,position,qty,{header}\nA,1,5,4,{cell}\n"
    assert book(content, fleet__capacity_m3=2).volume_ml.tolist() == [millilitres]


def test_the_new_columns_are_not_read_until_a_key_needs_them():
    found = book(HEADER + "A,1,5,1,1,-3,anything\n")
    assert (found.volume_ml, found.stack_class) == (None, None)


def test_a_row_comes_before_the_item_master_and_that_before_the_default():
    write("items.csv", "sku,Volume (l),Stack class\nX,100,GLASS\nY,50,drums\nUNUSED,-1,odd\n")
    found = book(
        "order,sku,aisle,position,qty,volume,stack_class\nA,X,1,5,2,0.7,cartons\n"
        "A,X,1,5,2,,\nA,Z,1,5,3,,\nA,Y,1,6,1,,\nA,Y,1,6,2,,\n",
        fleet__capacity_m3=2,
        stacking__classes=CLASSES,
        orders__items="items.csv",
        orders__default_unit_volume_m3=0.01,
        orders__default_stack_class="Cartons",
        orders__merge_repeats=True,
    )
    assert found.volume_ml.tolist() == [700_000, 200_000, 30_000, 150_000]
    assert found.stack_class.tolist() == ["cartons", "glass", "cartons", "drums"]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2,1,2.1,drums", r"one unit, 1.05 m3, is more than fleet.capacity_m3 \(1\)"),
        ("1,1,-0.1,drums", "volume -0.1 is negative"),
        ("1,1,,drums", "the volume is blank"),
        ("1,1,0.1,eggs", "stack class 'eggs' is not one of stacking.classes"),
        ("1,1,0.1,", "the stack class is blank"),
    ],
)
def test_bad_rows(row, message):
    rows = f"A,1,5,1,1,0.1,drums\nB,1,5,{row}\n"
    with pytest.raises(InputError, match=f"row 3: .*{message}"):
        site(rows)
    assert scenarios.run(site(rows, orders__skip_bad_rows=True)).kpis["lines_picked"] == 1


def test_limits_with_nothing_to_limit_do_not_pass_in_silence():
    plain = "order,aisle,position\nA,1,5\n"
    assert any("capacity_m3 never binds" in n for n in load(plain, fleet__capacity_m3=1).notes)
    with pytest.raises(InputError, match=r"orders\.columns\.stack_class"):
        load(plain, stacking__classes=CLASSES)
    with pytest.raises(InputError, match="is not in m3"):
        load("order,aisle,position,Volume (gal)\nA,1,5,1\n", fleet__capacity_m3=1)


def test_a_bulky_line_is_split_by_units():
    # Three units of 0.3 m3 fill a tour, where their weight would allow ten.
    result = scenarios.route(site("A,1,5,7,70,2.1,drums\n", routing__strategy="naive"))
    tours = result.to_json()["orders"][0]["tours"]
    found = [(t["units"], t["load_kg"], t["load_m3"], t["ended_by"]) for t in tours]
    assert found == [([3], 30, 0.9, "volume"), ([3], 30, 0.9, "volume"), ([1], 10, 0.3, "done")]


def test_results_say_how_full_tours_were_and_what_ended_them():
    rows = (
        "A,1,1,1,60,0.1,drums\nA,1,2,1,60,0.6,drums\nA,1,3,1,10,0.6,drums\nA,1,4,1,10,0.1,glass\n"
    )
    result = scenarios.run(site(rows, routing__strategy="sorted"))
    tours, kpis = result.tables["tours"], result.kpis
    assert tours["ended_by"].tolist() == ["weight", "volume", "stacking", "done"]
    assert tours["volume_fill"].tolist() == [0.1, 0.6, 0.6, 0.1]
    assert (kpis["weight_fill"], kpis["volume_fill"]) == pytest.approx((0.35, 0.35))
    assert [kpis[f"ended_by_{limit}"] for limit in ("weight", "volume", "stacking")] == [0.25] * 3
    assert "35% full by weight" in " ".join(result.summary)


@pytest.mark.parametrize("policy", ["fifo", "best"])
def test_batches_keep_to_volume_and_stacking(policy):
    # B is too bulky beside A, and glass may not lie on drums. E needs two tours, so goes alone.
    rows = (
        "A,1,1,1,1,0.6,drums\nB,1,2,1,1,0.6,glass\nC,1,3,1,1,0.1,glass\nD,1,4,1,1,0.1,drums\n"
        "E,1,5,1,1,0,drums\nE,1,6,1,1,0,glass\n"
    )
    scenario = site(rows, batching__policy=policy)
    result = scenarios.run(scenario)
    assert result.tables["orders"]["batch"].tolist() == [1, 2, 2, 1, 3]
    assert result.tables["tours"]["ended_by"].tolist() == ["volume", "stacking", "stacking", "done"]
    batches = scenarios.route(scenario, batches=True).to_json()["batches"]
    assert [batch["orders"] for batch in batches] == [["A", "D"], ["B", "C"], ["E"]]


def test_a_forklift_stops_waiting_once_the_volume_is_full():
    rows = "A,1,1,1,1,0.5,drums\nB,1,2,1,1,0.5,drums\n"
    result = scenarios.run(site(rows, batching__policy="fifo", batching__max_wait_s=600))
    assert result.kpis["wait_mean_s"] == 0


def test_route_batches_day_by_day_and_says_whose_each_line_is(cli):
    days = ("2026-03-10 09:00", "2026-03-09 07:00", "2026-03-09 13:00", "2026-03-09 13:00")
    rows = (
        f"{name},{day},1,{y}\n" for name, day, y in zip("CABB", days, (1, 20, 30, 10), strict=True)
    )
    by_hand("order,time,aisle,position\n" + "".join(rows))
    words = ("route", "site.toml", "--batches", "--set", "batching.policy=best")
    first, second = cli(*words, "--json").json["batches"]
    [tour] = first["tours"]
    assert (tour["orders"], tour["lines"], second["orders"]) == (["B", "A", "B"], [1, 0, 0], ["C"])
    assert "Batch 1 (2 orders), tour 1 of 1: 86.0 m" in cli(*words, "--out", "lists").out
    picks = pd.read_csv("lists/picks.csv")
    assert picks[["batch", "order"]].values.tolist() == [[1, "B"], [1, "A"], [1, "B"], [2, "C"]]


def test_own_strategies_are_refused_unless_they_opt_in_and_are_then_checked():
    write("mine.py", OLD)
    rows = "A,1,1,1,1,0.6,drums\nA,1,2,1,1,0.6,drums\n"
    with pytest.raises(InputError, match="takes no capacity_m3 or stacking"):
        site(rows, routing__strategy="mine.py:Old")
    with pytest.raises(InputError, match=r"cannot honour \[stacking\]"):
        site(rows, routing__strategy="mine.py:Careless")
    with pytest.raises(PlanError, match=r"carries 1\.2 m3"):
        scenarios.run(site(rows, routing__strategy="mine.py:Careless", stacking__classes="none"))
    assert scenarios.run(site(rows, routing__strategy="mine.py:Careful")).kpis["travel_m"] == 172


def test_generated_volumes_and_classes_leave_the_orders_as_they_were():
    many = {"demand.orders_per_hour": 500}
    keys = RULE | many | {"demand.stack_class": {"drums": 1, "glass": 3}}
    keys |= {"demand.volume_m3": {"min": 0.1, "max": 0.3}, "fleet.capacity_m3": 1}
    plain, loaded = (scenarios.load(generated(), overrides=k)._built.model for k in (many, keys))
    found = loaded.orders()
    assert (plain.orders().weight_g == found.weight_g).all()
    assert (found.stack_class == "glass").mean() == pytest.approx(0.75, abs=0.03)
    assert found.volume_ml.mean() == pytest.approx(200_000, rel=0.02)
    assert studied(loaded).orders().volume_ml.min() >= 100_000


def test_a_fleet_keeps_up_by_the_batches_that_its_volume_allows():
    # A tour of two orders takes 111 s, so an hour is enough for 64; without the limit, for more.
    def overloaded(orders):
        rows = "".join(f"{k},1,20,1,1,0.5,drums\n" for k in range(orders))
        return scenarios.run(site(rows, batching__policy="fifo", shift__hours=1)).kpis["overloaded"]

    assert (overloaded(62), overloaded(68)) == (0, 1)


def test_a_saved_scenario_keeps_its_rules_and_a_sweep_can_drop_them(cli):
    write("site.toml", GENERATED + '[stacking]\nclasses = ["a", "b"]\nnever_on = [["b", "b"]]\n')
    first = cli("route", "site.toml", "--json", "--out", "saved").json
    assert cli("route", "saved/scenario.toml", "--json").json["summary"] == first["summary"]
    vary = {"stacking.classes": ["none", ["a", "b"]]}
    free, ruled = scenarios.sweep("site.toml", vary, replications=2, jobs=1).to_json()[
        "combinations"
    ]
    assert free["kpis"]["tours"]["mean"] < ruled["kpis"]["tours"]["mean"]


def test_init_points_to_such_columns_and_names_those_that_it_uses(cli):
    rows = "".join(f"{k // 2},{1 + k % 5},{k % 30 + 0.5},1,2,0.1,drums\n" for k in range(60))
    write("export.csv", HEADER + rows)
    told = cli("init", "one", "--orders", "export.csv")
    assert "fleet.capacity_m3" in told.out + told.err
    assert cli("init", "two", "--orders", "export.csv", "--set", "fleet.capacity_m3=1").status == 0
    assert scenarios.load("two.toml")._built.settings.orders.columns.volume == "volume"
