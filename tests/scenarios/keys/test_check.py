"""A key that is wrong gets one message, which names it."""

import tomllib
from datetime import datetime
from functools import partial

import pandas as pd
import pytest

import scenarios
from tests.scenarios.files import GENERATED, generated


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
        ("demand.between=['06:00','25:00']", "demand.between: must be a time of day"),
        ("demand.between=['24:00','06:00']", "demand.between: must be a time of day"),
        ("demand.between=['06:00']", "demand.between: must be two times of day"),
        ("demand.between=['06:00','6:00']", "demand.between: begins and ends at 06:00"),
        (
            "demand.between=['06:00','09:00'] demand.orders_per_hour=[1,2]",
            "2 rates for the 3 hours of between",
        ),
        (
            "pallets.flows=[{file='x.csv',between=['06:00','09:00']}]",
            "flows[1].between: is for generated flows",
        ),
        ("costs.truck_per_year=-1", "costs.truck_per_year: must be at least 0"),
        ("costs.days_a_year=367", "costs.days_a_year: 367 is over the limit of 366"),
        ("costs.premiums=[{factor=2}]", "costs.premiums[1]: has neither between nor weekdays"),
        (
            "costs.premiums=[{factor=0.25,weekdays=['sat']}]",
            "premiums[1].factor: must be at least 1",
        ),
        ("costs.premiums=[{factor=2,between=['22:00','30:00']}]", "].between: must be a time"),
        (
            "costs.premiums=[{factor=2,weekdays=['sat']}]",
            "costs.forklift_per_h: is required with costs.premiums",
        ),
        ("stacking.classes=['a','A']", "stacking.classes: 'A' is listed twice"),
        ("stacking.classes=[]", "stacking.classes: list the classes"),
        ("stacking.never_on=[['a','b']]", "stacking.classes: is required"),
        ("stacking={classes=['a'],never_on=[['a','eggs']]}", "never_on: 'eggs' is not one of"),
        ("stacking={classes=['a'],never_on=[['a']]}", "is not a pair"),
        ("stacking.classes=['a'] demand.stack_class={eggs=1}", "demand.stack_class: 'eggs'"),
        ("stacking.classes=['a'] routing.strategy=heuristic", "heuristic cannot honour [stacking]"),
        ("fleet.capacity_m3=1 demand.volume_m3=2", "a line may take up 2 m3"),
        ("routing.strategy=serach", "did you mean search?"),
        (
            "routing.strategy=midpoint",
            "midpoint cannot serve one-way aisles; these can: search, exact, naive",
        ),
        ("orders.file=missing.csv", "missing.csv: cannot be read"),
    ],
)
def test_a_bad_setting_exits_2_with_one_message_that_names_it(cli, assignment, message):
    flags = (f"--set={own}" for own in assignment.split())
    outcome = cli("run", generated(), *flags, "--json")
    assert (outcome.status, outcome.out, len(outcome.err.splitlines())) == (2, "", 1)
    assert message in outcome.err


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


@pytest.mark.parametrize(
    "midnight", [pd.Timestamp, datetime.fromisoformat, partial(pd.Timestamp, tz="Asia/Tokyo")]
)
@pytest.mark.parametrize("several", [list, pd.Series, pd.DatetimeIndex])
def test_a_midnight_from_python_is_its_date(midnight, several):
    shift = {"first_day": midnight("2026-03-02"), "closed": several([midnight("2026-03-03")])}
    read = scenarios.load(tomllib.loads(GENERATED) | {"shift": shift}).settings["shift"]
    assert (read["first_day"], read["closed"]) == ("2026-03-02", ["2026-03-03"])


def test_another_time_of_day_is_no_date():
    with pytest.raises(scenarios.InputError, match=r"shift\.first_day: must be a date"):
        scenarios.load(generated(), overrides={"shift.first_day": pd.Timestamp("2026-03-02 06:00")})
