"""A Dask cluster gives the results of one process, and each of its faults gets one message."""

import logging
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

import scenarios
from analysis.replications.cluster import LOGGERS, Cluster, installed, run_sealed
from analysis.replications.study import Study
from analysis.replications.workers import WorkerError
from analysis.runs.alternatives import replicate
from tests.analysis.replications.test_workers import compared
from tests.scenarios.api.test_own_strategies import ONE_BY_ONE
from tests.scenarios.cli.test_commands import COMMAND
from tests.scenarios.files import by_hand, generated, write

STUDY = ["--strategies", "naive,sorted", "--replications", "400", "--set", "shift.days=20"]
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


def local_cluster(workers, threads, allowed_failures=3, **more):
    from distributed import LocalCluster

    anywhere = "127.0.0.1:0"
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=threads,
        host="127.0.0.1",
        dashboard_address=anywhere,
        worker_dashboard_address=anywhere,
        scheduler_kwargs={
            "dashboard": False,
            "dashboard_address": anywhere,
            "allowed_failures": allowed_failures,
        },
        **more,
    )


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
def test_a_worker_that_dies_is_told_in_a_sentence():
    dying = "import os\nclass Dies:\n    def plan(self, *_):\n        os._exit(1)\n"
    strategies = ["sorted", f"{write('dies.py', dying)}:Dies"]
    with local_cluster(1, 1, allowed_failures=0) as running:
        there = {"scheduler": running.scheduler_address, "replications": 2, "out": "out"}
        scenarios.compare(generated(), ["sorted"], **there)
        with pytest.raises(WorkerError, match="workers died again and again"):
            scenarios.compare("site.toml", strategies, **there)
    [saved] = Path("out/study").iterdir()
    assert len(saved.read_text().split()) > 2


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_and_has_no_copy_of_the_files():

    by_hand(
        "order,date,aisle,position\n"
        + "".join(f"{k},2026-03-13,{1 + k % 2},{k % 40}\n" for k in range(1500))
    )
    write("mine.py", ONE_BY_ONE.replace('print("planning")', ""))
    scenario = scenarios.load(
        "site.toml",
        strategy="mine.py:OneByOne",
        overrides={"orders.release": "spread", "shift.finish_backlog": True},
    )
    model = scenario._built.model

    def samples(**options):
        [found] = replicate([model], Study(30, **options))
        return [sample | {"proofs": None} for sample in found.samples]

    local, command = samples(), compared(generated(), jobs=1)
    Path("orders.csv").unlink()
    Path("mine.py").unlink()
    with local_cluster(2, 1) as cluster:
        victim, ended = cluster.workers[0].pid, []

        def end_a_worker(done, total):
            if done == 4:
                os.kill(victim, signal.SIGTERM)
                ended.append(victim)

        workers = Cluster(cluster.scheduler_address)
        try:
            assert samples(workers=workers, progress=end_a_worker) == local
        finally:
            workers.close()
        assert ended
        assert compared("site.toml", scheduler=cluster.scheduler_address) == command


def test_an_unreachable_scheduler(cli, monkeypatch):
    monkeypatch.setattr("analysis.replications.cluster.CONNECT_S", 0.5)
    import distributed  # noqa: F401  # Importing it may set the level.

    before = logging.getLogger("distributed").level
    with socket.socket() as ours:  # Bound, so that the port is nobody else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        outcome = cli(
            "compare", generated(), "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        )
    assert (outcome.status, logging.getLogger("distributed").level) == (2, before)
    assert "cannot reach a Dask scheduler" in outcome.err


@pytest.mark.slow
def test_a_scheduler_that_stops_midway_gets_one_message():
    import dask

    soon = dask.config.set({"distributed.comm.timeouts.connect": "1s"})  # For the clean-up.
    with soon, local_cluster(1, 1, processes=False, protocol="tcp://") as running:
        words = ["compare", generated(), *STUDY, "--scheduler", running.scheduler_address]
        with subprocess.Popen(
            [*COMMAND, *words, "--out", "out"], stderr=subprocess.PIPE
        ) as process:
            while not list(Path().glob("out/study/*.jsonl")) and process.poll() is None:
                time.sleep(0.02)
            running.sync(running.scheduler.close)
            said = process.stderr.read().decode()
    assert (process.returncode, len(said.splitlines())) == (1, 1), said
    assert "the same command goes on" in said


@pytest.mark.slow
@pytest.mark.parametrize(
    ("on_the_worker", "told"),
    [
        ("import analysis.version as own; own.VERSION = '9.9.9'", "a worker has aislesim 9.9.9"),
        ("import distributed; distributed.__version__ = '2001.1'", "with Dask 2001.1, and this is"),
        ("import sys; sys.modules['analysis.replications.cluster'] = None", "or no aislesim"),
    ],
)
def test_a_worker_of_another_version_stays_up_and_is_named(cli, on_the_worker, told):
    with local_cluster(1, 1, preload=[f"{on_the_worker}\n"]) as running:
        worker = running.workers[0].pid
        outcome = cli("compare", generated(), *STUDY[:2], "--scheduler", running.scheduler_address)
        assert (outcome.status, outcome.err.count("\n"), told in outcome.err) == (2, 1, True)
        assert (running.workers[0].pid, len(running.scheduler.workers)) == (worker, 1)


def test_a_worker_that_joins_later_opens_no_job_from_another_python():
    other = installed().replace("Python 3.", "Python 2.")
    with pytest.raises(scenarios.InputError, match=r"has .* Python 3\..* this is .* Python 2\."):
        run_sealed(b"no pickle", other, "--scheduler here")


def test_the_users_dask_logging_is_as_it_was(caplog):
    with local_cluster(1, 1, processes=False, protocol="tcp://") as running:
        for name in LOGGERS:
            caplog.set_level(logging.ERROR, name)
        scenarios.compare(by_hand(), ["naive"], scheduler=running.scheduler_address)
        assert {logging.getLogger(name).level for name in LOGGERS} == {logging.ERROR}
