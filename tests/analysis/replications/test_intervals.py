from dataclasses import astuple

import pytest

from analysis.measures import Estimate
from analysis.replications.intervals import estimate, pooled_share
from analysis.replications.study import Study
from analysis.runs.alternatives import Alternative, Replications, replicate
from tests.sim.theory import erlang_c, mmc


def test_students_interval_by_hand():
    # The standard deviation is 1, and t for two degrees of freedom is 4.303.
    assert astuple(estimate([1, 2, None, 3])) == pytest.approx(
        (2, 2 - 4.303 / 3**0.5, 2 + 4.303 / 3**0.5), abs=1e-3
    )
    assert (estimate([5]), estimate([None])) == (Estimate(5), Estimate(None))


def test_pairing_finds_a_difference_that_the_spread_would_hide():
    def driving(*metres):
        return Alternative(None, [{"kpis": {"travel_m": own}} for own in metres])

    assert driving(11, 51.1, 90.9).less(driving(10, 50, 90), "travel_m").excludes_zero
    assert not driving(11, 49, 90).less(driving(10, 50, 90), "travel_m").excludes_zero
    assert driving(11, None, 13).less(driving(10), "travel_m").mean == 2


def test_a_share_weighs_shifts_by_their_orders_and_is_never_certain():
    assert pooled_share([10, 45], [10, 90]).mean == 0.55
    assert pooled_share([20, 20], [20, 20]).low == pytest.approx(0.025 ** (1 / 40))


def test_a_share_that_varies_from_run_to_run_leans_towards_the_bad_side():
    found = pooled_share([1000, 990, 1000, 900, 995], [1000] * 5)
    assert found.mean - found.low > 2 * (found.high - found.mean) > 0


@pytest.mark.slow
def test_intervals_cover_the_theoretical_lead_time_95_times_in_100():
    task = Replications(mmc(forklifts=2, load=0.6, service_s=600, days=1, warm_up_s=3600))
    true_s = 600 + erlang_c(2, 0.6) * 600 / 1.4
    studies = [
        Alternative(task.model, [task(5 * k + r) for r in range(5)]).kpi("lead_time_mean_s")
        for k in range(200)
    ]
    covered = sum(e.low <= true_s <= e.high for e in studies)
    assert 181 <= covered <= 198  # 190, give or take three standard deviations.


def test_replications_are_added_until_the_interval_is_narrow():
    model = mmc(forklifts=2, load=0.6, service_s=600, days=1)
    study = Study(3, precision=0.04)
    [found] = replicate([model], study)
    assert found.relative_width <= 0.04 < Alternative(model, found.samples[:3]).relative_width
    assert study.missed_precision is None
