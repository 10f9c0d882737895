"""What must hold in any scenario, checked on the trace of random ones."""

import random
from collections import defaultdict
from itertools import pairwise
from math import inf

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from analysis.runs.samples import kpis_of
from routing.plans import Options
from sim.calendar.shifts import EVERY_DAY, Crew
from sim.demand.sources import Generated
from sim.model import Batching, Dispatch
from sim.records.timesheet import STATES
from sim.rules import EARLIEST_DUE, FIRST_COME, NEAREST, find
from sim.run import simulate
from tests.routing.generators import FLOORS, random_floor, random_layout
from tests.sim.models import model


class Wilful:
    def choose(self, now_s, forklift, waiting):
        return waiting[int(now_s + forklift.distance_m(waiting[0])) % len(waiting)]


def random_dispatch(rng, rule, share_tours):
    return Dispatch(
        rule=rng.choice([rule, rule, NEAREST, NEAREST, find(Wilful)]),
        window=rng.choice([2, 20]),
        avoid_busy_aisles=rng.random() < 0.5,
        promise_s=900,
        share_tours=share_tours,
    )


def random_week(rng, shift_s):
    """Crews that follow each other, overlap or leave gaps, on days of their own."""
    pick = rng.choice
    crews = tuple(
        Crew(
            name=f"crew {k}",
            start_s=k * pick([shift_s / 2, shift_s, 2 * shift_s]) % 86_400,
            shift_s=shift_s,
            breaks=pick([(), ((600, 300),)]),
            weekdays=pick([EVERY_DAY, (0, 2), (1, 2)]) if k else pick([EVERY_DAY, (0, 1)]),
        )
        for k in range(rng.randint(1, 3))
    )
    return {"crews": crews, "overtime_s": pick([0, 500, 5000]), "closed": pick([(), (2,)])}


def random_model(seed):
    rng = random.Random(seed)
    pick = rng.choice
    shift_s = pick([1800, 3600, 86_400])
    week = pick([{}, random_week(rng, shift_s)])
    kind = pick(["one-way", "two-way", *FLOORS[1:]])
    layout = random_floor(rng, kind, 5)[0] if kind in FLOORS else random_layout(rng, kind)
    return model(
        fleet={
            "by_crew": tuple(rng.randint(1, 3) for _ in week.get("crews", ())),
            "aisle_entry_s": pick([0, 7]),
            "lift_while_driving": pick([False, True]),
            "availability": pick([1, 1, 0.7]),
            "forklifts": rng.randint(1, 6),
            "speed_m_s": pick([0.7, 1.5]),
            "capacity_kg": pick([None, 30, 70]),
            "pick_s": pick([0, 12]),
            "pick_cv": pick([0, 1]),
            "lift_s_m": pick([0, 4]),
            "unload_s": pick([0, 40]),
            "bays": pick([None, 1, 2]),
        },
        calendar={
            "shift_s": shift_s,
            "days": rng.randint(1, 3),
            "breaks": pick([(), ((0, 200), (700, 300), (1000, 60)), ((shift_s - 400, 400),)]),
            "finish_backlog": pick([False, True]),
            **week,
        },
        strategy=pick(["naive", "sorted" if layout.grid.flaw else "s-shape", "search"]),
        layout=layout,
        demand=Generated(
            orders_per_hour=(pick([4, 30]) * 3600 / shift_s,),
            lines_per_order=(1, pick([2, 6])),
            weight_kg=(0, 30),
            spread=pick(["uniform", "abc"]),
            levels=3,
        ),
        dispatch=random_dispatch(
            random.Random(f"dispatch {seed}"), pick([FIRST_COME, EARLIEST_DUE]), pick([False, True])
        ),
        batching=Batching(
            policy=pick(["none", "fifo", "best"]),
            max_orders=pick([None, 3]),
            max_wait_s=pick([0, 200]),
            sort_s=5,
        ),
        options=Options(seed=seed),
    )


@pytest.mark.slow
@settings(max_examples=250)
@given(st.integers(0, 2**32).map(random_model))
@example(random_model(925008))  # Two forklifts tie, and the trace must not change who is first.
def test_nothing_is_lost_doubled_or_in_two_places(made):
    records = simulate(made, most_events=inf)
    figures, lanes = kpis_of(made, records), made.layout.lanes
    by_forklift, by_lane = defaultdict(list), defaultdict(list)
    for event in records.events:
        by_forklift[event.forklift].append(event)
        x, y = (event.from_x_m + event.to_x_m) / 2, (event.from_y_m + event.to_y_m) / 2
        if y > 0 and not lanes.crossing_at(x, y):
            assert event.state in ("driving", "picking", "lifting"), "nobody parks in an aisle"
            lane = lanes.find(event.aisle, y)
            assert lane.x_m == pytest.approx(x)
            assert lane.front_m - 1e-6 <= event.to_y_m <= lane.back_m + 1e-6
            by_lane[lane].append(event)

    for events in by_lane.values():
        assert all(a.end_s <= b.start_s + 1e-6 for a, b in pairwise(events)), "one at a time"

    travel_m = 0
    for events in by_forklift.values():
        assert (events[0].start_s, events[-1].end_s) == pytest.approx((0, records.end_s), abs=1e-5)
        for a, b in pairwise(events):
            assert (
                abs(a.end_s - b.start_s) + abs(a.to_x_m - b.from_x_m) + abs(a.to_y_m - b.from_y_m)
                < 1e-5
            )
        for e in events:
            moved_m = abs(e.to_x_m - e.from_x_m) + abs(e.to_y_m - e.from_y_m)
            assert (
                abs(
                    moved_m - (e.state == "driving") * made.picker.speed_m_s * (e.end_s - e.start_s)
                )
                < 1e-5
            )
            travel_m += moved_m
    assert figures["travel_m"] == pytest.approx(travel_m)
    assert figures["travel_m"] == pytest.approx(
        made.picker.speed_m_s * records.forklifts["driving_s"].sum()
    )
    assert sum(records.forklifts[f"{state}_s"] for state in STATES) == pytest.approx(records.end_s)
    assert figures["blocked_s"] == pytest.approx(records.aisles["blocked_s"].sum(), abs=1e-5)
    assert 0 <= figures["productive_utilisation"] <= figures["utilisation"] <= 1

    # Every line is on one tour, or its order is still open.
    orders, tours = records.orders, records.tours
    done = np.isfinite(orders["done_s"])
    picked_s, of_line = records.picked_s, np.repeat(np.arange(len(done)), orders["lines"])
    assert (picked_s <= orders["done_s"][of_line])[done[of_line]].all()
    assert not (picked_s < orders["start_s"][of_line]).any()
    assert not (orders["start_s"] < orders["arrival_s"]).any()
    assert figures["lines_picked"] == records.aisles["picks"].sum()
    for batch in set(orders["batch"][done]):
        mine, its = orders["batch"] == batch, tours["batch"] == batch
        assert tours["lines"][its].sum() == orders["lines"][mine].sum()
        assert tours["load_kg"][its].sum() == pytest.approx(orders["weight_kg"][mine].sum())
    assert (
        figures["orders_arrived"]
        == figures["orders_completed"] + figures["orders_open"]
        == len(done)
    )
    assert done.all() or not made.calendar.finish_backlog, "no deadlock"

    # Tours begin within the forklift's own shifts, or in the overtime that is allowed.
    calendar = made.calendar
    crew = np.repeat(range(len(calendar.crews)), made.staffing)[tours["forklift"] - 1]
    for k, shifts in enumerate(calendar.shifts):
        for start_s in tours["start_s"][crew == k]:
            allowed = (shifts.starts_s <= start_s) & (start_s < shifts.ends_s + calendar.overtime_s)
            assert allowed.any() or (calendar.finish_backlog and start_s >= calendar.end_s)
    outside_s = 0
    for e in records.events:
        if e.state not in ("off_shift", "on_break"):
            shifts = calendar.shifts[
                np.repeat(range(len(calendar.crews)), made.staffing)[e.forklift - 1]
            ]
            outside_s += e.end_s - e.start_s - shifts.between_s(e.start_s, e.end_s)
    assert 3600 * figures["overtime_h"] == pytest.approx(outside_s, abs=1e-3)

    again = simulate(made)
    for table in ("orders", "tours", "forklifts", "aisles"):
        for name, column in getattr(records, table).items():
            assert getattr(again, table)[name] == pytest.approx(column, nan_ok=True, abs=1e-6)


def test_the_same_seed_gives_the_same_records_and_another_seed_others():
    first, again, other = (
        simulate(random_model(1), replication, inf).events for replication in (0, 0, 1)
    )
    assert first == again != other


@pytest.mark.parametrize("kind", FLOORS[1:])
def test_a_crowd_of_forklifts_never_deadlocks(kind):
    rng = random.Random(kind)
    demand = Generated(orders_per_hour=(3000,), lines_per_order=(1, 6))
    for _ in range(8):
        layout, _ = random_floor(rng, kind, 5)
        fleet = {"forklifts": 25, "bays": 1, "pick_s": rng.choice([0, 10]), "unload_s": 1}
        calendar = {"shift_s": 60, "finish_backlog": True}
        keys = {"layout": layout, "dispatch": random_dispatch(rng, FIRST_COME, False)}
        records = simulate(model((), fleet, calendar, "naive", demand=demand, **keys))
        assert len(records.book) > 25
        assert np.isfinite(records.orders["done_s"]).all()
        assert records.aisles["blocked_s"].sum() > 0
