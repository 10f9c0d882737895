"""What must hold where orders and pallets share drawn floors and several types of truck."""

import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis.runs.samples import kpis_of
from sim.demand.flows import Flow, GeneratedMoves
from sim.demand.pallets import FROM, RACK, TO, Station
from sim.demand.sources import Sources
from sim.records.log import WAY_OUT
from sim.records.timesheet import BUSY, STATES
from sim.run import simulate
from sim.trucks import Kind
from tests.sim.test_properties import random_model

IN_A_LANE = ("driving", "picking", "lifting", "handling")


def mixed_model(seed):
    """A model of picking, with stations, flows, and a type of truck for each crew."""
    made, rng = random_model(seed), random.Random(-seed)
    pick, calendar, lanes = rng.choice, made.calendar, made.layout.lanes
    served = [crossing for crossing in lanes.crossings if crossing in lanes.served]
    stations = tuple(
        Station(name, round(rng.uniform(at.left_m, at.right_m), 6), at.y_m)
        for name, at in (("a", pick(served)), ("b", pick(served)))
    )
    ends = [RACK, RACK, RACK, 0, 1, 2]
    flows = tuple(
        Flow(
            source=GeneratedMoves(
                number=number,
                stations=(pick(ends), pick(ends)),
                per_hour=(pick([2, 8]) * 3600 / calendar.crews[0].shift_s,),
                pallets=pick([1, 3]),
            ),
            levels=3,
            promise_s=(pick([np.nan, 600]),) * len(Kind),
        )
        for number in range(1, rng.randint(2, 4))
    )
    crews = calendar.crews * pick([1, 2] if len(calendar.crews) < 3 else [1])
    types = rng.randint(1, len(crews))
    owner = {kind: rng.randrange(types) for kind in Kind}
    trucks = tuple(
        replace(
            made.picker,
            name=f"type {k}",
            speed_m_s=pick([0.7, 1.5]),
            handling_s=pick([0, 15]),
            availability=pick([1, 0.8]),
            capacity_kg=made.picker.capacity_kg if owner[Kind.PICKING] == k else pick([None, 20]),
            does=tuple(kind for kind in Kind if owner[kind] == k or rng.random() < 0.4),
            reach=inf if k in owner.values() else pick([0, 1]),
        )
        for k in range(types)
    )
    crews = tuple(replace(c, name=f"crew {k}", truck=k % types) for k, c in enumerate(crews))
    by_crew = tuple(rng.randint(1, 3) for _ in crews)
    demand = replace(made.demand, flows=flows) if rng.random() < 0.8 else Sources(flows=flows)
    return replace(
        made,
        demand=demand,
        stations=stations,
        handover=pick([False, True]),
        calendar=replace(calendar, crews=crews),
        fleet=replace(made.fleet, trucks=trucks, by_crew=by_crew),
    )


def point(made, book, move, end):
    if (station := book.station[move, end]) == RACK:
        return made.layout.x_m(book.aisle[move, end]), book.position_m[move, end]
    return made.stations[station - 1][1:] if station else made.layout.depot


def check_the_trace(made, records, truck_of):
    """Returns where each forklift is when each of its events ends."""
    by_forklift, by_lane, lanes = defaultdict(list), defaultdict(list), made.layout.lanes
    for event in records.events:
        by_forklift[event.forklift].append(event)
        x, y = (event.from_x_m + event.to_x_m) / 2, (event.from_y_m + event.to_y_m) / 2
        if y > 0 and not lanes.crossing_at(x, y):
            assert event.state in IN_A_LANE, "nobody waits or pauses in a lane"
            lane = lanes.find(event.aisle, y)
            assert lane.x_m == pytest.approx(x)
            assert lane.up or event.to_y_m <= event.from_y_m
            assert lane.down or event.to_y_m >= event.from_y_m
            by_lane[lane].append(event)
    for events in by_lane.values():
        assert all(a.end_s <= b.start_s + 1e-6 for a, b in pairwise(events)), "one at a time"
    for forklift, events in by_forklift.items():
        assert (events[0].start_s, events[-1].end_s) == pytest.approx((0, records.end_s), abs=1e-5)
        for a, b in pairwise(events):
            jump = (a.end_s - b.start_s, a.to_x_m - b.from_x_m, a.to_y_m - b.from_y_m)
            assert sum(map(abs, jump)) < 1e-5
        moved_m = [abs(e.to_x_m - e.from_x_m) + abs(e.to_y_m - e.from_y_m) for e in events]
        driving_s = [(e.state == "driving") * (e.end_s - e.start_s) for e in events]
        assert np.allclose(moved_m, truck_of[forklift].speed_m_s * np.array(driving_s), atol=1e-5)
        assert records.forklifts["travel_m"][forklift - 1] == pytest.approx(sum(moved_m), abs=1e-4)
    return {
        f: np.array([(e.end_s, e.to_x_m, e.to_y_m) for e in es]) for f, es in by_forklift.items()
    }


def check_the_moves(made, records, truck_of, tracks):
    def place(forklift, time_s):
        times_s, x_m, y_m = tracks[forklift].T
        return pytest.approx(
            (np.interp(time_s, times_s, x_m), np.interp(time_s, times_s, y_m)), abs=1e-4
        )

    book, legs, kinds = records.pallets, records.legs, records.pallets.kind
    for move in range(len(book)):
        rows = np.flatnonzero((legs["move"] == move) & (legs["leg"] != WAY_OUT))
        expected = {
            Kind.PUT_AWAY: [Kind.TRANSFER, Kind.PUT_AWAY],
            Kind.RETRIEVAL: [Kind.RETRIEVAL, Kind.TRANSFER],
        }.get(kinds[move] if made.handover else None, [kinds[move]])
        assert legs["kind"][rows].tolist() == expected[: len(rows)], "no leg is done twice"
        free_s, lies = book.arrival_s[move], point(made, book, move, FROM)
        for row in rows:
            forklift, kind = legs["forklift"][row], legs["kind"][row]
            assert kind in truck_of[forklift].does
            assert kind == Kind.TRANSFER or book.level[move].max() <= truck_of[forklift].reach
            assert legs["start_s"][row] >= free_s
            if np.isfinite(free_s := legs["end_s"][row]):
                assert lies == place(forklift, legs["taken_s"][row]), "it is taken where it lies"
                lies = place(forklift, free_s).expected
        if np.isfinite(done_s := records.moves["done_s"][move]):
            assert (len(rows), done_s) == (len(expected), free_s)
            assert lies == pytest.approx(point(made, book, move, TO), abs=1e-4)


@settings(max_examples=150)
@given(st.integers(0, 2**32).map(mixed_model))
@pytest.mark.slow
def test_no_job_is_lost_doubled_or_done_by_the_wrong_truck(made):
    records = simulate(made, most_events=inf)
    figures, forklifts, orders = kpis_of(made, records, 0.5), records.forklifts, records.orders
    crews = np.repeat(made.calendar.crews, made.staffing)
    truck_of = {k: made.fleet.trucks[crew.truck] for k, crew in enumerate(crews, 1)}
    check_the_moves(made, records, truck_of, check_the_trace(made, records, truck_of))

    for _, forklift, line, _ in records.picks:
        truck = truck_of[forklift]
        assert (Kind.PICKING in truck.does, records.book.level[int(line)] <= truck.reach) == (1, 1)
    for forklift, load_kg in zip(records.tours["forklift"], records.tours["load_kg"], strict=True):
        assert load_kg <= (truck_of[forklift].capacity_kg or inf)
    picked = np.bincount(records.picks[:, 2].astype(int), minlength=records.book.lines)
    assert picked.max(initial=0) <= 1
    assert picked[np.repeat(np.isfinite(orders["done_s"]), orders["lines"])].all()

    assert sum(forklifts[f"{state}_s"] for state in STATES) == pytest.approx(records.end_s)
    assert records.work_s.sum() == pytest.approx(sum(forklifts[f"{s}_s"].sum() for s in BUSY))
    assert figures["travel_m"] == pytest.approx(forklifts["travel_m"].sum())
    assert figures["blocked_s"] == pytest.approx(records.aisles["blocked_s"].sum(), abs=1e-5)
    assert figures["pallets_moved"] + figures["pallets_open"] == len(records.pallets)
    if made.calendar.finish_backlog:
        assert (figures["orders_open"], figures["pallets_open"]) == (0, 0), "no deadlock"
    untraced = simulate(made).moves["done_s"]
    assert untraced == pytest.approx(records.moves["done_s"], nan_ok=True, abs=1e-6)


def test_more_demand_adds_moves_to_those_of_less_and_places_lie_evenly():
    made = replace(mixed_model(1), layout=random_model(4).layout)
    source = GeneratedMoves(number=1, stations=(RACK, RACK), per_hour=(500,), pallets=2)
    less = replace(made, demand=Sources(flows=(Flow(source=source, levels=4),)))
    more = replace(less, demand=less.demand.scaled(1.5))
    few, many = less.pallets(), more.pallets()
    rows = [set(zip(b.arrival_s.round(3), *b.position_m.T, strict=True)) for b in (few, many)]
    assert rows[0] < rows[1]
    assert len(many) == pytest.approx(more.volume.moves, abs=8 * more.volume.moves**0.5)
    assert (many.level[:, FROM].mean(), many.level[:, TO].max()) == (
        pytest.approx(1.5, abs=0.15),
        0,
    )
