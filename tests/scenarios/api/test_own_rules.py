"""Dispatch rules as a scenario or a program names them."""

import random
from pathlib import Path

import pytest

import scenarios
from tests.scenarios.files import by_hand, generated, write

NEWEST = """
print("loading")

class Newest:
    def choose(self, now_s, forklift, waiting):
        print("choosing")
        return waiting[-1]
"""
THREE = "order,aisle,position\nA,1,5\nB,1,5\nC,1,5\n"


class Dice:
    def __init__(self):
        self.rng, self.asked = random.Random(1), 0

    def choose(self, now_s, forklift, waiting):
        self.asked += 1
        return self.rng.choice(waiting)


def sequence(site):
    return "".join(scenarios.run(site).tables["orders"].sort_values("start_s")["order"])


def test_a_file_beside_the_scenario_also_from_an_output_folder(cli, monkeypatch):
    write("mine.py", NEWEST)
    site = by_hand(THREE)
    assert cli("run", site, "--set", "dispatch.rule=mine.py:Newest", "--out", "out", "--json").json
    assert sequence(scenarios.load(site, rule="mine.py:Newest")) == "CBA"
    two = scenarios.load(site, rule="mine.py:Newest", overrides={"dispatch.window": 2})
    assert sequence(two) == "BCA"
    assert 'rule = "../mine.py:Newest"' in Path("out/scenario.toml").read_text()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert sequence("../out/scenario.toml") == "CBA"


def test_a_single_run_asks_the_very_object():
    rule = Dice()
    scenarios.run(scenarios.load(by_hand(THREE), rule=rule))
    assert rule.asked == 3


def test_a_rule_with_a_memory_gives_the_same_study_on_any_number_of_cores():
    site = scenarios.load(generated(), rule=Dice(), overrides={"fleet.forklifts": 1})
    vary = {"dispatch.window": [1, 5]}
    one, two = (scenarios.sweep(site, vary, replications=3, jobs=n).to_json() for n in (1, 2))
    first, second = (
        [cell["kpis"]["lead_time_p95_s"] for cell in r["combinations"]] for r in (one, two)
    )
    assert first == second
    assert first[0] != first[1]


@pytest.mark.slow
def test_sweep_varies_rules_on_the_same_work_and_notices_an_edit(cli):
    write("mine.py", NEWEST)
    words = ["sweep", generated(), "--vary", "dispatch.rule=first-come,nearest,mine.py:Newest"]
    words += ["--set", "fleet.forklifts=1", "--replications", 2, "--jobs", 2, "--json"]
    oldest, _, newest = (cell["kpis"] for cell in cli(*words, "--out", "out").json["combinations"])
    assert oldest["orders_arrived"] == newest["orders_arrived"]
    assert oldest["lead_time_p95_s"] != newest["lead_time_p95_s"]
    assert "nearest,../mine.py:Newest" in Path("out/scenario.toml").read_text()
    write("mine.py", NEWEST.replace("-1", "0"))
    edited = cli(*words, "--out", "out").json["combinations"][2]["kpis"]
    assert edited["lead_time_p95_s"] == oldest["lead_time_p95_s"]


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("rule=neerest", "dispatch.rule: there is no rule 'neerest'; did you mean nearest?"),
        ("rule=random", "choose from first-come, earliest-due, nearest or file.py:name"),
        ("rule=mine.py", "dispatch.rule: say which rule in the file"),
        ("rule=absent.py:Rule", "absent.py: cannot read this rule"),
        ("rule=mine.py:Oldest", "mine.py: nothing in it is called 'Oldest'"),
        ("rule=mine.py:Path", "a rule needs a method choose(now_s, forklift, waiting)"),
        ("window=0", "dispatch.window: must be at least 1"),
    ],
)
def test_a_rule_that_cannot_be_used_is_refused(cli, setting, words):
    write("mine.py", f"from pathlib import Path\n{NEWEST}")
    outcome = cli("run", by_hand(THREE), "--set", f"dispatch.{setting}")
    assert (outcome.status, words in outcome.err) == (2, True), outcome.err


def test_a_rule_that_fails_in_a_worker_gets_one_message(cli):
    write("mine.py", NEWEST.replace("waiting[-1]", "7"))
    words = ["--set", "dispatch.rule=mine.py:Newest", "--replications", 2, "--jobs", 2]
    outcome = cli("compare", generated(), "--strategies", "sorted", *words)
    assert outcome.status != 0
    assert "dispatch rule mine.py:Newest, forklift 1" in outcome.err
    assert "Traceback" not in outcome.err
