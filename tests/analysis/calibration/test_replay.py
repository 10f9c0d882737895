"""`calibrate` on warehouses that are not our model, each with one habit that the scenario lacks."""

import re
import tomllib
from dataclasses import fields, replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import tomlkit

import scenarios
from analysis.calibration.replay import Replay
from analysis.results.calibrate import replay_sentences
from scenarios.api import sample
from scenarios.init.starter import start
from tests.analysis.calibration import logs
from tests.analysis.calibration.world import World, food_warehouse, parcel_warehouse
from tests.shared import SHARED, needs_shared

SMALL = World(orders_a_day=110, days=4, people=3)
BUSY = replace(SMALL, aisles=6, orders_a_day=220, people=6)


def calibrated(world, keys=None, spoil=None, **more):
    world.write()
    if spoil:
        spoil(pd.read_csv("log.csv")).to_csv("log.csv", index=False)
    Path("site.toml").write_text(tomlkit.dumps(world.scenario()))
    return scenarios.calibrate(scenarios.load("site.toml", overrides=keys), **more)


def causes(found):
    return [doubt["cause"] for doubt in found["doubts"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("world", "changed"),
    [
        (replace(SMALL, acceleration=0.5, come_and_go=True, people=4), {}),
        (replace(SMALL, start_h=22, pause_odds=0.02), {}),
        (replace(BUSY, passing=True), {"fleet.aisle_blocking": False}),
        (replace(SMALL, snake=True), {"warehouse.numbered_from_back": "even"}),
        (replace(SMALL, snake=True, two_way=True), {"warehouse.numbered_from_back": "even"}),
        (replace(SMALL, wave_min=60), {"dispatch.waves": [f"{h:02d}:00" for h in range(7, 14)]}),
        (replace(SMALL, lunch=True), {"shift.breaks": [{"start": "10:00", "minutes": 30}]}),
    ],
    ids=["plain", "nights", "passing", "snake", "two-way snake", "waves", "lunch"],
)
def test_a_habit_that_the_log_shows_is_found_and_leaves_no_doubt(world, changed):
    found = calibrated(world).to_json()
    assert (found["changed"], found["doubts"]) == (changed, [])
    assert (abs(found["hours_bias"]) < 0.05, abs(found["lead_time_bias"]) < 0.15) == (True, True)
    assert [day["date"] for day in found["days"]] == [f"2026-03-0{k}" for k in range(2, 6)]
    assert sum(day["lines"] for day in found["days"]) == len(pd.read_csv("log.csv"))


def test_the_recorded_hours_are_the_work_and_not_the_waiting():
    # An order of one line is 2 x 22.5 m and 2 x 19.5 m across at 1.4 m/s,
    # a pick of 20 s and 45 s to unload.
    world = replace(SMALL, two_way=True, passing=True, lines=(1, 1), orders_a_day=150, people=1)
    days = pd.DataFrame(calibrated(world).to_json()["days"])
    assert 3600 * days["recorded_h"].sum() / days["lines"].sum() == pytest.approx(125, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(("wave_min", "off_by"), [(0, 0.3), (60, 0.5)])
def test_unlogged_work_stays_in_the_scenario_until_it_is_a_flow(wave_min, off_by):
    """Hourly waves give the log only a few dozen moments at which the work can show."""
    world = replace(SMALL, put_aways=1.0, handling_s=60, people=4, wave_min=wave_min)
    found = calibrated(world, out="out").to_json()
    # A put-away is two handlings, and a round of two aisles and 2 x 21 m across.
    hours = 110 * (120 + (90 + 42) / 1.4) / 3600
    assert (found["doubts"], found["other_work_h"]) == ([], pytest.approx(hours, rel=off_by))
    assert found["fitted"]["fleet.availability"]["mean"] > 0.9
    with_it, without = (
        scenarios.run(scenarios.load("out/calibrated.toml", overrides=keys)).tables["forklifts"]
        for keys in ({"fleet.forklifts": 4}, {"fleet.forklifts": 4, "fleet.other_work_s": 0})
    )
    added_h = (with_it["unavailable_s"].sum() - without["unavailable_s"].sum()) / 3600
    assert added_h / world.days == pytest.approx(hours, rel=off_by)

    flow = {"from": "depot", "to": "rack", "per_hour": [110 / 7] * 7 + [0]}
    again = scenarios.load(
        "out/calibrated.toml", overrides={"pallets.flows": [flow], "pallets.handling_s": 60}
    )
    assert scenarios.calibrate(again).values["fleet.other_work_s"] == 0


@pytest.mark.parametrize("lines", [slice(None), slice(-1, None)], ids=["order", "line"])
def test_what_was_held_back_for_a_day_is_named_and_does_not_move_the_fit(lines):
    def hold(log):
        """The order's lines were picked as logged, but it is said to have come a day earlier."""
        log = log.copy()
        own = log["Order"] == log["Order"].iloc[len(log) // 2]
        if lines.start:  # Its last line stays, and the others are those of the day before.
            log.loc[log.index[own][lines], "Order"] = log["Order"].iloc[len(log) // 4]
            own &= log["Order"] == log["Order"].iloc[len(log) // 4]
        early = pd.to_datetime(log["Created"].iloc[len(log) // 4])
        return log.assign(Created=log["Created"].mask(own, str(early)))

    world = replace(SMALL, pause_odds=0.02)
    plain, held = calibrated(world), calibrated(world, spoil=hold)
    assert held.values == pytest.approx(plain.values, rel=0.05, abs=0.3)
    assert held.values["fleet.availability"] == pytest.approx(
        plain.values["fleet.availability"], abs=0.01
    )
    assert (held.to_json()["doubts"], held.to_json()["other_work_h"]) == ([], 0)
    assert re.match(r"Held back.*: order J\d+\. ", held.notes[0])
    assert "Held back" not in str(plain.notes)


@pytest.mark.parametrize("picks", [True, False])
def test_pallet_moves_are_part_of_the_chain_and_their_handling_is_fitted(picks):
    world = replace(SMALL, put_aways=1.0, handling_s=60, people=4, logs_put_aways=True)
    world = replace(world, passing=True, two_way=True, picks=picks, people=4 if picks else 2)
    keys = {"fleet.aisle_blocking": False} | ({} if picks else {"orders": {}})
    found = calibrated(world, keys).to_json()
    assert found["fitted"]["pallets.handling_s"]["mean"] == pytest.approx(60, rel=0.1)
    assert (found["doubts"], abs(found["hours_bias"]) < 0.05) == ([], True)


@pytest.mark.parametrize("times", ["dates", "none"])
def test_waiting_that_the_log_cannot_show_is_neither_work_nor_a_doubt(times):
    result = calibrated(replace(SMALL, times=times, people=5), out="out")
    found = result.to_json()
    assert (causes(found), found["lead_time_bias"]) == ([], None)
    assert "they wait for work" in " ".join(result.summary)
    assert "fleet.unload_s" in found["kept"]
    assert "fleet.unload_s" not in result.values
    assert result.values.get("fleet.availability", 1) > 0.95
    assumed = "lead times count from Confirmed" if times == "none" else "orders.release"
    assert assumed in " ".join(scenarios.run("out/calibrated.toml").notes)


def test_where_people_wait_for_work_the_quickest_returns_show_the_time_to_unload():
    result = calibrated(replace(SMALL, times="dates", unload_s=90))
    assert result.values["fleet.unload_s"] == pytest.approx(90, rel=0.3)


def test_a_speed_that_no_truck_has_is_not_called_measured():
    found = calibrated(
        SMALL, {"warehouse.aisle_length_m": 250, "warehouse.aisle_pitch_m": 16}
    ).to_json()
    assert ("fleet.speed_m_s" in found["kept"], causes(found)) == (True, ["floor"])
    assert abs(found["hours_bias"]) < 0.05


def test_levels_that_cost_no_time_change_the_height_and_give_no_lift_speed():
    keys = {"warehouse.level_height_m": 1.5}
    found = calibrated(SMALL, keys, lambda log: log.assign(Level=1 + log.index * 7 % 5)).to_json()
    assert found["changed"] == {"warehouse.level_height_m": 0}
    assert "fleet.lift_speed_m_s" in found["kept"]


@pytest.mark.slow
def test_a_guessed_weight_that_the_tours_disprove_is_dropped():
    keys = {"orders.default_unit_weight_kg": 400, "fleet.capacity_kg": 1000, "fleet.forklifts": 4}
    calibrated(SMALL, keys, out="out")
    kpis = scenarios.run("out/calibrated.toml").kpis
    assert kpis["tours"] == kpis["orders_arrived"]


def test_batches_and_printed_lists_that_the_scenario_lacks_are_found():
    truth = {"batching.policy": "fifo", "batching.max_orders": 4, "routing.strategy": "naive"}
    log = logs.simulated(3, "one-way", 200, lines=(2, 5), changes=truth)
    assert logs.calibrated(log).to_json()["changed"] == truth


@pytest.mark.slow
def test_one_hour_with_its_tasks_cut_off_is_judged_on_other_people():
    start("site", Path(), {"orders.file": parcel_warehouse(1).write(hours=(1, 2))})
    result = scenarios.calibrate(scenarios.load("site.toml", strategy="sorted"))
    assert "weaker evidence" in " ".join(result.summary)
    assert result.values["fleet.unload_s"] < 1.25 * 120
    assert abs(result.to_json()["hours_bias"]) < 0.1


@pytest.mark.slow
def test_crowded_nights_with_no_arrivals_from_init_and_a_long_log_replays_a_sample(monkeypatch):
    monkeypatch.setattr("analysis.calibration.calibrate.REPLAYED_LINES", 5000)
    start("site", Path(), {"orders.file": food_warehouse(1, people=4, days=4).write()})
    assert tomllib.loads(Path("site.toml").read_text())["fleet"]["forklifts"] >= 4
    found = scenarios.calibrate(scenarios.load("site.toml", strategy="sorted")).to_json()
    assert found["changed"]["fleet.aisle_blocking"] is False
    assert abs(found["hours_bias"]) < 0.1
    assert [day["simulated_h"] is None for day in found["days"]] == [False, True, True, False]


@pytest.mark.slow
@needs_shared
def test_picks_that_are_confirmed_at_the_end_of_their_aisle_give_no_speed():
    found = scenarios.calibrate(SHARED / "faults" / "logs" / "late-scans.toml").to_json()
    assert ("fleet.speed_m_s" in found["kept"], abs(found["hours_bias"]) < 0.05) == (True, True)
    assert causes(found) == ["floor"]


@pytest.mark.slow
def test_pauses_that_cause_short_queues_are_not_overstated():
    sample.write_sample("export.csv")
    start("site", Path(), {"orders.file": "export.csv", "warehouse.aisle_length_m": 54})
    found = scenarios.calibrate("site.toml").to_json()
    true = sample.SITE["fleet"]["availability"]
    assert found["fitted"]["fleet.availability"]["mean"] == pytest.approx(true, abs=0.02)


@pytest.mark.parametrize(("flat_h", "wins"), [([10.2, 9.8], True), ([12, 8], False)])
def test_a_model_that_loses_to_a_flat_time_a_line_says_so(flat_h, wins):
    hours = {"recorded_s": [10, 10], "simulated_s": [11, 9], "flat_s": flat_h}
    values = dict.fromkeys(field.name for field in fields(Replay))
    values["days"] = SimpleNamespace(held_out="days")
    replay = Replay(**values | {name: 3600 * np.array(h) for name, h in hours.items()})
    said = "does better than the model: it is off by 2.0% on a mean day, and the model by 10%."
    assert (said in " ".join(replay_sentences(replay))) == wins
