import pytest

import scenarios
from analysis.runs.samples import timeline
from sim.run import simulate
from tests.scenarios.files import by_hand, generated
from tests.sim.models import model, order

BACKWARDS = "order,aisle,position\nA,1,30\nA,1,10\n"


def test_a_file_with_nothing_random_runs_once_and_says_so(cli):
    found = cli(
        "compare", by_hand(BACKWARDS), "--strategies", "naive,sorted", "--jobs", 1, "--json"
    ).json
    assert found["strategies"]["naive"]["travel_m"] == {"mean": 172, "low": None, "high": None}
    assert found["differences"]["sorted"]["travel_m"]["mean"] == -86
    assert set(found["strategies"]["naive"]) == set(cli("run", "site.toml", "--json").json["kpis"])
    assert found["summary"][0].startswith(
        "sorted drives the least: 43.0 m per line, 50% less than naive"
    )
    assert (found["replications"], "ran once" in found["notes"][0]) == (1, True)


def test_strategies_get_the_same_orders_and_equals_show_no_clear_difference():
    result = scenarios.compare(generated(), ["sorted", "s-shape"], replications=4, jobs=1)
    assert result.to_json()["differences"]["s-shape"]["orders_arrived"] == {
        "mean": 0,
        "low": 0,
        "high": 0,
    }
    assert "no clear difference" in result.summary[0]


def test_a_strategy_that_cannot_keep_up_is_flagged():
    keys = {
        "demand.lines_per_order": 15,
        "demand.weight_kg": 1,
        "demand.orders_per_hour": 8,
        "shift.days": 5,
    }
    result = scenarios.compare(
        scenarios.load(generated(), overrides=keys), ["naive", "sorted"], replications=4, jobs=1
    )
    assert result.to_json()["cannot_keep_up"] == ["naive"]
    assert "cannot keep up under naive" in result.summary[1]


@pytest.mark.slow
def test_no_command_says_that_a_fleet_keeps_up_with_a_saturated_aisle():
    # Every tour holds aisle 1 for at least 40 s, and 100 come in an hour.
    keys = {"warehouse.aisles": 2, "warehouse.aisle_length_m": 60, "fleet.forklifts": 30}
    keys |= {"demand.orders_per_hour": 100, "demand.lines_per_order": 1, "fleet.pick_s": 0}
    site, study = scenarios.load(generated(), overrides=keys), {"replications": 2, "jobs": 1}
    assert scenarios.run(site).kpis["overloaded"] == 1
    assert scenarios.compare(site, ["naive"], **study).to_json()["cannot_keep_up"] == ["naive"]
    swept = scenarios.sweep(site, {"demand.orders_per_hour": [80, 100]}, **study).to_json()
    assert [found["keeps_up"] for found in swept["combinations"]] == [True, False]
    assert scenarios.plan(site, lead_time_min=2880, **study).to_json()["bottleneck"] == "aisles"


def test_a_sweep_runs_every_combination():
    vary = {"fleet.forklifts": [1, 2], "fleet.aisle_blocking": [True, False]}
    table = scenarios.sweep(by_hand(), vary, jobs=1).tables["sweep"]
    lead = table[table["kpi"] == "lead_time_mean_s"].set_index(list(vary))["mean"].to_dict()
    assert lead == {(1, True): 151.5, (1, False): 151.5, (2, True): 126, (2, False): 101}


def test_vary_takes_tables_and_lists(cli):
    vary = "demand.lines_per_order=1,{min=2,max=3}"
    found = cli(
        "sweep", generated(), "--vary", vary, "--replications", 2, "--jobs", 1, "--json"
    ).json
    assert [c["values"]["demand.lines_per_order"] for c in found["combinations"]] == [
        1,
        {"min": 2, "max": 3},
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("sweep --vary fleet.forklifts=1,0", "fleet.forklifts: must be at least 1, not 0"),
        ("sweep --vary fleet.forklift=1,2", "did you mean fleet.forklifts"),
        ("sweep --vary fleet.forklifts=1,1", "a value twice"),
        (
            "sweep "
            + " ".join(
                f"--vary fleet.{key}=1,2,3,4,5,6"
                for key in ("forklifts", "pick_s", "unload_s", "speed_m_s")
            ),
            "1,296 combinations",
        ),
        ("compare --strategies sorted,return", "return cannot serve one-way"),
        ("compare --strategies sorted,sorted", "listed twice"),
        ("compare --replications 0", "--replications"),
        ("compare --jobs 0", "--jobs"),
        ("plan --service-level 95", "--service-level"),
        ("plan --lead-time-min nan", "--lead-time-min"),
        ("plan --service-level 1", "can never show 100%"),
        ("plan --measure due", "--measure due: needs a due column"),
        ("plan --measure speed", "--measure: must be lead-time, working-time or due"),
        ("plan --replications 1", "2 or more"),
        ("plan --set demand.orders_per_hour=0", "no orders arrive"),
    ],
)
def test_a_bad_study_is_refused_before_anything_runs(cli, monkeypatch, words, message):
    monkeypatch.setattr("analysis.replications.study.Study.run", lambda *_: pytest.fail("it ran"))
    outcome = cli(*words.split(), generated())
    assert outcome.status == 2
    assert message in outcome.err


def test_the_timeline_by_hand():
    # Steps of 101 s: one tour in each of the first two.
    made = model([order(), order()], calendar={"shift_s": 48 * 101})
    found = timeline(made, simulate(made), overtime=False)
    assert found["travel_m"][:4] == pytest.approx([0, 86, 172, 172])
    assert found["backlog"][:4] == [2, 1, 0, 0]
    assert found["utilisation"][1:4] == pytest.approx([1, 1, 0])


PALLETS_ONLY = {
    "warehouse": {"aisles": 4, "aisle_length_m": 20, "aisle_pitch_m": 3},
    "shift": {"hours": 1},
    "pallets": {"flows": [{"from": "depot", "to": "rack", "per_hour": 20}]},
}
NO_EFFECT = "{} has no effect on this scenario: its values give exactly the same figures."


def swept(vary):
    """The summary, without its last sentence on defaults."""
    return scenarios.sweep(PALLETS_ONLY, vary, replications=3, jobs=1).summary[:-1]


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("demand.spread", ["uniform", "abc"]),
        ("fleet.pick_s", [5, 50]),
        ("routing.strategy", ["naive", "sorted"]),
        ("fleet.lift_speed_m_s", [0.2, 0.5]),
    ],
)
def test_a_key_that_has_no_effect_is_named_and_nothing_is_compared(key, values):
    assert swept({key: values}) == [NO_EFFECT.format(key)]


def test_a_key_that_has_no_effect_is_left_out_of_what_is_said_of_the_others():
    speeds = {"fleet.speed_m_s": [1, 2]}
    both = swept({"demand.spread": ["uniform", "abc"], **speeds})
    assert both == [*swept(speeds), NO_EFFECT.format("demand.spread")]


def test_a_key_that_has_an_effect_only_with_another_or_has_one_value_is_not_named():
    vary = {"fleet.aisle_blocking": [True, False], "fleet.forklifts": [1, 4], "seed": [1]}
    assert "no effect" not in " ".join(swept(vary | {"demand.scale": [8]}))
