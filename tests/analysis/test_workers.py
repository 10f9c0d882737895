"""A study's result is the same however, wherever and in however many goes it is run."""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

import scenarios
from analysis.replications import store
from analysis.runs.samples import Replications
from scenarios.api.progress import watcher
from tests.scenarios.files import by_hand, generated, write
from tests.scenarios.test_commands import COMMAND
from tests.scenarios.test_own_strategies import ONE_BY_ONE, OneByOne

STRATEGIES = ["naive", "sorted"]


def compared(source, strategies=STRATEGIES, **options):
    return scenarios.compare(source, strategies, replications=12, **options).to_json() | {
        "solve_s": None
    }


@pytest.fixture
def watch():
    """Sets what is called as each replication finishes."""
    token = watcher.set(watcher.get())
    yield watcher.set
    watcher.reset(token)


def test_any_number_of_workers():
    assert compared(generated(), jobs=1) == compared("site.toml", jobs=2)


def test_an_interrupted_study_goes_on_where_it_stopped(watch, tmp_path):
    whole = compared(generated(), jobs=1)

    def interrupt(done, total):
        if done == 9:
            raise KeyboardInterrupt

    watch(interrupt)
    with pytest.raises(KeyboardInterrupt):
        compared("site.toml", jobs=1)
    [saved] = (tmp_path / "cache").rglob("*.jsonl")
    assert json.loads(saved.read_text().splitlines()[-1])["format"] == 1
    saved.write_bytes(saved.read_bytes()[:-20])  # As if the machine had died in the ninth.

    totals = []
    watch(lambda done, total: totals.append(total))
    assert compared("site.toml", jobs=1) == whole
    assert set(totals) == {24 - 8}
    assert not list((tmp_path / "cache").rglob("*.jsonl"))


@pytest.mark.skipif(os.name != "posix", reason="sends Ctrl-C to a process group")
@pytest.mark.slow
def test_ctrl_c_ends_the_command_and_its_workers_cleanly(cli):
    words = [
        "compare",
        generated(),
        "--strategies",
        "naive,sorted",
        "--set",
        "shift.days=60",
        "--json",
    ]
    command = [*COMMAND, *words, "--jobs", "2", "--out", "out"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, start_new_session=True
    ) as process:
        while not list(Path().glob("out/study/*.jsonl")) and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate() == (b"", b"Interrupted.\n")
    assert process.returncode == 130
    resumed = subprocess.run(command, capture_output=True, check=True)
    assert b"Going on from" in resumed.stderr
    assert json.loads(resumed.stdout)["strategies"] == cli(*words, "--jobs", 2).json["strategies"]


def test_anything_that_could_change_a_result_changes_its_fingerprint(monkeypatch):
    def fingerprint(**changes):
        return store.fingerprint(Replications(scenarios.load("site.toml", **changes)._built.model))

    by_hand()
    write("mine.py", ONE_BY_ONE)
    seen = [fingerprint(), fingerprint(seed=2), fingerprint(overrides={"fleet.pick_s": 11})]
    seen += [fingerprint(strategy="naive"), fingerprint(strategy="mine.py:OneByOne")]
    assert fingerprint() == seen[0]
    write("mine.py", ONE_BY_ONE + "# changed")
    seen.append(fingerprint(strategy="mine.py:OneByOne"))
    by_hand("order,aisle,position\nA,1,20\nB,1,21\n")
    seen.append(fingerprint())
    monkeypatch.setattr(store, "code_fingerprint", lambda: "another version")
    seen.append(fingerprint())
    assert len(set(seen)) == len(seen)
    assert fingerprint(strategy=OneByOne()) is None


@pytest.mark.slow
def test_a_dask_cluster_that_loses_a_worker_and_has_no_copy_of_the_files():
    from distributed import LocalCluster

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
    from analysis.replications.cluster import Cluster
    from analysis.replications.study import Study
    from analysis.runs.alternatives import replicate

    def samples(**options):
        [found] = replicate([model], Study(30, **options)).alternatives
        return [sample | {"proofs": None} for sample in found.samples]

    local, command = samples(), compared(generated(), jobs=1)
    Path("orders.csv").unlink()
    Path("mine.py").unlink()
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs=quiet,
    ) as cluster:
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
    with socket.socket() as ours:  # Bound, so that the port is nobody else's, but not listening.
        ours.bind(("127.0.0.1", 0))
        outcome = cli(
            "compare", generated(), "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        )
    assert outcome.status == 2
    assert "cannot reach a Dask scheduler" in outcome.err
