"""Zones, parts and packing, worked by hand.

Four dead-end aisles lie 4 m apart. Everybody moves at 1 m/s, picks in 10 s and unloads in 5 s.
Zone "left" has aisles 1 and 2 and the depot at x = 0; "right" has 3 and 4 and a drop at x = 8.
So a line 10 m up aisle 2 takes 43 s, and one 15 m up aisle 4 takes 53 s.
"""

from math import exp

import numpy as np
import pandas as pd
import pytest

import scenarios
from sim.records.zones import zone_totals
from sim.run import simulate

PACKER = {"on_foot": True, "does": ["packing"]}
BOTH = [("A", 2, 10), ("A", 4, 15)]


def crew(name, start="06:00", hours=8, **keys):
    return {"name": name, "start": start, "hours": hours, **keys}


LEFT, RIGHT = crew("left", zones=["left"]), crew("right", zones=["right"])
PACK = crew("pack", truck="packer")


def site(lines=BOTH, crews=(LEFT, RIGHT, PACK), **keys):
    """A line is an order, an aisle and a position, and perhaps its arrival and its due time."""
    columns = ["order", "aisle", "position_m", "time", "due"]
    document = {
        "warehouse": {
            "aisles": 4,
            "aisle_length_m": 20,
            "aisle_pitch_m": 4,
            "directions": "two-way",
            "back_cross_aisle": False,
            "stations": {"belt": 8},
        },
        "zones": {"left": {"aisles": [1, 2]}, "right": {"aisles": [3, 4], "drop": "belt"}},
        "fleet": {"speed_m_s": 1, "pick_s": 10, "unload_s": 5},
        "trucks": {"packer": PACKER, "walker": {"on_foot": True}},
        "packing": {"order_s": 45, "line_s": 6},
        "shift": {"crews": list(crews)},
        "routing": {"strategy": "sorted"},
    }
    if lines:
        frame = pd.DataFrame(lines, columns=columns[: len(lines[0])])
        document["orders"] = {"file": frame, "time_numbers": "seconds"}
    return scenarios.load(document, overrides={k.replace("__", "."): v for k, v in keys.items()})


def records_of(*args, **keys):
    return simulate(site(*args, **keys)._built.model)


def test_the_case_by_hand():
    model = site()._built.model
    records = simulate(model)
    assert records.parts["done_s"].tolist() == [43, 53]
    assert records.done_s.tolist() == [53 + 45 + 2 * 6]
    totals = {name: column.tolist() for name, column in zone_totals(model, records).items()}
    assert totals == {
        "lines": [1, 1],
        "hours": [43 / 3600, 53 / 3600],
        "travel_m": [28, 38],
        "last_parts": [0, 1],
        "waited_for": [0, 1],
    }
    found = scenarios.run(site()).to_json()
    assert found["work"]["packing"] == {"jobs": 1, "hours": 57 / 3600}
    assert found["work"]["picking"] == {"jobs": 2, "hours": 96 / 3600}
    assert (found["kpis"]["orders_completed"], found["kpis"]["lead_time_mean_s"]) == (1, 110)


def test_with_no_drop_and_no_crew_of_its_own_a_zone_splits_no_order():
    keys = {"zones__right__drop": "none", "zones__right__pick_s": 30, "packing": "none"}
    model = site(crews=[crew("all")], **keys)._built.model
    records = simulate(model)
    assert records.done_s.tolist() == [24 + 20 + 30 + 10 + 30 + 5]
    assert zone_totals(model, records)["travel_m"].tolist() == [37, 37]


def test_one_forklift_drives_from_drop_to_drop():
    records = records_of(crews=[crew("all"), PACK])
    assert records.parts["done_s"].tolist() == [43, 43 + 8 + 53]
    assert records.tours["driven_m"].tolist() == [28, 8 + 38]


def test_a_crew_starts_at_the_drop_of_its_first_zone():
    records = records_of(crews=[crew("both", zones=["right", "left"]), PACK])
    assert records.parts["done_s"].tolist() == [8 + 43, 8 + 43 + 8 + 53]


def test_a_drop_may_lie_beyond_the_aisles():
    records = records_of(warehouse__stations={"belt": 15})
    assert records.parts["done_s"].tolist() == [43, 2 * (3 + 15) + 15]


def test_a_zone_has_its_own_pick_times_and_height_of_a_level():
    lines = pd.DataFrame(BOTH, columns=["order", "aisle", "position_m"]).assign(level=3, quantity=2)
    own = {"pick_s": 4, "pick_unit_s": 3, "level_height_m": 0.5}
    keys = {f"zones__right__{key}": value for key, value in own.items()}
    keys |= {"warehouse__level_height_m": 2, "fleet__lift_speed_m_s": 0.5, "orders__file": lines}
    assert records_of(**keys).parts["done_s"].tolist() == [43 + 16, 38 + 4 + 6 + 4 + 5]


def test_each_zone_fills_its_own_batch():
    # Left has its two orders at once. Right's single part waits 100 s for another.
    keys = {"batching": {"policy": "fifo", "max_orders": 2, "max_wait_s": 100}, "packing": "none"}
    records = records_of([*BOTH, ("B", 2, 5)], [crew("all")], **keys)
    assert records.parts["done_s"].tolist() == [53, 100 + 8 + 53, 53]


def test_each_drop_has_its_own_bays():
    lines = [("A", 1, 10), ("B", 3, 10), ("C", 3, 10)]
    crews = [LEFT, RIGHT | {"forklifts": 2, "truck": "walker"}]
    records = records_of(lines, crews, packing="none", fleet__unloading_bays=1)
    assert records.done_s.tolist() == [35, 35, 40]


@pytest.mark.parametrize(
    ("trucks", "expected_s"),
    [
        (("fleet", "fleet"), [43, 73]),
        (("walker", "fleet"), [43, 43]),
        (("fleet", "walker"), [43, 43]),
        (("walker", "walker"), [43, 43]),
    ],
)
@pytest.mark.parametrize("rule", ["first-come", "nearest"])
def test_people_on_foot_pass_and_are_passed(trucks, expected_s, rule):
    crews = [crew(str(k), truck=truck) for k, truck in enumerate(trucks)]
    keys = {"packing": "none", "dispatch": {"rule": rule, "avoid_busy_aisles": True}}
    assert records_of([("A", 2, 10), ("B", 2, 10)], crews, **keys).done_s.tolist() == expected_s


def test_people_on_foot_own_no_truck_and_crews_in_turn_share_theirs():
    crews = [LEFT, RIGHT | {"start": "14:00"}, PACK | {"forklifts": 3}]
    made = site(crews=crews, costs={"truck_per_year": 1000, "forklift_per_h": 10})
    model, costs = made._built.model, scenarios.run(made).to_json()["costs"]
    assert (model.trucks, model.on_foot, model.people) == (1, 3, 4)
    assert (costs["trucks"], costs["shifts"]) == (1000, pytest.approx(5 * 8 * 10 * 365))


def test_a_zone_gets_no_overtime_on_the_truck_that_another_zone_needs():
    lines = [("A", 2, 10, 3590), ("B", 2, 10, 3595)]
    crews = [LEFT | {"hours": 1}, RIGHT | {"start": "07:00"}]
    keys = {"packing": "none", "shift__overtime_h": 1}
    assert records_of(lines, crews, **keys).done_s.tolist() == [3633, 86_400 + 43]
    crews = [own | {"truck": "walker"} for own in crews]
    assert records_of(lines, crews, **keys).done_s.tolist() == [3633, 3633 + 43]


@pytest.mark.parametrize(
    ("rule", "in_turn"), [("first-come", "ABC"), ("earliest-due", "ACB"), ("nearest", "ACB")]
)
def test_the_most_urgent_order_is_packed_first(rule, in_turn):
    # While A is packed, C is unloaded after 45 s, and B, which is older, after 54 s.
    lines = [("A", 1, 1, 0, 9000), ("B", 4, 15, 1, 8000), ("C", 1, 5, 20, 7000)]
    records = records_of(lines, dispatch__rule=rule)
    assert records.parts["done_s"].tolist() == [17, 54, 45]
    assert records.done_s.tolist() == [17 + 51 * (1 + in_turn.index(name)) for name in "ABC"]


def test_a_packer_takes_a_break_and_has_downtime():
    crews = [LEFT, RIGHT, PACK | {"breaks": [{"start": "06:01", "minutes": 10}]}]
    lines = [("A", 2, 10), ("B", 4, 15)]
    records = records_of(lines, crews, trucks__packer__availability=0.5)
    assert records.done_s.tolist() == [43 + 51, 43 + 2 * 51 + 600 + 51]


def test_an_order_that_is_picked_but_not_packed_is_open_and_is_followed():
    made = site([("A", 2, 10, 3590)], [own | {"hours": 1} for own in (LEFT, RIGHT, PACK)])
    kpis = scenarios.run(made).kpis
    assert (kpis["orders_completed"], kpis["orders_open"]) == (0, 1)
    assert kpis["lead_time_mean_s"] == 86_400 + 51 - 3590
    assert kpis["packing_wait_mean_s"] == 86_400 - 3633


@pytest.mark.parametrize("keys", [{"shift__overtime_h": 1}, {"shift__finish_backlog": True}])
def test_a_packer_stays_on_for_an_order_that_is_still_being_picked(keys):
    crews = [own | {"hours": 1} for own in (LEFT, RIGHT, PACK)]
    records = records_of([("A", 2, 10, 3590)], crews, **keys)
    assert (records.orders["done_s"].tolist(), records.end_s) == ([3684], 3684)
    assert np.diff(records.overtime_s).sum() == 33 + 84


def test_a_packer_goes_home_if_another_has_come():
    crews = [LEFT, RIGHT, PACK | {"hours": 1}, PACK | {"name": "late", "start": "07:00"}]
    records = records_of([("A", 2, 10, 3590)], crews, shift__overtime_h=1)
    assert (records.done_s.tolist(), len(records.overtime_s)) == ([3684], 0)


def test_somebody_who_picks_and_packs_does_both_in_turn():
    keys = {"trucks__walker__does": ["picking", "packing"]}
    records = records_of([*BOTH, ("B", 4, 15)], [crew("one", truck="walker")], **keys)
    assert records.done_s.tolist() == [104 + 57, 104 + 57 + 53 + 51]


def test_a_batch_that_keeps_due_times_leaves_time_for_packing():
    keys = {"batching": {"policy": "best", "max_wait_s": 3000}, "dispatch__rule": "earliest-due"}
    [done_s] = records_of([("A", 2, 10, 0, 1000)], **keys).done_s
    assert 1000 - 43 < done_s <= 1000


def m_d_c_wait(rate, service_s, servers):
    """The mean wait by Crommelin's series (1932), which needs no simulation."""
    load, total = rate * service_s, 0.0
    for k in range(1, 400):
        mean, term, tail = k * load, exp(-k * load), 0.0
        for j in range(1, k * servers + 400):
            term *= mean / j
            tail += term * max(j - k * servers, 0)
        total += tail / k
    return total / rate


def test_crommelins_series_gives_the_known_wait_of_one_server():
    assert m_d_c_wait(0.7 / 60, 60, 1) == pytest.approx(0.7 * 60 / (2 * 0.3), rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize(("packers", "an_hour"), [(1, 42), (3, 135)])
def test_the_wait_for_a_packer_is_that_of_the_m_d_c_queue(packers, an_hour):
    crews = [
        crew("pick", hours=24, truck="walker", forklifts=2),
        PACK | {"hours": 24, "forklifts": packers},
    ]
    keys = {
        "fleet": {"speed_m_s": 100, "pick_s": 0, "unload_s": 0},
        "warehouse__aisle_length_m": 0.01,
        "demand": {"orders_per_hour": an_hour, "lines_per_order": 2},
        "packing": {"order_s": 48, "line_s": 6},
        "shift__days": 20_000 // (24 * an_hour),
    }
    waits_s = records_of(None, crews, **keys).orders["packing_wait_s"]
    means_s = [own.mean() for own in np.array_split(waits_s, 20)]
    error_s = np.std(means_s, ddof=1) / 20**0.5
    assert error_s < 0.07 * waits_s.mean()
    assert waits_s.mean() == pytest.approx(m_d_c_wait(an_hour / 3600, 60, packers), abs=3 * error_s)
