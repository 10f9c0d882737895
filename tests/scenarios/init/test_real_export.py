"""Samir Saci's order lines: 5,000 lines in 3,584 orders over 16 days."""

import pandas as pd
import pytest

from routing.strategies.catalogue import BUILT_IN
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
SHORTEST_M = 334_946.5  # By CP-SAT.


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.slow
def test_every_strategy_completes_it(cli, name):
    one_way = "one-way" in BUILT_IN[name].layouts
    layout = [] if one_way else ["--set", "warehouse.directions=two-way"]
    words = ["--strategy", name, "--set", "shift.finish_backlog=true", *layout, "--json"]
    kpis = cli("run", SHARED / "real" / "ecommerce.toml", *words).json["kpis"]
    assert (kpis["orders_completed"], kpis["lines_picked"]) == (3584, 5000)
    if name in ("exact", "search", "mip"):
        assert kpis["travel_m"] == SHORTEST_M
    elif one_way:
        assert kpis["travel_m"] > SHORTEST_M


@pytest.mark.slow
def test_from_the_export_to_a_fleet_size_with_no_editing(cli):
    assert "spread at random" in cli("init", "--orders", SHARED / "real" / "df_lines.csv").out
    kpis = cli("run", "scenario.toml", "--json").json["kpis"]
    assert kpis["orders_arrived"] == 3584
    assert 0.2 < kpis["utilisation"] < 0.8
    study = ["scenario.toml", "--replications", 2, "--jobs", 1, "--json"]
    assert cli("compare", *study).json["differences"]["search"]["travel_per_line_m"]["mean"] < 0
    forklifts = cli("plan", "scenario.toml", "--jobs", 1, "--json").json["forklifts"]

    # The export three times over, with another seed, confirms that fleet and no smaller one.
    lines = pd.read_csv(SHARED / "real" / "df_lines.csv", parse_dates=["DATE"])
    copies = [
        lines.assign(
            DATE=lines.DATE + pd.Timedelta(days=16 * k), OrderNumber=lines.OrderNumber + k * 10**7
        )
        for k in range(3)
    ]
    pd.concat(copies).to_csv("long.csv", index=False)
    long_run = ["run", "scenario.toml", "--orders", "long.csv", "--seed", 9, "--strategy", "sorted"]
    long_run += ["--set", "dispatch.promise_min=30", "--json", "--set"]
    enough, fewer = (
        cli(*long_run, f"fleet.forklifts={n}").json["kpis"]["on_time_share"]
        for n in (forklifts, forklifts - 1)
    )
    assert fewer < 0.95 < enough
