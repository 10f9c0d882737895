import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenarios
from analysis.calibration.gaps import Gaps
from analysis.calibration.log import usable_lines
from scenarios.assembly.pick_log import logs_of
from tests.analysis.calibration import logs
from tests.analysis.calibration.logs import FLOORS, TRUTH, calibrated, simulated
from tests.scenarios.files import by_hand
from tests.shared import SHARED, needs_shared

BATCHES = {"batching.policy": "fifo", "batching.max_orders": 4}
HEAVY = {"fleet.capacity_kg": 70}


def check_recovered(result, within=0.12, but=()):
    """Each value is within this share of the truth, and its interval is narrow and honest."""
    fitted = result.to_json()["fitted"]
    assert set(TRUTH) - set(fitted) <= set(but)
    for key in set(TRUTH) - set(but):
        found, half = fitted[key]["mean"], (fitted[key]["high"] - fitted[key]["low"]) / 2
        assert found == pytest.approx(TRUTH[key], rel=within), key
        assert found == pytest.approx(TRUTH[key], abs=2 * half + 0.02 * TRUTH[key]), key
        assert half < 1.5 * within * TRUTH[key], key


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("lifting", [False, True])
@pytest.mark.slow
def test_the_settings_are_recovered_on_any_floor(floor, lifting):
    changes = {"fleet.lift_while_driving": lifting}
    result = calibrated(simulated(2, floor, 150, changes=changes), changes)
    check_recovered(result)
    held_out = result.to_json()["held_out"]
    assert abs(held_out["after"]["bias"]) < 0.02 < abs(held_out["before"]["bias"])
    assert held_out["after"]["rmse_s"] < held_out["flat"]["rmse_s"] / 2


@pytest.mark.parametrize(
    "changes",
    [
        BATCHES,
        HEAVY,
        HEAVY | {"dispatch.share_tours": True},
        {"apart_s": 260},
        {"fleet.aisle_blocking": True, "fleet.forklifts": 5},
        {"shift.breaks": [{"start": "08:00", "minutes": 30}, {"start": "11:00", "minutes": 15}]},
    ],
    ids=["batches", "several tours", "shared orders", "idle", "blocking", "breaks"],
)
def test_waits_that_the_simulation_adds_itself_are_not_counted_twice(changes):
    check_recovered(calibrated(simulated(3, "one-way", changes=changes), changes))


def test_a_break_that_the_scenario_lacks_stays_in_the_availability():
    log = simulated(3, changes={"shift.breaks": [{"start": "08:00", "minutes": 60}]})
    worked_s = 0.85 * (log["picked"].max() - log["picked"].min()).total_seconds() - 0.85 * 3600
    found = calibrated(log).to_json()["fitted"]["fleet.availability"]["mean"]
    assert found == pytest.approx(worked_s / (worked_s / 0.85 + 3600), abs=0.01)


@pytest.mark.parametrize(
    "mess", [logs.with_late_scans, logs.shuffled, logs.cut_off, logs.to_the_minute]
)
def test_messy_logs(mess):
    log = mess(simulated(4, orders=400), np.random.default_rng(4))
    if mess is logs.to_the_minute:  # A clock in minutes is a coarse gauge for 6 s.
        check_recovered(calibrated(log), within=0.4, but=["fleet.pick_cv"])
    else:
        check_recovered(calibrated(log))


def test_pauses_do_not_slow_the_speed_and_do_not_vanish():
    log = simulated(5)
    paused = logs.with_pauses(log, np.random.default_rng(5))

    def spent_s(picks):
        return picks.groupby("operator")["picked"].agg(np.ptp).sum().total_seconds()

    result = calibrated(paused)
    check_recovered(result, but=["fleet.availability"])
    found = result.to_json()["fitted"]["fleet.availability"]["mean"]
    assert found == pytest.approx(0.85 * spent_s(log) / spent_s(paused), abs=0.004)


@pytest.mark.slow
def test_the_intervals_cover_the_truth_about_95_times_in_100():
    covered = []
    for seed in range(100, 130):
        fitted = calibrated(simulated(seed, orders=100)).to_json()["fitted"]
        covered += [found["low"] <= TRUTH[key] <= found["high"] for key, found in fitted.items()]
    assert len(covered) == 30 * len(TRUTH)
    assert 0.9 <= np.mean(covered) <= 0.99


def test_what_the_log_cannot_tell_is_kept_and_named():
    log = simulated(6).drop(columns=["quantity", "level"])
    assert calibrated(log).to_json()["kept"] == ["fleet.pick_unit_s", "fleet.lift_speed_m_s"]
    # With one line an order, each pick comes with one unloading and one aisle entered.
    result = calibrated(simulated(6, lines=(1, 1), orders=400), out="out")
    assert result.to_json()["kept"] == ["fleet.aisle_entry_s", "fleet.unload_s"]
    assert "unload_s = 30.0" in (text := Path("out/calibrated.toml").read_text())
    assert "# assumed: it always comes together with picks" in text
    assert result.to_json()["fitted"]["fleet.pick_s"]["mean"] == pytest.approx(
        9 + 6 + 45 - 30, rel=0.1
    )
    assert "error within an order is not known" in " ".join(result.summary)


def test_a_fit_that_is_no_better_than_a_flat_rate_says_so():
    log, rng = simulated(7), np.random.default_rng(7)
    gaps_s = (
        pd.Series(rng.gamma(9, 6, len(log)).round(), log.index).groupby(log["operator"]).cumsum()
    )
    result = calibrated(log.assign(picked=log["picked"].min() + pd.to_timedelta(gaps_s, "s")))
    assert "no better than" in " ".join(result.summary)
    assert "fleet.speed_m_s" in result.to_json()["kept"]


def test_what_the_site_drove_is_set_against_the_shortest_routes():
    log = simulated(8, "one-way", 60, changes={"routing.strategy": "naive"})
    found = calibrated(log).to_json()
    for name, strategy in (("recorded_m", "naive"), ("shortest_m", "exact")):
        orders = scenarios.route(scenarios.load("site.toml", strategy=strategy)).to_json()["orders"]
        assert found[name] == pytest.approx(sum(order["distance_m"] for order in orders))
    assert "described wrongly" not in " ".join(found["summary"])


def test_moves_against_the_direction_turn_the_aisles_round():
    found = calibrated(simulated(9, "one-way"), {"warehouse.directions": "DU" * 6}).to_json()
    assert (found["changed"], found["doubts"]) == ({"warehouse.directions": "UD" * 6}, [])


def test_calibrated_toml_runs_as_it_is_and_no_output_names_a_person(cli):
    log = simulated(10, changes={"apart_s": 200})
    log = log.assign(operator="Zebedee " + log["operator"].astype(str))
    log.loc[3, "aisle"] = "99"
    log.rename(columns={"operator": "Picked by", "picked": "Confirmed at"}).to_csv(
        "log.csv", index=False
    )
    outcome = cli(
        "calibrate", "site.toml", "--orders", "log.csv", "--skip-bad-rows", "--out", "out"
    )
    written = [path.read_bytes() for path in Path("out").iterdir()]
    assert not any(
        b"Zebedee" in content for content in [*written, (outcome.out + outcome.err).encode()]
    )
    assert {"held_out.png", "by_the_hour.png", "skipped_rows.csv"} <= {
        p.name for p in Path("out").iterdir()
    }

    text = Path("out/calibrated.toml").read_text()
    marks = {line.split()[0]: line.split("# ")[1] for line in text.splitlines() if " # " in line}
    assert set(marks) == {
        key for part in ("warehouse", "fleet") for key in tomllib.loads(text)[part]
    }
    assert (marks["speed_m_s"][:9], marks["aisle_length_m"]) == ("measured:", "assumed")
    truth = scenarios.run(scenarios.load("site.toml", overrides=TRUTH)).kpis["utilisation"]
    again = cli("run", "out/calibrated.toml", "--json").json["kpis"]["utilisation"]
    assert again == pytest.approx(truth, rel=0.02)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda log: log.head(30), "too few picks: 30"),
        (lambda log: log.assign(picked=log["picked"].dt.date), "picked"),
        (lambda log: log.assign(picked=log["picked"].dt.floor("h")), "no usable times"),
        (lambda log: log.assign(operator=log["operator"] > 1), "in two places at once"),
        (lambda log: log.assign(operator=1), "in two places at once for most of the file"),
        (
            lambda log: log.assign(picked=log.groupby("order")["picked"].transform("max")),
            "in two places at once for most of the file",
        ),
        (lambda log: log.drop(columns="operator"), "orders.columns.operator"),
    ],
)
def test_a_log_that_cannot_be_fitted_exits_2_with_the_cause(cli, spoil, message):
    spoil(simulated(11, orders=60)).to_csv("log.csv", index=False)
    outcome = cli("calibrate", "site.toml", "--orders", "log.csv")
    assert (outcome.status, outcome.out, message in outcome.err) == (2, "", True), outcome.err


def test_a_scenario_without_a_log_is_refused(cli):
    assert "needs a pick log" in cli("calibrate", "thesis").err
    assert "when each line was picked" in cli("calibrate", by_hand()).err


@needs_shared
def test_the_reference_log(cli):
    fitted = cli("calibrate", SHARED / "cases" / "pick-log.toml", "--json").json["fitted"]
    truth = {"speed_m_s": (1.1, 0.08), "pick_s": (11, 0.1), "pick_unit_s": (1.5, 0.15)}
    truth |= {
        "aisle_entry_s": (7, 0.2),
        "unload_s": (40, 0.2),
        "availability": (0.91, 0.025 / 0.91),
    }
    for key, (value, within) in truth.items():
        assert fitted[f"fleet.{key}"]["mean"] == pytest.approx(value, rel=within)


def test_a_log_of_several_days_without_arrivals_keeps_its_days():
    log = simulated(8, orders=90)[["order", "aisle", "position_m", "picked", "operator"]]
    later = pd.to_timedelta(pd.factorize(log["order"])[0] // 30, "D")
    calibrated(log.assign(picked=log["picked"] + later), out="out")
    orders = scenarios.run("out/calibrated.toml").tables["orders"]
    assert (orders["arrival_s"] // 86_400).value_counts().to_dict() == {0: 30, 1: 30, 2: 30}


def test_the_availability_is_not_called_measured_where_no_pause_could_show():
    log = simulated(9, changes={"apart_s": 3000}, orders=60)
    assert "fleet.availability" in calibrated(log).to_json()["kept"]


def test_a_batch_waits_to_fill_from_its_arrival_and_not_from_its_wave():
    # All orders come at 06:00. By the wave of 06:10 they have waited longer than they may.
    simulated(1).to_csv("log.csv", index=False)
    keys = BATCHES | {"batching.max_wait_s": 300, "dispatch.waves": ["06:10"]}
    keys |= {"orders.columns.picked": "picked", "orders.columns.operator": "operator"}
    built = scenarios.load("site.toml", orders="log.csv", overrides=keys)._built
    model, log = logs_of(built)["fleet"]
    gaps = Gaps.of(model, log, usable_lines(log, model.layout))
    waited_s = gaps.ready_s(np.arange(len(gaps.chain.line))) - log.book.arrival_s[0]
    assert set(waited_s) == {600}
