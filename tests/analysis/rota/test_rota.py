"""`plan --rota`, on sites whose best rota can be worked out by hand."""

import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import tomlkit

import scenarios
from analysis.replications.study import Study
from analysis.rota import search
from analysis.rota.cover import cover
from analysis.rota.looks import _Duties
from analysis.sizing.sketch import Sketch
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge
from scenarios.assembly.rota import rules_of, with_crews
from tests.analysis.rota import sites
from tests.scenarios.files import FIVE_DAYS, H, generated
from tests.shared import SHARED

MONDAY = "2026-03-02"


def site(hours, *, days=(MONDAY,), promise_min=30, **keys):
    """Each order takes ten minutes. `hours` gives how many come, evenly, in each hour."""
    rows = [
        f"{day} {hour:02d}:{60 * k // count:02d},{k % 2 + 1},0"
        for day in days
        for hour, count in hours.items()
        for k in range(count)
    ]
    lines = (f"{k},{row}\n" for k, row in enumerate(rows))
    Path("orders.csv").write_text("order,time,aisle,position\n" + "".join(lines))
    document = {
        "warehouse": {"aisles": 2, "aisle_length_m": 1, "aisle_pitch_m": 1},
        "fleet": {"speed_m_s": 100, "pick_s": 590, "unload_s": 5, "aisle_blocking": False},
        "shift": {"start": "00:00", "hours": 24},
        "rota": {"break_min": 0},
        "orders": {"file": "orders.csv"},
        "routing": {"strategy": "sorted"},
        "dispatch": {"promise_min": promise_min} if promise_min else {},
    }
    for section, own in keys.items():
        document[section] = own if section == "shift" else document.get(section, {}) | own
    Path("site.toml").write_text(tomlkit.dumps(document))
    return "site.toml"


def planned(scenario, **flags):
    return scenarios.plan(scenario, rota=True, jobs=1, **{"service_level": 0.99} | flags)


def shifts(result):
    return sorted((crew["start"], crew["hours"], crew["forklifts"]) for crew in result.rota)


def steady(first, last, count):
    return dict.fromkeys(range(first, last), count)


TWO_LEVELS = steady(5, 13, 18) | steady(13, 21, 6)


def test_the_shifts_follow_the_work_and_the_saving_is_against_the_sites_own_crews():
    result = planned(site(TWO_LEVELS, promise_min=15))
    found = result.to_json()
    assert shifts(result) == [("05:00", 8, 3), ("13:00", 8, 1)]
    assert (found["forklifts"], found["forklift_hours_a_week"]) == (3, 7 * 32)
    assert found["own_crews"]["forklift_hours_a_week"] == 3 * 168
    assert found["saving"] == {"forklift_hours_a_week": 280, "cost_per_year": None}
    assert list(found["crews"].values()) == [3, 1]
    assert found["headcount"] == 7  # 224 h over 36.
    assert (
        result.tables["hours"]["forklifts"][:24].tolist() == [0] * 5 + [3] * 8 + [1] * 8 + [0] * 3
    )
    assert "The rota saves 280 hours a week (56%)." in result.summary


def test_work_waits_until_it_is_due():
    result = planned(site({2: 24, 8: 23}, promise_min=8 * 60))
    assert [own[1:] for own in shifts(result)] == [(8, 1)]


def test_lengths_are_chosen_and_only_long_shifts_have_a_break():
    keys = {"hours": [2, 7], "break_min": 20}
    result = planned(site(steady(6, 13, 4) | {20: 6, 21: 6}, promise_min=40, rota=keys))
    assert shifts(result) == [("06:00", 7, 1), ("20:00", 2, 1)]
    assert [crew["breaks"] for crew in result.rota] == [[{"start": "09:20", "minutes": 20}], []]


def test_premiums_move_the_work_to_the_cheap_hours():
    costs = {"forklift_per_h": 10, "premiums": [{"between": ["17:00", "09:00"], "factor": 2}]}
    result = planned(site({3: 40}, promise_min=20 * 60, costs=costs))
    assert shifts(result) == [("09:00", 8, 1)]
    assert result.to_json()["costs"]["total"] == pytest.approx(365 * 8 * 10)


def test_crews_follow_each_other_where_a_truck_is_dear():
    costs = {"forklift_per_h": 10, "premiums": [{"between": ["14:00", "06:00"], "factor": 1.5}]}
    cheap, dear = (
        planned(site({6: 96}, promise_min=17 * 60, costs=costs | {"truck_per_year": price}))
        for price in (14_000, 15_000)  # A late shift's premium is 365 x 8 x 5 = 14,600 a year.
    )
    assert shifts(cheap) == [("06:00", 8, 2)]
    assert shifts(dear) == [("06:00", 8, 1), ("14:00", 8, 1)]
    paid = dear.to_json()["costs"]
    assert (paid["shifts"], paid["trucks"]) == pytest.approx((365 * 8 * 25, 15_000))


@pytest.mark.parametrize(("overtime_per_h", "people"), [(15, 1), (60, 2)])
def test_overtime_is_weighed_against_a_further_shift(overtime_per_h, people):
    shift = {"start": "06:00", "hours": 12, "overtime_h": 3}
    costs = {"forklift_per_h": 10, "overtime_per_h": overtime_per_h}
    result = planned(site({6: 60}, promise_min=12 * 60, shift=shift, costs=costs))
    # Ten hours of work take two of overtime, or a second shift, which costs 80.
    assert sum(crew["forklifts"] for crew in result.rota) == people


def test_work_that_takes_longer_than_it_may_is_not_blamed_on_the_hours():
    found = planned(site(steady(6, 14, 3), promise_min=8)).to_json()
    assert (found["rota"], found["bottleneck"]) == (None, "tour")


def test_the_most_forklifts_hold():
    result = planned(site({6: 96}, promise_min=17 * 60), max_forklifts=1)
    assert (result.forklifts, result.to_json()["forklift_hours_a_week"]) == (1, 7 * 16)
    found = planned(site(TWO_LEVELS), max_forklifts=2).to_json()
    assert (found["rota"], found["forklifts"], found["bottleneck"]) == (None, None, "forklifts")


def test_weekdays_get_their_own_people_only_if_the_file_shows_them_all():
    def people(days):
        scenario = site(steady(8, 16, 6), days=days, shift={"weekdays": FIVE_DAYS, "hours": 16})
        with Path("orders.csv").open("a") as file:
            file.writelines(f"x{k},{MONDAY} {8 + k // 6:02d}:{k % 6}5,1,0\n" for k in range(48))
        return [(crew["weekdays"], crew["forklifts"]) for crew in planned(scenario).rota]

    week = [f"2026-03-0{day}" for day in range(2, 7)]
    assert people(week) == [(["mon"], 2), (FIVE_DAYS[1:], 1)]
    assert people(week[:3]) == [(FIVE_DAYS, 2)]


def test_fridays_work_is_not_left_to_a_monday_that_has_its_own():
    week = [f"2026-03-0{day}" for day in range(2, 7)]
    shift = {"weekdays": FIVE_DAYS, "start": "08:00", "hours": 8.5}
    scenario = site(steady(8, 16, 5), days=week, shift=shift)
    with Path("orders.csv").open("a") as file:  # A run could leave these to an empty Monday.
        file.writelines(f"x{k},{week[4]} 15:59,1,0\n" for k in range(12))
    found = planned(scenario, service_level=0.9).to_json()
    # With 40 hours only those twelve are late in a run, but they would hold up a whole Monday.
    assert found["forklift_hours_a_week"] == 48


def test_packers_come_after_the_picking_and_own_no_truck():
    hours = {"start": "06:00", "hours": 16}
    scenario = site(
        {6: 24},
        promise_min=9 * 60,
        shift={"crews": [hours, hours | {"truck": "packer"}]},
        trucks={"packer": {"on_foot": True, "does": "packing"}},
        packing={"order_s": 295},
        rota={"hours": [2, 4]},
        costs={
            "forklift_per_h": 10,
            "truck_per_year": 5000,
            "premiums": [{"between": ["08:00", "06:00"], "factor": 1.1}],
        },
    )
    result = planned(scenario)
    picking, packing = result.rota
    assert (picking["start"], picking["hours"], picking["forklifts"]) == ("06:00", 4, 1)
    assert (packing["truck"], packing["hours"], packing["forklifts"]) == ("packer", 2, 1)
    assert packing["start"] >= "08:00"  # Earlier is cheaper, but the picking ends at 09:58.
    assert result.to_json()["costs"]["trucks"] == 5000


def test_a_type_that_the_site_can_do_without_gets_no_crew():
    hours = {"start": "06:00", "hours": 16}
    shift = {"crews": [hours | {"truck": "dear"}, hours]}
    keys = {"trucks": {"dear": {"forklift_per_h": 50}}, "costs": {"forklift_per_h": 10}}
    [crew] = planned(site(steady(8, 16, 6), shift=shift, **keys)).rota
    assert "truck" not in crew


def test_the_sites_own_crews_stay_if_they_keep_the_rules_and_nothing_is_cheaper():
    crew = {"name": "day", "start": "08:00", "hours": 8}
    shift = {"crews": [crew | {"breaks": [{"start": "12:00", "minutes": 30}]}]}
    hours = steady(8, 12, 6) | steady(13, 16, 6)
    result = planned(site(hours, promise_min=15, shift=shift, rota={"break_min": 30}))
    assert [(own["name"], own["forklifts"]) for own in result.rota] == [("day", 1)]
    assert "No cheaper rota was found." in result.summary


def test_a_dearer_rota_says_that_the_sites_own_crews_break_the_rules():
    result = planned(site(steady(8, 12, 6), shift={"start": "08:00", "hours": 4}))
    assert result.to_json()["saving"]["forklift_hours_a_week"] == -28
    assert "adds 28 hours a week (100%). Those crews do not keep to [rota]" in result.summary[2]


def test_a_rota_is_found_where_the_sites_own_crews_cannot_meet_the_target():
    result = planned(site(steady(12, 20, 6), promise_min=15, shift={"start": "06:00", "hours": 8}))
    assert shifts(result) == [("12:00", 8, 1)]
    assert result.to_json()["own_crews"] is None
    assert "own crews cannot meet the target at any size, as 75% of the" in result.summary[1]


@pytest.mark.slow
def test_work_that_falls_due_when_nobody_may_work_is_named():
    keys = {"between": ["06:00", "22:00"]}
    result = planned(site({2: 6} | steady(8, 11, 6), rota=keys), out="out")
    assert (result.rota, result.to_json()["bottleneck"]) == (None, "off_duty")
    assert result.summary[1].startswith("25% of the orders fall due when nobody may work.")
    assert "between 06:00 and 22:00" in result.summary[1]
    assert not Path("out/rota.toml").exists()


@pytest.mark.parametrize("design_day", [None, MONDAY])
def test_work_that_only_comes_after_the_sites_shift_gets_an_evening_crew(design_day):
    scenario = site(steady(15, 23, 6), promise_min=15, shift={"start": "06:00", "hours": 8})
    result = planned(scenario, design_day=design_day)
    assert shifts(result) == [("15:00", 8, 1)]
    assert (MONDAY in result.summary[0]) == bool(design_day)


def test_too_few_shifts_are_named():
    result = planned(site(TWO_LEVELS, rota={"most_shifts": 1}))
    assert (result.rota, result.to_json()["bottleneck"]) == (None, "off_duty")
    assert any("[rota] allows 1 shift a day of 8 hours" in text for text in result.summary)


@pytest.mark.slow
def test_rota_toml_runs_from_its_folder_and_gives_what_was_said(cli, monkeypatch):
    site(steady(3, 11, 6), shift={"start": "06:00", "hours": 8}, costs={"forklift_per_h": 10})
    before = scenarios.run("site.toml").tables["orders"]
    said = cli("plan", "site.toml", "--rota", "--jobs", 1, "--out", "out", "--json").json
    monkeypatch.chdir("out")
    assert tomllib.loads(Path("rota.toml").read_text())["shift"]["crews"] == said["rota"]
    assert "--rota" in Path("scenario.toml").read_text()
    assert {"rota.csv", "hours.png"} <= {path.name for path in Path().iterdir()}
    after = scenarios.run("rota.toml")
    orders, moments = after.tables["orders"], ["arrival_time", "due_time"]
    assert orders[moments].equals(before[moments])
    assert (orders["done_s"] <= orders["due_s"]).all()
    assert after.to_json()["costs"] == pytest.approx(said["costs"])


def test_orders_with_only_a_date_stay_due_when_the_sites_day_ended():
    scenario = site({}, promise_min=None, shift={"start": "07:00", "hours": 4}, rota={"hours": [4]})
    Path("orders.csv").write_text(
        "order,time,aisle,position\n" + "".join(f"{k},{MONDAY},1,0\n" for k in range(48))
    )
    assert shifts(planned(scenario)) == [("07:00", 4, 2)]


def test_days_that_open_at_other_times_keep_their_arrivals():
    saturday = {"start": "09:00", "hours": 3, "weekdays": ["sat"]}
    scenario = site(
        {}, shift={"crews": [{"start": "06:00", "hours": 8, "weekdays": FIVE_DAYS}, saturday]}
    )
    Path("orders.csv").write_text("order,time,aisle,position\nA,2026-03-06,1,0\nB,2026-03-07,1,0\n")
    built = scenarios.load(scenario)._built
    night = rules_of(built).shifts[1]
    calendar, orders = (model := with_crews(built, [(night, 1)]).model).calendar, model.orders()
    assert ((orders.arrival_s + calendar.start_s) / H).tolist() == [6, 24 + 9]


def test_a_design_day_gives_its_rota_to_every_working_day():
    days = [f"2026-03-0{day}" for day in range(2, 7)]
    scenario = site(steady(8, 16, 6), days=days, shift={"weekdays": FIVE_DAYS, "hours": 16})
    with Path("orders.csv").open("a") as file:
        file.writelines(f"x{k},{days[2]} {8 + k // 6:02d}:{k % 6}5,1,0\n" for k in range(48))
    result = planned(scenario, design_day="peak")
    assert [(crew["weekdays"], crew["forklifts"]) for crew in result.rota] == [(FIVE_DAYS, 2)]
    assert result.to_json()["forklift_hours_a_week"] == 80


@pytest.mark.slow
def test_months_scales_and_assumptions_keep_the_shifts_of_the_largest_month():
    keys = {"demand": {"months": {"nov": 2}}, "costs": {"forklift_per_h": 10}}
    scenario = site({8: 40}, promise_min=8 * 60, **keys)  # Six hours and 40 minutes of work.
    found = planned(scenario, service_level=0.8, scales=[1, 2], sensitivity=True).to_json()
    [crew] = found["rota"]
    assert crew["forklifts"] == found["forklifts"] == 2
    assert [month["forklifts"] for month in found["by_month"]] == [1] * 10 + [2, 1]
    assert found["costs"]["shifts"] == pytest.approx(365 * 80 * 13 / 12)
    assert found["own_crews"]["cost_per_year"] == pytest.approx(365 * 240 * 13 / 12, rel=0.01)
    assert [row["crews"] for row in found["by_scale"]] == [{crew["name"]: n} for n in (2, 4)]
    assert all(row["crews"].keys() == {crew["name"]} for row in found["sensitivity"])


def test_ctrl_c_leaves_the_best_rota_so_far(monkeypatch):
    def pressed(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(search._Search, "_near_misses", pressed)
    with pytest.raises(KeyboardInterrupt) as stop:
        planned(site(steady(5, 13, 6), promise_min=15))
    assert stop.value.result.to_json()["crews"] == {"05:00-13:00": 1}


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["--set", "rota.hours=[]"], "rota.hours: allows no length of shift"),
        (["--set", "rota.hours=[25]"], "rota.hours[1]: 25 is over the limit"),
        (["--set", 'rota.between=["06:30", "14:30"]'], "rota.between: no shift of 8 h"),
        (["--set", "rota.break_min=480"], "rota.break_min: a break of 480 min takes up a whole"),
        (["--set", "rota.most_shifts=0"], "rota.most_shifts: must be at least 1"),
        (["--headroom"], "--rota: asks for a fleet, and --headroom keeps"),
    ],
)
def test_bad_input_names_its_key(words, error, cli):
    outcome = cli("plan", site({8: 6}), "--rota", *words)
    assert outcome.status == 2
    assert error in " ".join(outcome.err.split())


def rotas_of(scenario):
    built = scenarios.load(scenario)._built
    judge, written = Judge(Target(None, 0.99), Study()), partial(with_crews, built)
    return search._Search(built.model, written, rules_of(built), judge, 200, None).rotas


@pytest.mark.parametrize(
    ("start", "days"),
    [("06:00", [(0, 1, 2, 3, 4)]), ("22:00", [(0,), (1, 2, 3), (4,)])],
)
def test_generated_days_share_their_crews_unless_a_night_begins_or_ends_the_week(start, days):
    keys = {"shift.start": start, "shift.weekdays": FIVE_DAYS, "shift.hours": 8}
    assert rotas_of(scenarios.load(generated(), overrides=keys).settings).days == days


def test_the_cover_alone_follows_the_work():
    rotas = rotas_of(site(steady(5, 13, 15) | steady(13, 21, 5)))
    crews = rotas.crews(cover(rotas, Sketch(rotas.model, Target(None, 0.99))))
    assert [(crew.start_s / H, people) for crew, people in crews] == [(5, 3), (13, 1)]


def test_the_quick_prices_and_duties_are_those_of_the_model():
    rotas = rotas_of(
        scenarios.load(
            "three-zones",
            overrides={
                "shift.overtime_h": 1.5,
                "rota.hours": [4, 9.5],
                "costs.truck_per_year": 9000,
                "costs.premiums": [sites.NIGHT],
                "shift.crews.walkers.truck": "fleet",
            },
        ).settings
    )
    rng, calendar = np.random.default_rng(1), rotas.model.calendar.lasting(9)
    for _ in range(20):
        rota = rng.integers(1, 4, rotas.shape) * (rng.random(rotas.shape) < 0.1)
        model = rotas.staffed(rotas.crews(rota))
        assert rotas.price(rota)[:3] == pytest.approx(search.cost(model))
        edges_s, people, _ = _Duties(rotas, calendar)(rota)
        for team in range(len(rota)):
            slowly = model.able_to_work(team, model.calendar.lasting(9))
            assert people[:, team].tolist() == slowly.at(edges_s).tolist()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [2, 4, 5, 7])
def test_no_rota_of_a_small_site_is_much_cheaper(seed):
    assert sites.over_the_cheapest(seed, ".") <= 1.03


@pytest.mark.slow
def test_generated_work_gets_the_same_rota_on_any_cores_and_a_long_run_confirms_it():
    made = sites.varied(4)
    target = {"lead_time_min": made.lead_time_min, "service_level": made.service_level}
    one, two = (scenarios.plan(made.load("."), rota=True, jobs=n, **target).rota for n in (1, 2))
    assert one == two
    assert sites.confirmed(made, one, ".", 56)


@pytest.mark.slow
@pytest.mark.timeout(900)
@pytest.mark.skipif(not SHARED.is_dir(), reason="needs ../shared")
def test_the_real_week_takes_at_most_1800_hours():
    week = scenarios.load(SHARED / "real/pallets/week.toml", overrides={"rota.break_min": 0})
    found = scenarios.plan(week, rota=True, jobs=1, out="out").to_json()
    assert found["forklift_hours_a_week"] <= 1800
    moves = scenarios.run("out/rota.toml").tables["pallets"]
    assert (moves["done_s"] <= moves["due_s"]).groupby(moves["kind"]).mean().min() >= 0.95
