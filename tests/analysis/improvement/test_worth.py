"""How `improve` ranks, waits to fill a batch, and chooses the list that it hands over."""

from datetime import datetime, timedelta

import pandas as pd
import pytest

import scenarios
from tests.analysis.improvement.test_improve import site
from tests.analysis.waves import waves
from tests.scenarios.files import write
from tests.shared import SHARED, needs_shared


def trickle(**sections):
    """An order every four minutes. A tour takes 91 s, a pick 10 s, and sorting 10 s an order."""
    scenario = waves([1], **sections)
    times = [
        datetime(2026, 3, 2 + day, 6) + timedelta(minutes=4 * k)
        for day in range(8)
        for k in range(24)
    ]
    write(
        "site.csv",
        "order,time,aisle,position\n" + "".join(f"{k},{t},1,20\n" for k, t in enumerate(times)),
    )
    return scenario


def changes(result):
    return {change["lever"]: change for change in result.to_json()["changes"]}


def test_a_wait_to_fill_a_batch_is_tried_and_told_with_its_lead_time():
    # Ten minutes gather three orders, which wait 10, 6 and 2 min, and then take 151 s.
    result = scenarios.improve(trickle(costs={"forklift_per_h": 36}), jobs=1)
    batching = changes(result)["batching"]
    assert batching["keys"]["batching.max_wait_s"] == 600
    assert batching["saving"]["mean"] == pytest.approx(2 / 3)
    assert batching["saving_per_year"] == pytest.approx(365 * 8 * (303 - 151) / 100)
    assert any("lead time goes from 1.7 min to 8.5 min" in text for text in result.summary)


def test_saved_hours_are_priced_at_the_rate_of_the_type_that_works_them():
    crews = [{"start": "06:00", "hours": 8}, {"start": "06:00", "hours": 8, "truck": "reach"}]
    scenario = trickle(
        costs={"forklift_per_h": 36},
        shift={"crews": crews},
        trucks={"reach": {"does": ["put-away"], "forklift_per_h": 500}},
    )
    batching = changes(scenarios.improve(scenario, jobs=1))["batching"]
    assert batching["saving_per_year"] == pytest.approx(365 * 8 * (303 - 151) / 100)


@pytest.mark.slow
@pytest.mark.parametrize(("minutes", "wait_s"), [(8, 300), (40, 1800)])
def test_a_wait_is_as_long_as_the_target_allows(minutes, wait_s):
    found = changes(scenarios.improve(trickle(), lead_time_min=minutes, jobs=1))
    assert found["batching"]["keys"]["batching.max_wait_s"] == wait_s


def test_hours_of_work_rank_before_travel_and_json_keeps_its_order():
    # The one SKU in demand lies high up, so moving it saves time and no metres.
    places = [{"aisle": 2, "position": 10, "level": 9}, {"aisle": 2, "position": 10, "level": 1}]
    floor = {"level_height_m": 3}
    scenario = site(
        [[0]] * 47 + [[1]] + [[0]] * 48,
        places,
        floor=floor,
        batching={"policy": "best", "max_orders": 1},
    )
    result = scenarios.improve(scenario, jobs=1)
    found = [lever for lever in changes(result) if lever in ("slotting", "cross_aisle")]
    assert found == ["cross_aisle", "slotting"]
    assert changes(result)["slotting"]["rank"] < changes(result)["cross_aisle"]["rank"]
    assert result.summary[0].startswith("The best change is to move 2 SKUs")


def test_the_list_is_for_the_skus_in_demand_at_the_end():
    places = [{"aisle": aisle, "position": 10} for aisle in (8, 7, 1)]
    result = scenarios.improve(
        site(
            [[0], [0], [0], [1]] * 38 + [[2]] + [[1], [1], [1], [0]] * 22,
            places,
            floor={"directions": "two-way"},
        ),
        moves=2,
        jobs=1,
    )
    assert result.tables["moves"]["sku"].tolist() == ["1", "2"]
    assert any("The SKUs in demand change" in note for note in result.notes)


@needs_shared
@pytest.mark.slow
def test_the_reference_sites_with_and_without_drift():
    folder = SHARED / "faults" / "slotting"
    first = scenarios.improve(folder / "drifting.toml", jobs=1).tables["moves"]["sku"][0]
    last_week = pd.read_csv(folder / "drifting.csv").query("time >= '2026-03-09'")
    assert first in last_week["sku"].value_counts().index[:10]
    assert first != "S947"  # Its picks fall from 56 to 19.
    notes = " ".join(scenarios.improve(folder / "steady.toml", replications=3, jobs=1).notes)
    assert "The SKUs in demand change" not in notes
    assert "With --replications 3, only 4 of the 5 days" in notes
