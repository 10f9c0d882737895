"""Dictionaries, DataFrames, figures and what a notebook shows."""

import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import aislesim
import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import routing
import scenarios
from tests.scenarios.files import generated, write

SITE = {
    "warehouse": {"aisles": 2, "aisle_length_m": np.float64(40), "aisle_pitch_m": 3},
    "fleet": {"speed_m_s": 1, "pick_s": 10, "unload_s": 5},
    "routing": {"strategy": "sorted"},
}


def lines():
    return pd.DataFrame(
        {
            "order": ["007", "007", "=8"],
            "created": pd.to_datetime(["2026-03-02 06:30"] * 2 + ["2026-03-02 07:00"]).tz_localize(
                "America/Chicago"
            ),
            "aisle": pd.Categorical([1, 2, 1]),
            "position": np.array([10.1, 20, 30], np.float32),
            "qty": pd.array([1, 2, 3], "Int64"),
            "weight": [Decimal("1.125"), None, 2],
            "due": pd.to_datetime(["2026-03-02 14:00", None, None], utc=True),
            "address": "not for the report",
        },
        index=["a", "b", "c"],
    )


def loaded(frame, **keys):
    overrides = {"orders.default_unit_weight_kg": 5, **keys}
    return aislesim.load(SITE, orders=frame, overrides=overrides)


def test_it_has_the_public_names_of_both_packages():
    assert set(aislesim.__all__) == {*scenarios.__all__, *routing.__all__}
    assert (aislesim.load, aislesim.Line) == (scenarios.load, routing.Line)


def test_a_users_own_analysis_py_does_not_hide_ours():
    write("analysis.py", "raise SystemExit('the wrong analysis')")
    code = "import aislesim; print(aislesim.compare('site.toml', ['sorted'], jobs=2).summary[0])"
    generated()
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, "Rename yours" in done.stderr) == (0, True), done.stderr


def test_a_frame_keeps_its_types_and_is_never_changed():
    frame = lines()
    scenario = loaded(frame)
    pd.testing.assert_frame_equal(frame, lines())
    frame.loc["a", "position"] = 1
    book = scenario._built.variant({"warehouse.aisles": 3}).model.orders()
    assert (book.names.tolist(), book.position_m.tolist()) == (["007", "=8"], [10.1, 20, 30])
    assert book.weight_g.tolist() == [1125, 10_000, 2000]
    # The shift starts at 06:00 in Chicago, where 14:00 UTC is 08:00.
    assert (book.arrival_s.tolist(), book.due_s[0]) == ([1800, 3600], 7200)
    # Each order goes once round the two aisles.
    assert aislesim.run(scenario).kpis["travel_m"] == 2 * 86


def test_errors_name_the_index():
    with pytest.raises(aislesim.InputError, match="the DataFrame, row c: aisle 9 is outside"):
        loaded(lines().assign(aisle=[1, 2, 9]))
    with pytest.raises(aislesim.InputError, match="the DataFrame: no column 'Bin', which"):
        loaded(lines(), **{"orders.columns.location": "Bin"})
    with pytest.raises(aislesim.InputError, match="it has no rows"):
        loaded(lines()[:0])
    with pytest.raises(aislesim.InputError, match="one pandas DataFrame"):
        loaded(lines()["order"])


def test_a_named_index_is_a_column():
    frame = lines().set_index(["order", "aisle"])
    assert loaded(frame)._built.model.orders().aisle.tolist() == [1, 2, 1]


def test_out_saves_enough_to_run_it_again_and_no_more(cli):
    frame = lines().assign(picked=lines()["created"], who="Operator-77", sku=["x", "y", "y"])
    keys = {"orders.columns.picked": "picked", "orders.columns.operator": "who"}
    keys["orders.items"] = pd.DataFrame({"sku": ["x", "y"], "weight": [1.5, 4.25]})
    keys["pallets.flows"] = [{"file": lines()[["created"]], "from": "depot", "to": "rack"}]
    result = aislesim.run(loaded(frame, **keys), out="out")
    assert cli("run", "out/scenario.toml", "--json").json["kpis"] == result.kpis
    saved = Path("out/input_orders.csv").read_text()
    assert ("007" in saved, "Operator-77" in saved, "not for" in saved) == (True, False, False)


def test_settings_load_again_as_the_same_scenario():
    class Last:
        def choose(self, now_s, forklift, waiting):
            return waiting[-1]

    first = aislesim.load(
        SITE | {"dispatch": {"rule": Last()}}, orders=lines().drop(columns="weight")
    )
    settings = first.settings
    assert (settings["fleet"]["forklifts"], settings["shift"]["hours"]) == (1, 8)
    assert aislesim.run(settings).kpis == aislesim.run(first).kpis
    assert aislesim.load(settings)._built.model.dispatch.rule.name == "Last"
    settings["fleet"]["forklifts"] = 9
    assert first.settings["fleet"]["forklifts"] == 1


def test_a_frame_runs_in_parallel():
    scenario = loaded(lines(), **{"fleet.pick_cv": 0.3})
    one, two = (aislesim.compare(scenario, ["naive"], replications=4, jobs=n) for n in (1, 2))
    assert one.to_json()["strategies"] == two.to_json()["strategies"]


def test_a_notebook_shows_users_text_as_text():
    scenario = loaded(lines().assign(order="<script>x</script>"))
    shown = aislesim.route(scenario)._repr_html_()
    assert ("&lt;script&gt;x" in shown, "<script>" in shown, "<img" in shown) == (True, False, True)


def test_figures_use_our_settings_and_leave_the_users():
    result = aislesim.run(loaded(lines()))
    usual = result.figures()["timeline"]._repr_png_()
    with mpl.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        before = dict(mpl.rcParams)
        figure = result.figures()["timeline"]
        figure.savefig("mine.png")
        assert figure._repr_png_() == usual
        assert dict(mpl.rcParams) == before


def test_no_chart_costs_a_result(cli, monkeypatch):
    monkeypatch.setattr("analysis.charts.floor_plan.tours", lambda *_, **__: 1 / 0)
    outcome = cli("route", generated(), "--out", "out")
    assert (outcome.status, "could not be drawn: ZeroDivisionError" in outcome.out) == (0, True)
    assert {"picks.csv", "floor.png", "report.html"} <= {
        path.name for path in Path("out").iterdir()
    }
