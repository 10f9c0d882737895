"""`best` batching under `earliest-due`, on planted schedules and on orders that keep coming."""

import random
from itertools import product
from statistics import fmean
from time import process_time
from unittest.mock import patch

from sim.model import Model
from sim.run import simulate
from tests.benchmarks.measure import report
from tests.sim.models import model
from tests.sim.planted import FLOORS, arriving, outcome, planted


def both_ways(keys):
    """Late orders, seconds of work and seconds to simulate; and the same with no eye on a clock."""
    found = []
    for timely in (True, False):
        with patch.object(Model, "batches_to_be_on_time", timely):
            started = process_time()
            found.append((*outcome(simulate(model(**keys))), process_time() - started))
    return found


def main():
    rng = random.Random(11)
    for name, layout in FLOORS.items():
        held, blind = [], []
        for count, good, slack, _ in product(
            (8, 12, 20, 30, 50), (False, True), (0.05, 0.3), range(6)
        ):
            keys, planted_s = planted(rng, layout, count, good, slack)
            for verdicts, (late, took_s, _) in zip((held, blind), both_ways(keys), strict=True):
                verdicts.append(not late and took_s <= 1.01 * planted_s)
        figure = f"{sum(held)} of {len(held)} cases; {sum(blind)} with no clock"
        report(f"{name}, on time within 1% of the planted time", figure, "97%", fmean(held) >= 0.97)
    for per_hour, blocking in ((70, True), (85, True), (100, False), (120, False)):
        days = [arriving(rng, per_hour, (15, 30, 60), blocking) for _ in range(4)]
        (late, work_s, run_s), (blind_late, blind_work_s, blind_run_s) = (
            map(sum, zip(*runs, strict=True)) for runs in zip(*map(both_ways, days), strict=True)
        )
        orders = sum(len(day["orders"]) for day in days)
        report(
            f"{per_hour} orders an hour",
            f"{late / orders:.1%} late, against {blind_late / orders:.1%} with no clock; "
            f"{work_s / blind_work_s - 1:+.1%} work, {run_s / blind_run_s:.1f} times the run time",
            "fewer late",
            late < blind_late,
        )
