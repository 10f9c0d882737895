import pytest

from routing import build_layout
from sim.model import Batching, Dispatch
from sim.rules import EARLIEST_DUE
from tests.sim.models import done_s, order, run


def batches(orders, fleet=None, **batching):
    records, _ = run(orders, fleet, batching=Batching(**batching), layout=build_layout(20, 40, 3))
    return records.orders["batch"].tolist()


def test_earliest_due_first_and_orders_without_a_due_time_last():
    orders = [order(), order(due_s=900), order(due_s=300)]
    assert done_s(orders, dispatch=Dispatch(rule=EARLIEST_DUE)) == [303, 202, 101]
    assert done_s(orders) == [101, 202, 303]


def test_the_longest_idle_forklift_goes_first():
    records, _ = run([order(0), order(200), order(400), order(600)], {"forklifts": 3})
    assert records.orders["forklift"].tolist() == [1, 2, 3, 1]


def test_fifo_takes_the_oldest_orders_that_fit():
    orders = [order(kg=kg) for kg in (60, 50, 30, 10, 5)]
    assert batches(orders, {"capacity_kg": 100}, policy="fifo") == [1, 2, 1, 1, 2]
    assert batches(orders, {"capacity_kg": 100}, policy="fifo", max_orders=2) == [1, 2, 1, 2, 3]


def test_best_groups_by_aisle_and_sends_the_most_urgent_first():
    orders = [order(aisles=[a]) for a in (19, 1, 20, 2)]
    assert batches(orders, policy="best", max_orders=2) == [1, 2, 1, 2]
    assert batches(orders, policy="fifo", max_orders=2) == [1, 1, 2, 2]
    assert batches(orders, policy="best", max_orders=2, window=2) == [1, 1, 2, 2]


@pytest.mark.parametrize("policy", ["fifo", "best"])
def test_an_order_of_several_tours_goes_by_itself(policy):
    orders = [order(), order(aisles=[1, 1], kg=60), order()]
    assert batches(orders, {"capacity_kg": 100}, policy=policy) == [1, 2, 1]


def test_sorting_takes_time_only_where_orders_share_a_tour():
    batching = Batching(policy="fifo", sort_s=7)
    assert done_s([order(), order(), order(500)], batching=batching) == [125, 125, 601]


def test_a_forklift_waits_to_fill_a_batch_but_not_for_ever():
    batching = Batching(policy="fifo", max_orders=2, max_wait_s=300)
    assert done_s([order(0), order(40), order(1000)], batching=batching) == [151, 151, 1401]


def test_orders_are_held_until_the_next_wave_and_their_lead_time_counts_from_their_arrival():
    # The shift starts at 06:00. The last order waits for the next day's first wave.
    orders, waves = (
        [order(0), order(1), order(3600), order(3601)],
        Dispatch(waves_s=(6 * 3600, 7 * 3600)),
    )
    assert done_s(orders, calendar={"days": 2}, dispatch=waves) == [101, 3701, 3802, 86_501]
    finished = done_s(orders, calendar={"finish_backlog": True}, dispatch=waves)
    assert finished[-1] == 8 * 3600 + 101
