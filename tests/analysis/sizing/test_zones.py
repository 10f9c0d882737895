"""`plan` with zones and packers, on the floor of tests/sim/jobs/test_zones.py."""

import pytest

import scenarios
from analysis.days.capacity import flat_out_workload
from tests.shared import SHARED, needs_shared
from tests.sim.jobs.test_zones import LEFT, PACK, RIGHT, crew, site

WALKERS = RIGHT | {"truck": "walker"}


def steady(every_s, crews=(LEFT, WALKERS, PACK), **keys):
    """Orders for two hours. Each takes 43 s on the left, 53 s on the right and 57 s to pack."""
    lines = [(k, *at, k * every_s) for k in range(7200 // every_s) for at in ((2, 10), (4, 15))]
    crews = [own | {"hours": 2.25} for own in crews]
    return site(lines, crews, fleet__aisle_blocking=False, **keys)


@pytest.mark.parametrize(
    ("keys", "busiest_s"),
    [
        ({}, 57),
        ({"packing__order_s": 0}, 53),
        ({"packing__order_s": 0, "shift__crews__right__forklifts": 2}, 43),
        ({"trucks__packer__availability": 0.5, "shift__crews__pack__forklifts": 1}, 114),
    ],
)
def test_the_workload_is_that_of_the_busiest_zone_or_of_packing(keys, busiest_s):
    model = steady(60, **keys)._built.model
    assert flat_out_workload(model, model.work(), 0) == pytest.approx(120 * busiest_s / 8100)


def test_each_crew_gets_the_people_for_its_own_work():
    # With an order every 25 s and no waiting, 43 s take two people, and 53 s and 57 s take three.
    result = scenarios.plan(steady(25), lead_time_min=2, max_forklifts=2, jobs=1)
    found = result.to_json()
    assert found["crews"] == {"left": 2, "right": 3, "pack": 3}
    assert (found["forklifts"], found["people"], found["trucks"]) == (2, 8, {"fleet": 2})
    assert result.tables["crews"][["people", "trucks"]].values.tolist() == [[2, 2], [3, 0], [3, 0]]
    assert "2 forklifts and 6 people on foot" in result.summary[0]


def test_a_site_with_no_truck_is_sized_by_its_people():
    made = steady(25, [crew("all", truck="walker")], packing="none", zones__right__drop="none")
    result = scenarios.plan(made, lead_time_min=2, jobs=1)  # A whole order takes 99 s.
    assert (result.forklifts, result.to_json()["crews"]) == (0, {"all": 4})
    assert "You need 4 people on foot" in result.summary[0]


@pytest.mark.parametrize(
    ("ample", "cause", "words"),
    [(["left", "right"], "packing", "packing"), (["left", "pack"], "zone", "the zone right")],
)
def test_headroom_names_the_zone_or_the_packing(ample, cause, words):
    made = steady(120, **{f"shift__crews__{name}__forklifts": 4 for name in ample})
    result = scenarios.headroom(made, lead_time_min=10, replications=4, jobs=1)
    assert result.to_json()["bottleneck"] == cause
    assert f"the bottleneck is {words}:" in " ".join(result.summary)


def test_too_few_trucks_for_a_zone_are_named():
    found = scenarios.plan(steady(25), lead_time_min=2, max_forklifts=1, jobs=1).to_json()
    assert (found["forklifts"], found["bottleneck"]) == (None, "zone")
    assert found["remedies"][0]["zones"] == ["left"]


def test_packing_that_takes_longer_than_the_target_allows_is_named():
    made = steady(120, packing__order_s=400)
    assert scenarios.plan(made, lead_time_min=5, jobs=1).to_json()["bottleneck"] == "packing_time"


def test_packers_who_leave_before_a_zone_starts_rule_out_every_fleet():
    lines = [(k, *at, 60 * k, 10 * 3600) for k in range(30) for at in ((2, 10), (4, 15))]
    crews = [LEFT, WALKERS | {"start": "11:00"}, PACK | {"hours": 4}]
    result = scenarios.plan(site(lines, crews), jobs=1)
    assert result.to_json()["bottleneck"] == "off_duty"
    assert "from 06:00 to 10:00 (crew pack). So 100% of them" in " ".join(result.summary)


@pytest.mark.slow
@needs_shared
def test_the_bids_crews_hold_in_a_plain_run_and_none_can_spare_a_person():
    def own(name, start, hours, **keys):
        return crew(name, start, hours, breaks=[{"start": "11:00", "minutes": 30}], **keys)

    crews = [own("early", "06:00", 8, zones=["amb"]), own("late", "10:00", 8, zones=["amb"])]
    crews += [own(name, "08:00", 10, truck="walker", zones=[name]) for name in ("sml", "cage")]
    crews += [own("pack", "08:00", 10, truck="packer"), own("reach", "07:00", 9, truck="reach")]
    keys = {
        "zones.amb.slots_per_aisle": 40,
        "pallets.flows.1.skip_bad_rows": 0.4,  # These moves name slots that AMB does not have.
        "zones.sml": {"slots_per_aisle": 60, "pallets": False, "level_height_m": 0},
        "zones.cage": {"slots_per_aisle": 20, "length_m": 18, "pallets": False},
        "trucks.walker": {"on_foot": True, "speed_m_s": 1},
        "trucks.packer": {"on_foot": True, "does": ["packing"]},
        "packing": {"order_s": 90, "line_s": 10},
        "shift.crews": crews,
    }

    def load(people):
        staffed = {f"shift.crews.{name}.forklifts": count for name, count in people.items()}
        return scenarios.load(SHARED / "faults/bid/site.toml", overrides=keys | staffed)

    def holds(people):
        result = scenarios.run(load(people))
        moves = result.tables["pallets"].eval("in_time = done_s <= due_s")
        shares = [result.kpis["on_time_share"], *moves.groupby("kind")["in_time"].mean()]
        return min(shares) >= 0.98 and not result.kpis["overloaded"]

    found = scenarios.plan(load({}), measure="due", service_level=0.98, jobs=1).to_json()["crews"]
    assert holds(found)
    fewer = [found | {name: count - 1} for name, count in found.items() if count > 1]
    assert len(fewer) >= 3
    assert not any(map(holds, fewer))
