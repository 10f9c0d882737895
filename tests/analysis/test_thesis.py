"""The thesis's experiments."""

import pytest

import scenarios
from analysis.thesis import Setting, grids


def test_the_experiments_grids_are_the_thesiss():
    settings = grids(1, 1, 1)
    assert [
        sum(s.many_tours == many and s.spread == spread for s in settings)
        for many, spread in [(False, "uniform"), (True, "uniform"), (True, "skewed")]
    ] == [25, 20, 20]


@pytest.mark.slow
def test_the_experiment_measures_errors_against_exact(cli, monkeypatch, folder):
    small = [
        Setting(many, "uniform", 10, lines, 1, 1, 0.01)
        for many in (False, True)
        for lines in (5, 20)
    ]
    monkeypatch.setattr("analysis.thesis.grids", lambda *_: small)
    raw = scenarios.experiment(instances=2, jobs=1, out="out").tables["instances"]
    for _, rows in raw.groupby(["experiment", "lines", "instance"]):
        exact = rows.set_index("method").loc["exact"]
        assert rows["error"].tolist() == pytest.approx(
            (rows["distance_m"] / exact["distance_m"] - 1).tolist()
        )
    mip = raw[raw["method"] == "mip"]
    assert (len(mip), mip["timed_out"].iloc[-1]) == (4, True)
    assert {f"figure_{n}.png" for n in (9, 10, 16, 17)} <= {
        path.name for path in (folder / "out").iterdir()
    }
    assert (
        len(cli("experiment", "--instances", 1, "--jobs", 1, "--json").json["scenarios"])
        == 2 * 4 + 2 * 6
    )
