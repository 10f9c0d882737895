import random
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
import tomlkit

import scenarios
from tests.analysis.waves import IN_TIME, waves
from tests.scenarios.files import write
from tests.shared import SHARED, needs_shared


def fleets(result):
    return {name: day["forklifts"] for name, day in result.to_json()["design_days"].items()}


@pytest.mark.slow
def test_typical_busy_and_peak_days_and_the_day_that_decides():
    counts = [18, 15, 12, 28, 17, 16, 600, 14, 19, 13, 11] + [15, 16] * 5
    result = scenarios.plan(waves(counts), **IN_TIME)
    assert (result.forklifts, fleets(result)) == (60, {"typical": 2, "busy": 3, "peak": 60})
    peak = result.to_json()["design_days"]["peak"]
    assert (peak["date"], peak["lines"]) == ("2026-03-08", 600)
    text = " ".join(result.summary)
    assert "One day decides the answer: Sun 2026-03-08" in text
    assert "Every other day can be done with 3 forklifts." in text
    assert "next to no overtime, and 5.0% of its work would be in time" in text


def test_the_overtime_that_covers_two_days():
    # 100 orders take two forklifts 5,050 s each, which is 1,450 s after a shift of an hour.
    counts = [18, 15, 100, 12, 17, 16, 100, 14, 19, 13]
    text = " ".join(scenarios.plan(waves(counts, shift={"hours": 1}), **IN_TIME).summary)
    assert "Two days decide the answer: Wed 2026-03-04 and Sun 2026-03-08" in text
    assert text.count("0.8 forklift-hours of overtime, 24.2 min after the shift") == 2


def test_a_heavy_day_that_needs_no_more_forklifts_decides_nothing():
    result = scenarios.plan(waves([2, 3, 8, 2, 3, 2, 3, 2, 3, 2]), **IN_TIME)
    assert (result.forklifts, fleets(result)["typical"]) == (1, 1)
    assert "decide" not in " ".join(result.summary)


def test_like_days_decide_nothing_and_have_no_drift():
    result = scenarios.plan(waves([19, 20, 21, 18, 20] * 3), **IN_TIME)
    assert fleets(result) == {"typical": 2, "busy": 3, "peak": 3}
    assert "decide" not in " ".join(result.summary)


@pytest.mark.parametrize(("step", "way", "week"), [(1, "rises", 4), (-1, "falls", 2)])
def test_the_last_week_where_the_volume_drifts(step, way, week):
    result = scenarios.plan(waves(list(range(11, 32))[::step]), **IN_TIME)
    assert fleets(result)["last_week"] == week
    assert result.to_json()["design_days"]["last_week"]["date"] == "2026-03-16"
    assert f"Demand {way}" in " ".join(result.summary)


def test_days_are_ranked_by_their_work_and_not_by_their_lines():
    # Five orders of ten lines take 955 s, and 25 of one line take 2,525 s.
    site = waves([5, 25] + [8] * 8, lines=[10, 1] + [2] * 8)
    assert scenarios.plan(site, **IN_TIME).to_json()["design_days"]["peak"]["lines"] == 25


def test_a_short_file_has_no_design_days_but_can_be_sized_for_one():
    site = waves([15, 35, 25])
    assert "design_days" not in scenarios.plan(site, **IN_TIME).to_json()
    days = {"typical": 3, "peak": 4, "2026-03-02": 2, date(2026, 3, 4): 3}
    for day, forklifts in days.items():
        result = scenarios.plan(site, design_day=day, **IN_TIME)
        assert result.forklifts == forklifts
    assert result.summary[0].startswith("If every day is like Wed 2026-03-04, you need 3")
    assert result.tables["days"]["orders"].tolist() == [25]


@pytest.mark.parametrize(
    "more",
    [
        {"shift": {"weekdays": ["mon", "tue", "wed", "thu", "fri"]}},
        {"fleet": {"pick_cv": 0.5}, "shift": {"overtime_h": 1, "hours": 2}},
        {
            "pallets": {"flows": [{"from": "depot", "to": "rack", "per_hour": 3}]},
            "shift": {"hours": 2},
        },
    ],
)
@pytest.mark.slow
def test_a_design_day_has_the_fleet_of_a_file_that_holds_only_that_day(more):
    rng, header = random.Random(2), "order,time,aisle,position\n"
    rows = [
        f"{day}-{k},2026-03-{day:02d} 0{rng.choice([6, 7])}:{rng.randrange(60):02d},"
        f"{rng.randint(1, 6)},{rng.randint(1, 39)}\n"
        for day in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13)
        for k in range(rng.randint(40, 130))
    ]
    floor = {"aisles": 6, "aisle_length_m": 40, "aisle_pitch_m": 3}
    keys = {"warehouse": floor, "routing": {"strategy": "sorted"}, "orders": {"file": "o.csv"}}
    site, target = write("s.toml", tomlkit.dumps(keys | more)), {"lead_time_min": 8, "jobs": 1}
    write("o.csv", header + "".join(rows))
    days = scenarios.plan(site, replications=3, **target).to_json()["design_days"]
    assert days["peak"]["forklifts"] > 1
    for day in days.values():
        write("o.csv", header + "".join(row for row in rows if day["date"] in row))
        assert scenarios.plan(site, replications=3, **target).forklifts == day["forklifts"]


def test_the_days_of_a_plan_are_those_of_the_file():
    weekdays = {"weekdays": ["mon", "tue", "wed", "thu", "fri"]}
    result = scenarios.plan(
        waves([10, 20, 30], shift=weekdays), lead_time_min=17, service_level=0.8
    )
    days, candidates = result.tables["days"], result.tables["candidates"]
    assert list(map(str, days["date"])) == ["2026-03-02", "2026-03-03", "2026-03-04"]
    assert (result.forklifts, days["orders"].tolist()) == (2, [10, 20, 30])
    assert days["service_level"].tolist() == pytest.approx([1, 1, 2 / 3])
    assert days["work_h"].tolist() == pytest.approx([n * 101 / 3600 for n in (10, 20, 30)])
    arrived = candidates.query("kpi == 'orders_arrived'")["mean"].tolist()
    assert arrived == pytest.approx([60] * len(arrived))
    assert "timeline" not in [chart.name for chart in result.charts()]


def test_a_file_starts_with_no_backlog_and_carries_its_own_from_day_to_day():
    # One forklift does 36 orders in a day of an hour. The heavy day leaves 114, and each day after
    # it clears 16 of them, so the file ends with 34.
    site = waves([20] * 12 + [150] + [20] * 5, shift={"hours": 1})
    result = scenarios.plan(site, lead_time_min=60 * 24 * 9, service_level=1, jobs=1)
    backlog = result.tables["days"]["backlog"].tolist()
    assert (result.forklifts, backlog[:-1]) == (1, [0] * 12 + [114, 98, 82, 66, 50])
    assert backlog[-1] == 35  # The run ends with the shift, while the last tour is under way.


def test_a_design_day_is_worked_by_its_own_crews_and_priced_over_the_sites_week():
    crews = [
        {"name": "week", "start": "06:00", "hours": 8, "weekdays": ["mon", "tue", "wed", "thu"]},
        {"name": "friday", "start": "06:00", "hours": 0.5, "weekdays": ["fri"]},
    ]
    site = waves([15, 15, 35, 15, 5, 0, 0] * 2, shift={"crews": crews}, costs={"forklift_per_h": 7})
    peak = scenarios.plan(site, **IN_TIME).to_json()["design_days"]["peak"]
    assert peak["crews"] == {"week": 4, "friday": 0}
    assert peak["cost_per_year"] == pytest.approx(4 * 8 * 7 * 365 * 5 / 7)
    friday = scenarios.plan(site, design_day="2026-03-06", **IN_TIME).to_json()
    assert friday["crews"] == {"week": 0, "friday": 1}


def test_the_other_days_are_each_tried_since_a_light_one_may_need_most():
    # The days of 40 orders have them in four waves. One of 25 has them all at once.
    site = waves([0, 25, 0, 0, 0, 0, 200])
    days = [day for day in range(2, 13) if day not in (3, 8)]
    rows = (f"{d}x{k},2026-03-{d:02d} {6 + k % 4:02d}:00,1,20\n" for d in days for k in range(40))
    write("site.csv", Path("site.csv").read_text() + "".join(rows))
    assert "Every other day can be done with 3 forklifts." in " ".join(
        scenarios.plan(site, **IN_TIME).summary
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["site.toml", "--design-day", "2026-04-01"], "no work on 2026-04-01; its days run from"),
        (["site.toml", "--design-day", "friday"], "must be typical, busy, peak or a date"),
        (["--design-day", "peak"], "generates its demand"),
        (["--scales", "1,0"], "--scales: each must be a number above 0, not 0"),
        (["--scales", "1,-2"], "not -2"),
        (["--scales", "1,x"], "not 'x'"),
        (["--scales", "nan"], "not nan"),
        (["--scales", "1e9"], "over the limit"),
        (["--headroom", "--sensitivity"], "give one or the other"),
    ],
)
def test_refusals(cli, words, message):
    waves([5, 5])
    outcome = cli("plan", *words)
    assert (outcome.status, message in outcome.err) == (2, True), outcome.err


def in_time(site, forklifts, orders=None):
    """The share of orders that a plain `run` does within half an hour."""
    scenario = scenarios.load(site, orders=orders, overrides={"fleet.forklifts": forklifts})
    done = scenarios.run(scenario).tables["orders"]
    return (done["done_s"] - done["arrival_s"] <= 1800).mean()


@needs_shared
@pytest.mark.slow
@pytest.mark.parametrize(("name", "design"), [("peak-day", "peak"), ("growth", "last_week")])
def test_plain_runs_confirm_the_fleets_for_the_reference_files(name, design):
    site = SHARED / "faults" / "sizing" / f"{name}.toml"
    result, lines = scenarios.plan(site, jobs=1), pd.read_csv(site.with_suffix(".csv"))
    assert in_time(site, result.forklifts - 1) < 0.95 <= in_time(site, result.forklifts)

    found, dates = result.to_json()["design_days"][design], lines["time"].str[:10]
    if design == "peak":
        own = lines[dates == dates.mode()[0]]
        assert f"One day decides the answer: Fri {dates.mode()[0]}" in " ".join(result.summary)
    else:
        own = lines[dates.isin(sorted(set(dates))[-5:])]
    assert found["date"] == own["time"].min()[:10]
    fleet = found["forklifts"]
    assert in_time(site, fleet - 1, own) < 0.95 <= in_time(site, fleet, own)
