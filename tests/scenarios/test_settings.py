from pathlib import Path

import numpy as np
import pytest

import scenarios
from tests.scenarios.files import GENERATED, HAND, by_hand, generated, write


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ("fleet.speeed_m_s=1", "fleet.speeed_m_s: unknown key; did you mean fleet.speed_m_s?"),
        ("fleet.capacity=1", "did you mean fleet.capacity_kg or fleet.capacity_m3?"),
        ("warehouse.forklifts=1", "did you mean fleet.forklifts?"),
        ("flet.forklifts=1", "flet: unknown key; did you mean fleet?"),
        ("fleet.capacity_kg=-1", "fleet.capacity_kg: must be at least 0.001, not -1"),
        ("fleet.speed_m_s=nan", "fleet.speed_m_s: must be a finite number"),
        ("fleet.pick_s=inf", "fleet.pick_s: must be a finite number"),
        ("fleet.forklifts=2.5", "fleet.forklifts: must be a whole number"),
        ("fleet.forklifts=true", "fleet.forklifts: must be a whole number, not true"),
        ("fleet.forklifts=1001", "fleet.forklifts: 1001 is over the limit of 1,000"),
        ("fleet=3", "fleet: must be a section"),
        ("fleet.capacity_kg.x=3", "fleet.capacity_kg is one value"),
        ("fleet.forklifts", "write it as section.key=VALUE"),
        (
            "fleet.capacity_kg=39",
            "demand.weight_kg: a line may weigh 40 kg, more than fleet.capacity_kg",
        ),
        ("warehouse.aisles=1000000", "warehouse.aisles: 1000000 is over the limit"),
        ("warehouse.directions=UUUUUU", "warehouse.directions: all aisles run in one direction"),
        ("warehouse.aisle_names=['a']", "warehouse.aisle_names: 1 names for 6 aisles"),
        ("shift.hours=25", "shift.hours: 25 is over the limit of 24"),
        ("shift.days=9999", "shift.days: 9999 is over the limit"),
        ("shift.start=6am", "shift.start: must be a time of day"),
        ("shift.warm_up_hours=2", "shift.warm_up_hours: 2 h leaves nothing"),
        (
            "shift.breaks=[{start='07:50',minutes=20}]",
            "shift.breaks: the break at 07:50 is not within",
        ),
        (
            "shift.breaks=[{start='05:00',minutes=20}]",
            "shift.breaks: the break at 05:00 is not within",
        ),
        ("shift.breaks=[{start='07:10',minutes=5},{start='07:00',minutes=20}]", "07:10 overlaps"),
        ("shift.breaks=[{start='07:00'}]", "shift.breaks[1].minutes: is required"),
        ("shift.weekdays=[]", "shift.weekdays: there is no working day"),
        ("shift.weekdays=['mon','funday']", "shift.weekdays[2]: must be one of mon, tue"),
        ("shift.weekdays=mon", "shift.weekdays: must be a list in square brackets"),
        ("shift.closed=['2026-02-30']", "shift.closed[1]: must be a date"),
        ("shift.closed=[2026-12-25]", "shift.closed: the orders have no dates, so shift.first_day"),
        ("shift={days=2,weekdays=['sat']}", "shift.days: there is no working day in 2 days"),
        ("shift.crews=[{start='06:00',hours=8}]", "shift.crews: each crew has its own hours"),
        ("shift={crews=[]}", "shift.crews: list from 1 to 24 crews"),
        ("shift={crews=[{start='06:00',hours=25}]}", "shift.crews[1].hours: 25 is over the limit"),
        ("shift={crews=[{start='06:00',hours=8,weekdays=[]}]}", "crews[1].weekdays: there is no"),
        (
            "shift={crews=[{name='a',start='06:00',hours=8},{name='A',start='09:00',hours=8}]}",
            "shift.crews[2].name: 'A' is listed twice",
        ),
        (
            "shift={crews=[{start='06:00',hours=2,breaks=[{start='09:00',minutes=5}]}]}",
            "shift.crews[1].breaks: the break at 09:00 is not within",
        ),
        ("shift.crews.late.forklifts=2", "the scenario has no crews"),
        ("shift.overtime_h=-1", "shift.overtime_h: must be at least 0"),
        ("fleet.availability=91", "fleet.availability: 91 is over the limit of 1"),
        ("demand.orders_per_hour=[5]", "demand.orders_per_hour: 1 rates for a shift of 2 hours"),
        ("demand.orders_per_hour=[5,-1]", "demand.orders_per_hour[2]: must be at least 0"),
        (
            "demand.orders_per_hour=1e12",
            "demand.orders_per_hour: 1000000000000.0 is over the limit",
        ),
        ("demand.orders_per_hour=1e6", "over the limit of 5,000,000 lines"),
        (
            "demand.orders_per_hour=none",
            "demand.orders_per_hour: is required where there is no orders.file",
        ),
        (
            "demand.lines_per_order={min=5,max=2}",
            "demand.lines_per_order: min (5) is above max (2)",
        ),
        ("demand.spread=normal", "demand.spread: must be 'uniform', 'skewed' or 'abc'"),
        ("dispatch.rule=earliest-due", "dispatch.rule: earliest-due needs"),
        ("costs.overtime_per_h=5", "costs.forklift_per_h: is required"),
        ("routing.strategy=serach", "did you mean search?"),
        (
            "routing.strategy=midpoint",
            "midpoint cannot serve one-way aisles; these can: search, exact, naive",
        ),
        ("orders.file=missing.csv", "missing.csv: cannot be read"),
    ],
)
def test_a_bad_setting_exits_2_with_one_message_that_names_it(cli, assignment, message):
    outcome = cli("run", generated(), "--set", assignment, "--json")
    assert (outcome.status, outcome.out, len(outcome.err.splitlines())) == (2, "", 1)
    assert message in outcome.err


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "site.toml: warehouse: is required"),
        (GENERATED.replace("aisles", "aisels"), "did you mean warehouse.aisles?"),
        ('"" = 1' + GENERATED, "unknown key"),
        ("[fleet\n", "site.toml: not valid TOML"),
        ('[orders]\nfile = "C:\\data\\orders.csv"\n', "write a Windows path with /"),
    ],
)
def test_a_bad_scenario_file(content, message):
    with pytest.raises(scenarios.InputError) as refusal:
        scenarios.load(write("site.toml", content))
    assert message in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_by_notepad(encoding):
    text = f"# Lager Süd\n{GENERATED}".replace("\n", "\r\n")
    assert scenarios.load(write("site.toml", text.encode(encoding)))._built.model.layout.aisles == 6


def test_a_night_shift_with_a_break_after_midnight_and_lifting():
    keys = {
        "shift.start": "23:00",
        "shift.breaks": [{"start": "00:15", "minutes": 10}],
        "warehouse.level_height_m": 1.5,
        "fleet.lift_speed_m_s": 0.5,
        "fleet.forklifts": np.int64(2),
    }
    model = scenarios.load(generated(), overrides=keys)._built.model
    assert model.calendar.crews[0].breaks == ((4500, 600),)
    assert (model.picker.lift_level_s, model.fleet.forklifts) == (6, 2)


def test_files_are_relative_to_the_scenario_and_flags_to_the_working_folder(
    cli, folder, monkeypatch
):
    by_hand()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    write("orders.csv", "order,aisle,position\nZ,1,1\n")
    assert cli("run", "../site.toml", "--json").json["kpis"]["orders_arrived"] == 2
    assert (
        cli("run", "../site.toml", "--orders", "orders.csv", "--json").json["kpis"][
            "orders_arrived"
        ]
        == 1
    )


@pytest.mark.parametrize("name", ["thesis", "narrow-aisle", "e-commerce", "two-crews"])
def test_bundled_scenarios_run_and_keep_up(name):
    kpis = scenarios.run(name).kpis
    assert kpis["orders_completed"] > 0.9 * kpis["orders_arrived"] > 10
    assert not kpis["overloaded"]


@pytest.mark.parametrize("letter", "tnbrf")
@pytest.mark.parametrize(
    ("lines", "key"),
    [
        ('[orders]\nfile = "PATH.csv"', "orders.file"),
        ('[orders]\nfile = ["a.csv", "PATH.csv"]', "orders.file"),
        ('[orders]\nfile = "a.csv"\nitems = "PATH.csv"', "orders.items"),
        ('[[pallets.flows]]\nfile = "PATH.csv"', "pallets.flows.1.file"),
        ('[dispatch]\nrule = "PATH.py:Mine"', "dispatch.rule"),
    ],
)
def test_a_backslash_that_toml_reads_as_an_escape_is_named(cli, lines, key, letter):
    path = f"data\\{letter}oday"
    outcome = cli("run", write("site.toml", GENERATED + lines.replace("PATH", path)))
    assert outcome.status == 2
    assert f'{key}: the backslash in "{path}.' in outcome.err


def test_a_path_with_a_backslash_does_no_harm_once_it_is_replaced(cli):
    write("site.toml", HAND.replace("orders.csv", "data\\today.csv"))
    orders = write("orders.csv", "order,aisle,position\nA,1,20\n")
    assert cli("run", "site.toml", "--orders", orders).status == 0


FLOW = {"from": "depot", "to": "rack", "per_hour": 1}


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("pallets.flows", [FLOW] * 201, "has 201 entries, over the limit of 200"),
        (
            "warehouse.stations",
            {f"door {k}": 1 for k in range(1001)},
            "has 1,001 entries, over the limit of 1,000",
        ),
        ("warehouse.stations.dock", [1, 2, 3], "has 3 entries, over the limit of 2"),
        ("warehouse.stations.dock", [1], "must list at least 2, not [1]"),
        ("fleet.does", [], "must list at least 1, not []"),
        ("costs.currency", "x" * 21, "has 21 characters, over the limit of 20"),
    ],
)
def test_too_many_or_too_few_are_told_plainly(key, value, cause):
    with pytest.raises(scenarios.InputError) as refusal:
        scenarios.load("thesis", overrides={key: value})
    assert str(refusal.value) == f"thesis.toml: {key}: {cause}"
