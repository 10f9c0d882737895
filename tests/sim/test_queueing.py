from math import inf

import numpy as np
import pytest

from analysis.runs.samples import kpis_of
from routing import build_layout
from sim.demand.sources import Generated
from sim.run import simulate
from tests.sim.models import model, run
from tests.sim.theory import erlang_c, mmc


@pytest.mark.slow
def test_the_mean_wait_is_pollaczek_and_khinchines():
    # A line in aisle a of 6 takes 80 m, and twice the way to aisle max(a, 2), plus 15 s.
    service_s = np.array([80 + 2 * 20 * (max(a, 2) - 1) + 15 for a in range(1, 7)])
    rate = 0.6 / service_s.mean()
    demand = Generated(orders_per_hour=(3600 * rate,), lines_per_order=(1, 1))
    _, figures = run(
        calendar={"shift_s": 86_400, "days": 160}, layout=build_layout(6, 40, 20), demand=demand
    )
    assert figures["wait_mean_s"] == pytest.approx(
        rate * (service_s**2).mean() / (2 * 0.4), rel=0.05
    )
    assert figures["utilisation"] == pytest.approx(0.6, rel=0.015)


@pytest.mark.slow
def test_several_forklifts_wait_as_erlang_c_says():
    made = mmc(forklifts=3, load=1.8, service_s=300, days=120)
    records = simulate(made)
    assert (records.orders["wait_s"] > 1e-6).mean() == pytest.approx(erlang_c(3, 1.8), rel=0.04)
    assert kpis_of(made, records)["wait_mean_s"] == pytest.approx(
        erlang_c(3, 1.8) * 300 / 1.2, rel=0.08
    )


def test_littles_law_holds_for_the_forklifts_and_for_the_whole_site():
    demand = Generated(orders_per_hour=(35,), lines_per_order=(1, 3))
    made = model(
        (),
        {"forklifts": 3},
        {"shift_s": 86_400, "days": 10},
        layout=build_layout(4, 40, 3),
        demand=demand,
    )
    records = simulate(made, most_events=inf)
    figures, rate = kpis_of(made, records), 35 / 3600
    # The forklifts at work, from their timesheets, against the time that orders spend with them.
    with_forklift_s = figures["lead_time_mean_s"] - figures["wait_mean_s"]
    assert 3 * figures["utilisation"] == pytest.approx(rate * with_forklift_s, rel=0.03)
    # Orders on the site, counted at random moments.
    moments = np.random.default_rng(1).uniform(0, records.end_s, 20_000)
    come, gone = (
        np.searchsorted(np.sort(records.orders[c]), moments) for c in ("arrival_s", "done_s")
    )
    assert (come - gone).mean() == pytest.approx(rate * figures["lead_time_mean_s"], rel=0.04)
