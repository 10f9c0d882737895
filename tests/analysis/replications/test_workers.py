"""A study's result is the same however, wherever and in however many goes it is run."""

import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

import scenarios
from analysis.replications import store
from analysis.runs.alternatives import Replications
from scenarios.api.progress import watcher
from tests.scenarios.api.test_own_strategies import ONE_BY_ONE, OneByOne
from tests.scenarios.cli.test_commands import COMMAND
from tests.scenarios.files import by_hand, generated, write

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
