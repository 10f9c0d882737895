"""A user's strategy as an object, a file or an entry point. A tour for each line is 172 m."""

import subprocess
import sys
from pathlib import Path

import pytest

import scenarios
from routing import Plan
from tests.scenarios.cli.test_commands import COMMAND
from tests.scenarios.files import by_hand, generated, write

ONE_BY_ONE = """
from routing import Plan

class OneByOne:
    def plan(self, layout, lines, capacity_kg):
        print("planning")
        return Plan(tuple(layout.tour(lines, [i]) for i in range(len(lines))))
"""
TWO_LINES = "order,aisle,position\nA,1,5\nA,2,5\n"


class OneByOne:
    def plan(self, layout, lines, capacity_kg):
        return Plan(tuple(layout.tour(lines, [i]) for i in range(len(lines))))


def test_an_object():
    assert (
        scenarios.run(scenarios.load(by_hand(TWO_LINES), strategy=OneByOne())).kpis["travel_m"]
        == 172
    )
    compared = scenarios.compare("site.toml", ["sorted", OneByOne()], jobs=1).to_json()
    assert compared["differences"]["OneByOne"]["travel_m"]["mean"] == 86


@pytest.mark.parametrize("name", ["site/theirs.py:OneByOne", "singly"])
def test_a_file_or_an_entry_point(cli, name):
    Path("site/theirs-1.dist-info").mkdir(parents=True)
    write("site/theirs-1.dist-info/METADATA", "Name: theirs\nVersion: 1\n")
    write(
        "site/theirs-1.dist-info/entry_points.txt",
        "[aislesim.strategies]\nsingly = theirs:OneByOne\n",
    )
    write("site/theirs.py", ONE_BY_ONE)
    sys.path.append(str(Path("site").resolve()))
    outcome = cli("run", by_hand(TWO_LINES), "--strategy", name, "--json")
    assert outcome.json["kpis"]["travel_m"] == 172
    assert "singly" in cli("strategies").out


@pytest.mark.slow
def test_a_users_own_analysis_py_breaks_neither_the_command_nor_its_workers():
    for name in ("analysis.py", "sim.py", "routing.py", "scenarios.py"):
        write(name, "raise SystemExit('the wrong one')")
    write("beside.py", ONE_BY_ONE)
    write("mine.py", "from beside import OneByOne")
    words = [
        "compare",
        generated(),
        "--strategies",
        "sorted,mine.py:OneByOne",
        "--replications",
        "2",
        "--jobs",
        "2",
        "--out",
        "out",
    ]
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "mine.py:OneByOne" in done.stdout
    assert "planning" not in done.stdout


@pytest.mark.parametrize(
    ("source", "name", "status", "message"),
    [
        (ONE_BY_ONE, "mine.py:Other", 2, "nothing in it is called 'Other'"),
        (ONE_BY_ONE, "mine.py", 2, "say which strategy"),
        (ONE_BY_ONE, "gone.py:OneByOne", 2, "cannot read"),
        ("def broken(:", "mine.py:x", 2, "SyntaxError"),
        ("x = 3", "mine.py:x", 2, "needs a method plan"),
        (
            ONE_BY_ONE.replace("len(lines)", "1"),
            "mine.py:OneByOne",
            1,
            "order A: line 1 is never picked",
        ),
        (ONE_BY_ONE.replace("len(lines)", "1 // 0"), "mine.py:OneByOne", 1, "ZeroDivisionError"),
    ],
)
def test_faults_are_told_in_a_sentence(cli, source, name, status, message):
    write("mine.py", source)
    outcome = cli("run", by_hand(TWO_LINES), "--strategy", name)
    assert (outcome.status, outcome.out) == (status, "")
    assert message in outcome.err
