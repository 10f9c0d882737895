"""Threads that share a process, as on a Dask worker, get the results that one thread gets."""

import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import scenarios
from analysis.replications import cluster
from analysis.replications.workers import WorkerError
from routing import Line, build_layout
from routing.floor.ways import Ways
from tests.scenarios.files import generated, write

SITE = """
[warehouse]
aisles = 30
aisle_length_m = 60
aisle_pitch_m = 3
directions = "two-way"
cross_aisles_m = [20, 40]
stations = { dock = 12 }

[fleet]
forklifts = 5
capacity_kg = 100

[shift]
hours = 2

[demand]
orders_per_hour = 20
lines_per_order = { min = 2, max = 8 }
weight_kg = { min = 1, max = 40 }

[[pallets.flows]]
from = "dock"
to = "rack"
per_hour = 15
"""


def local_cluster(workers, threads, **more):
    from distributed import LocalCluster

    anywhere = "127.0.0.1:0"
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=anywhere,
        worker_dashboard_address=anywhere,
        scheduler_kwargs={"dashboard": False, "dashboard_address": anywhere, **more},
    )


def test_threads_that_fill_one_table_of_ways_see_only_whole_legs():
    layout = build_layout(40, 80, 3, "two-way", cross_aisles_m=[20, 40, 60])
    pairs = [(Line(1 + k % 40, 5), Line(1 + k * 7 % 37, 75 - k % 3 * 20)) for k in range(600)]

    def corners(ways):
        return [tuple(ways.corners(*pair)) for pair in pairs]

    alone, interval_s = corners(Ways(layout.lanes, 0, 0)), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(corners, [Ways(layout.lanes, 0, 0)] * 4)) == [alone] * 4
    finally:
        sys.setswitchinterval(interval_s)


@pytest.mark.slow
def test_a_cluster_of_two_workers_with_four_threads_each_equals_one_thread():
    class Shortest:
        """It remembers, so each run must have a copy of its own."""

        asked = 0

        def choose(self, now_s, forklift, waiting):
            self.asked += 1
            return min(waiting, key=forklift.distance_m) if self.asked % 3 else waiting[0]

    site = scenarios.load(write("site.toml", SITE), rule=Shortest())

    def study(**where):
        result = scenarios.compare(site, ["sorted", "search"], replications=12, **where)
        return result.to_json() | {"solve_s": None}

    alone = study(jobs=1)
    with local_cluster(2, 4) as running:
        assert study(scheduler=running.scheduler_address) == alone


@pytest.mark.slow
def test_another_python_and_a_worker_that_dies_are_told_in_a_sentence(monkeypatch):
    dying = "import os\nclass Dies:\n    def plan(self, *_):\n        os._exit(1)\n"
    strategies = ["sorted", f"{write('dies.py', dying)}:Dies"]
    with local_cluster(1, 1, allowed_failures=0) as running:
        there = {"scheduler": running.scheduler_address, "replications": 2, "out": "out"}
        with monkeypatch.context() as patched:
            patched.setattr(cluster, "PYTHON", "Python 3.2")
            with pytest.raises(
                scenarios.InputError, match=r"a worker has Python 3\.1.* on Python 3.2"
            ):
                scenarios.compare(generated(), ["sorted"], **there)
        scenarios.compare("site.toml", ["sorted"], **there)
        with pytest.raises(WorkerError, match="workers died again and again"):
            scenarios.compare("site.toml", strategies, **there)
    [saved] = Path("out/study").iterdir()
    assert len(saved.read_text().split()) > 2
