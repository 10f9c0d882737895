"""What a simulated line costs with `sorted`, in bare SimPy timeouts."""

from statistics import median

import simpy

import scenarios
from sim.calendar.shifts import WEEKDAYS
from sim.model import Work
from sim.run import simulate
from tests.benchmarks.measure import in_fresh_process, report, timed


def timeout_s():
    def tick(env):
        for _ in range(200_000):
            yield env.timeout(1)

    def once():
        env = simpy.Environment()
        env.process(tick(env))
        return timed(env.run)[1] / 200_000

    return median(once() for _ in range(7))


def simulated(keys):
    """Seconds, lines picked, the cost of one in timeouts, and whether the fleet fell behind."""
    every_day = {"shift.weekdays": list(WEEKDAYS)}
    scenario = scenarios.load("thesis", strategy="sorted", overrides=keys | every_day)
    before_s = timeout_s()
    result, seconds = timed(scenarios.run, scenario)
    lines = result.kpis["lines_picked"]
    return (
        seconds,
        lines,
        seconds / lines / ((before_s + timeout_s()) / 2),
        result.kpis["overloaded"],
    )


def part_against_order():
    """The time to simulate a part, over that for an order of the same lines."""
    zones = {name: {"aisles": list(range(k, k + 4))} for name, k in (("a", 1), ("b", 5), ("c", 9))}
    keys = {
        "warehouse": {"aisles": 12, "aisle_length_m": 40, "aisle_pitch_m": 3},
        "zones": zones,
        "fleet": {"forklifts": 6},
        "shift": {"days": 20},
        "demand": {"orders_per_hour": 30, "lines_per_order": {"min": 1, "max": 9}},
        "routing": {"strategy": "sorted"},
    }
    whole = scenarios.load(keys)._built.model
    split = scenarios.load(keys, overrides={"zones.a.drop": "depot"})._built.model
    orders = split.work().orders
    runs = [(split, Work(orders)), (whole, Work(split.parts(orders).book))]
    times_s = [[timed(simulate, model, 0, 0, work)[1] for model, work in runs] for _ in range(9)]
    return median(part_s / order_s for part_s, order_s in times_s)


def main():
    ratio = part_against_order()
    report("a part", f"{ratio:.2f} times an order of the same lines", "1.3", ratio <= 1.3)
    for name, keys in {
        "5 to 30 lines an order": {"demand.orders_per_hour": 2},
        "one line an order": {"demand.orders_per_hour": 20, "demand.lines_per_order": 1},
    }.items():
        (_, _, timeouts, _), _ = in_fresh_process(simulated, keys | {"shift.days": 500})
        report(f"one forklift, {name}", f"{timeouts:.0f} timeouts a line", "100", timeouts <= 100)

    site = {"warehouse.aisles": 100, "fleet.forklifts": 50, "shift.finish_backlog": True}
    for name, an_hour, days in (("keeping up", 48, 15), ("backlog without end", 144, 5)):
        keys = site | {"demand.orders_per_hour": an_hour}
        (small_s, few, _, _), _ = in_fresh_process(simulated, keys | {"shift.days": days})
        (seconds, lines, timeouts, behind), peak_mb = in_fresh_process(
            simulated, keys | {"shift.days": 10 * days}
        )
        assert behind == (an_hour > 100)
        growth = seconds / small_s * 10 * few / lines
        report(
            f"50 forklifts, {lines:,} lines, {name}",
            f"{seconds:.0f} s, {timeouts:.0f} timeouts a line, {peak_mb:.0f} MB, "
            f"{growth:.1f} times as long as a tenth",
            "150, 1 GB, 12 times",
            timeouts <= 150 and peak_mb < 1000 and growth <= 12,
        )
