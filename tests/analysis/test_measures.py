"""The registry of measures is complete, and one line in it is enough to show a new KPI."""

from pathlib import Path

import openpyxl
import pytest

import scenarios
from analysis.measures import KPIS, MEASURES, MINUTES, Estimate, Measure
from analysis.runs import samples
from tests.scenarios.files import by_hand


def test_the_registry_has_exactly_the_kpis_that_runs_have():
    keys = {"fleet.capacity_kg": 99, "fleet.capacity_m3": 1, "demand.volume_m3": 0.1}
    keys |= {"batching.policy": "fifo", "batching.max_orders": 2, "stacking.classes": ["a", "b"]}
    keys |= {"dispatch.promise_min": 60, "costs.forklift_per_h": 30}
    mixed = scenarios.load("pallets", strategy="sorted", overrides=keys)
    no_orders = scenarios.load(
        {k: own for k, own in mixed.settings.items() if k not in ("demand", "stacking")}
    )
    sites = (mixed, no_orders, scenarios.load("three-zones", strategy="sorted"))
    assert {name for site in sites for name in scenarios.run(site).kpis} == set(KPIS)


def test_a_mean_and_its_interval_by_hand():
    text = MEASURES["lead_time_mean_s"].with_interval(Estimate(90, -1, 75_000), "+")
    assert (text, text.mean, text.interval) == (
        "+1.5 [+0.0 to +1,250.0]",
        "+1.5",
        "[+0.0 to +1,250.0]",
    )
    assert MEASURES["utilisation"].with_interval(Estimate(0.5)) == "50.0"
    assert MEASURES["utilisation"].with_interval(Estimate(None)) == "n/a"


@pytest.mark.parametrize(
    "words", ["run", "compare --strategies naive --jobs 1", "sweep --vary seed=1 --jobs 1"]
)
def test_a_new_kpi_is_shown_everywhere(cli, monkeypatch, words):
    usual = samples.kpis
    monkeypatch.setattr(samples, "kpis", lambda *given: usual(*given) | {"napping": 4321.0})
    for registry in (KPIS, MEASURES):
        monkeypatch.setitem(registry, "napping", Measure("Napping", MINUTES, 3, in_sweeps=True))
    monkeypatch.setattr("scenarios.output.outputs.pictures_of", lambda charts: ([], []))
    assert '"napping": ' in cli(*words.split(), by_hand(), "--out", "out", "--json").out
    report = Path("out/report.html").read_text("utf-8")
    assert ("Napping (min)" in report, "72.017" in report) == (True, True)
    sheets = openpyxl.load_workbook("out/results.xlsx")
    cells = (cell for sheet in sheets for row in sheet.iter_rows() for cell in row)
    assert {cell.number_format for cell in cells if cell.value == 4321} == {'#,##0.0" s"'}
