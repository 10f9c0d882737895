"""Requests that arise during a run. On the floor of models.py, an order takes 101 s."""

import pytest

from analysis.sizing.target import Target
from routing import InputError
from routing.paths.journeys import Spot
from sim.jobs.job import Activity, Job
from sim.model import Dispatch
from sim.motion import Drive, Handling
from sim.records.kpis import time_needed_s
from sim.records.timesheet import HANDLING
from sim.rules import EARLIEST_DUE, NEAREST
from sim.run import simulate
from sim.trucks import Kind
from tests.sim.models import model, order


class Errand(Job):
    """Drive 3 m along the front, and spend 4 s there."""

    def steps_from(self, place):
        way = self.site.journeys.between(place, self.start)
        return Drive(way, way.passes, self.start), Handling(HANDLING, 4)


class Errands(Activity):
    """Each completed order brings an errand, which is due 10 s later."""

    kinds = (Kind.TRANSFER,)

    def __init__(self, site):
        super().__init__(site)
        site.on_done.append(self.follow)

    def follow(self, request):
        if request < self.site.requests.orders:
            self.site.arise(Kind.TRANSFER, due_s=self.site.env.now + 10)

    def job(self, request, truck):
        return Errand(self.site, request, truck, Kind.TRANSFER, Spot(3, 0), Spot(3, 0))

    def name(self, request):
        return "errand"


@pytest.fixture(autouse=True)
def errands(monkeypatch):
    monkeypatch.setattr("sim.dispatch.prospects.ACTIVITIES", (Errands,))


def test_what_arises_waits_behind_what_came_before_it():
    made = model([order(), order()])
    records = simulate(made)
    assert records.requests["arrival_s"].tolist() == [0, 0, 101, 202]
    assert records.done_s.tolist() == [101, 202, 209, 213]
    assert records.trips["driven_m"].tolist() == [86, 86, 3, 0]
    assert records.work_s[Kind.TRANSFER] == 11
    assert Target(150, 0.9).served(made, records) == {"picking": [1, 2], "transfer": [0, 2]}


@pytest.mark.parametrize("rule", [EARLIEST_DUE, NEAREST])
def test_what_arises_overtakes_what_is_due_later(rule):
    orders = [order(due_s=500), order(due_s=600)]
    records = simulate(model(orders, dispatch=Dispatch(rule=rule)))
    assert records.done_s.tolist() == [101, 108 + 3 + 101, 108, 212 + 7]


def test_what_arises_wakes_a_forklift_that_has_nothing_to_do():
    records = simulate(model([order()], {"forklifts": 2}))
    assert records.done_s.tolist() == [101, 108]
    assert records.requests["forklift"].tolist() == [1, 2]


def test_what_arises_at_the_end_is_followed_into_the_next_day():
    records = simulate(model([order()], calendar={"shift_s": 101}))
    assert records.done_s.tolist() == [101, 86_400 + 7]


def test_what_arises_and_no_truck_may_do_is_refused():
    with pytest.raises(InputError, match='truck does transfers; add "transfer"'):
        simulate(model([order()], {"does": (Kind.PICKING,)}))


def test_work_that_is_neither_picking_nor_pallets_counts_in_the_workload(monkeypatch):
    monkeypatch.setattr("sim.records.kpis.PALLET_KINDS", (Kind.PUT_AWAY,))
    made = model([order()])
    assert time_needed_s(made, simulate(made), lines=2, moves=0) == 2 * (101 + 7)
