"""A year with seasons, by hand. An order takes 101 s, so n orders in 17 min need n / 10 trucks."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from analysis.sizing import plan as planning
from tests.analysis.waves import waves
from tests.scenarios.files import FIVE_DAYS

TARGET = {"lead_time_min": 17, "jobs": 1}
PEAK = {"months": {"nov": 3, "dec": 2}}
PRICES = {"forklift_per_h": 10, "truck_per_year": 6000, "days_a_year": 240}
OTHERS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct"]


def site(demand=PEAK, costs=PRICES, days=(20,), shift=None, **sections):
    shift = {"weekdays": FIVE_DAYS} | (shift or {})
    return waves(days, demand=demand, costs=costs, shift=shift, **sections)


def by_month(found, key="forklifts"):
    return [row[key] for row in found["by_month"]]


def test_a_peak_month_with_its_headcount_and_its_costs_by_kind():
    crew = {"start": "06:00", "hours": 8}
    scenario = site(
        lines=[2],  # A second pick makes it 111 s, so ten orders take 18.5 min.
        shift={"crews": [crew | {"name": "pick"}, crew | {"name": "pack", "truck": "packer"}]},
        trucks={"packer": {"on_foot": True, "does": ["packing"], "forklift_per_h": 5}},
        packing={"order_s": 1},
        costs=PRICES | {"premiums": [{"between": ["06:00", "08:00"], "factor": 2}]},
    )
    result = scenarios.plan(scenario, lead_time_min=19, jobs=1, out="out")
    found = result.to_json()
    assert by_month(found, "month") == [*OTHERS, "nov", "dec"]
    assert by_month(found, "scale") == [1] * 10 + [3, 2]
    assert by_month(found, "crews") == [{"pick": n, "pack": 1} for n in [2] * 10 + [6, 4]]
    # Three, seven and five people work 40 hours, of which one person gives 36.
    assert by_month(found, "headcount") == [4] * 10 + [8, 6]
    assert (found["forklifts"], found["headcount"], found["trucks"]) == (6, 8, {"fleet": 6})
    # A month has 20 days, and the premium makes a shift 10 paid hours.
    pickers, packers, trucks = (10 * 2 + 6 + 4) * 20 * 10 * 10, 12 * 20 * 10 * 5, 6 * 6000
    nothing = dict.fromkeys(("overtime", "places", "floor", "doors"), 0)
    items = {"total": 108_000, "shifts": pickers + packers, "trucks": trucks} | nothing
    assert found["costs"] == pytest.approx(items)
    orders = 20 * (10 * 20 + 60 + 40)
    assert found["work"]["picking"] == pytest.approx(
        {"jobs": 60, "hours": 60 * 111 / 3600, "jobs_per_year": orders, "cost_per_year": 96_000}
        | {"cost_per_job": 16, "cost_per_line": 8, "cost_per_order": 18}
    )
    assert found["work"]["packing"]["cost_per_job"] == pytest.approx(2)
    told = " ".join(result.summary)
    assert told.startswith("In Nov, at 300% of the demand, you need 6 forklifts")
    assert "The fleet costs 108,000 in a year of 240 working days" in told
    assert "An order costs 18.00 to pick and pack, and a line 8.00 to pick." in told
    assert all("Cost a year" not in v.rows[0] for v in result.views() if v.title == "Candidates")
    assert pd.read_csv("out/by_month.csv")["crew_cost"].sum() == pytest.approx(pickers + packers)
    assert Path("out/by_month.png").exists()
    assert tomllib.loads(Path("out/scenario.toml").read_text())["demand"]["months"]["nov"] == 3


@pytest.mark.parametrize(
    ("shift", "people"),
    [
        ({}, 4),  # 120 hours at 36 each.
        ({"absence": 0}, 3),
        ({"contract_h": 20, "absence": 0.4}, 10),
        ({"hours": 2}, 3),  # One could do the 30 hours, but three must come at once.
        ({"weekdays": "none", "breaks": [{"start": "09:00", "minutes": 90}]}, 5),
    ],
)
def test_every_plan_has_a_headcount(shift, people):
    found = scenarios.plan(site({}, {}, [30], shift), **TARGET).to_json()
    assert (found["headcount"], "by_month" in found, found["unfinished"]) == (people, False, False)


def test_equal_months_are_sized_once_and_all_may_be_below_1(monkeypatch):
    sized, studied = [], planning.studied
    smallest = planning.smallest

    def noted(function):
        return lambda model, **more: sized.append(model.demand.scale) or function(model, **more)

    monkeypatch.setattr(planning, "studied", noted(studied))
    monkeypatch.setattr(planning, "smallest", noted(smallest))
    months = dict.fromkeys(OTHERS, 0.25) | {"nov": 0.5, "dec": 0.5}
    found = scenarios.plan(site({"scale": 4, "months": months}), **TARGET).to_json()
    assert (by_month(found), found["forklifts"], sized) == ([2] * 10 + [4, 4], 4, [2, 1])


def test_scales_and_assumptions_have_the_largest_months_fleet_and_the_years_cost():
    scenario = site({"months": {"nov": 2}}, fleet={"pick_s": 0, "unload_s": 0})  # 86 s an order.
    result = scenarios.plan(scenario, lead_time_min=14.5, jobs=1, scales=[1, 2], sensitivity=True)
    found = result.to_json()

    def year(usual, peak):
        return {"forklifts": peak, "cost_per_year": (11 * usual + peak) * 1600 + peak * 6000}

    slower = next(row for row in found["sensitivity"] if row["tried"] == 0.8)  # Eight in time.
    for row, own in zip([*found["by_scale"], slower], [(2, 4), (4, 8), (3, 5)], strict=True):
        assert {key: row[key] for key in year(*own)} == pytest.approx(year(*own))


def test_design_days_are_those_of_the_largest_month_and_price_no_year():
    days = [10, 10, 10, 10, 20, 0, 0, 10, 10, 10, 10, 10]
    found = scenarios.plan(site({"months": {"nov": 2}}, days=days), design_day="peak", **TARGET)
    found = found.to_json()
    assert by_month(found) == [2] * 10 + [4, 2]
    assert found["costs"]["total"] == pytest.approx(26 * 1600 + 4 * 6000)
    typical = found["design_days"]["typical"]
    assert (typical["forklifts"], typical["cost_per_year"]) == (2, None)


def with_overtime(months, truck_per_year):
    """Each forklift does 35 orders in its hour. Hours are free, and overtime is 1 a second."""
    prices = {"forklift_per_h": 0, "overtime_per_h": 3600, "truck_per_year": truck_per_year}
    shift = {"hours": 1, "overtime_h": 2}
    scenario = site({"months": months}, prices | {"days_a_year": 240}, [40], shift)
    return scenarios.plan(scenario, lead_time_min=600, jobs=1).to_json()


def test_a_quiet_month_uses_a_truck_that_is_owned_anyway():
    # November's 280 orders need three. Alone, another month would rather pay 440 s a day.
    found = with_overtime({"nov": 7}, 1e6)
    assert (by_month(found), found["trucks"]) == ([2] * 10 + [3, 2], {"fleet": 3})


def test_one_month_does_not_buy_a_truck_that_would_need_a_year_to_pay():
    # A second truck would save November 20 days of 440 s.
    months = dict.fromkeys([*OTHERS, "dec"], 0.5)
    assert with_overtime(months, 9000)["costs"]["total"] == pytest.approx(9000 + 8800)
    assert with_overtime(months, 8000)["costs"]["total"] == pytest.approx(2 * 8000)


def test_two_months_together_buy_a_truck_that_neither_would():
    # It saves 8,800 in November and, with 39 orders, 6,780 in December.
    found = with_overtime(dict.fromkeys(OTHERS, 0.5) | {"dec": 0.975}, 12_000)
    assert (by_month(found), found["costs"]["total"]) == ([1] * 10 + [2, 2], 24_000)


def test_a_month_that_no_fleet_can_do_leaves_the_year_without_a_cost():
    result = scenarios.plan(site(), max_forklifts=5, out="out", **TARGET)
    found = result.to_json()
    assert by_month(found) == [2] * 10 + [None, 4]
    assert [found[key] for key in ("forklifts", "trucks", "costs", "headcount")] == [None] * 4
    assert result.summary[0].startswith("In Nov, at 300% of the demand, no fleet of up to 5")
    assert not any("could not be drawn" in note for note in result.notes)


def test_other_commands_say_that_they_leave_out_the_months():
    ran = scenarios.run(site())
    assert ran.kpis["cost_per_year"] == pytest.approx(240 * 80 + 6000)
    assert any("like these, with no seasons" in sentence for sentence in ran.summary)
    swept = scenarios.sweep(site(), {"fleet.forklifts": [1, 2]}, jobs=1)
    planned = scenarios.plan(site(), **TARGET)
    told = [any("demand.months" in note for note in own.notes) for own in (ran, swept, planned)]
    assert told == [True, True, False]


@pytest.mark.parametrize(
    ("setting", "error"),
    [
        ("demand.months={ nvo = 2 }", "demand.months.nvo: is no month; the months are jan, feb,"),
        ("demand.months.nov=0", "demand.months.nov: must be greater than 0"),
        ("demand.months=[1, 2]", "demand.months: must be a section or table"),
        ("demand.months.aug=1e-5", "demand.months.aug: 1e-05 times the demand leaves none"),
        ("demand.months.may=1000", "demand.months.may: 1000 times the demand is 8,000,000 lines"),
        ("shift.absence=1", "shift.absence: must be less than 1"),
        ("shift.contract_h=0", "shift.contract_h: must be at least 1"),
    ],
)
def test_bad_input_names_its_key(cli, setting, error):
    outcome = cli("plan", site({"scale": 400}), "--set", setting)
    assert (outcome.status, error in outcome.err) == (2, True), outcome.err
