"""The work that a fleet is sized on."""

import pytest

import scenarios
from analysis.days.studied import studied
from routing.router import Kept
from routing.strategies.policies import PickList
from sim.run import simulate


@pytest.mark.parametrize(("orders_per_hour", "kept"), [(5, True), (500, False)])
def test_generated_orders_are_planned_once_for_all_fleets_if_their_plans_fit(
    orders_per_hour, kept, monkeypatch
):
    keys = {"routing.strategy": "sorted", "demand.orders_per_hour": orders_per_hour}
    model = studied(scenarios.load("thesis", overrides=keys)._built.model)
    work = model.work().arriving(lambda at_s: at_s <= model.arrivals().arrival_s[9])
    planned, plan = [], PickList.plan
    monkeypatch.setattr(PickList, "plan", lambda *given: planned.append(1) or plan(*given))
    monkeypatch.setattr("routing.router._recurring", Kept(1e6))
    for forklifts in (1, 2):
        simulate(model.staffed(forklifts), work=work)
    assert len(planned) == (10 if kept else 20)
