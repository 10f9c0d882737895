"""The progress that a command shows, and what Ctrl-C leaves of a plan."""

import json
from contextlib import nullcontext
from pathlib import Path

import pytest

import scenarios
from scenarios.api.progress import watched_by
from tests.analysis.waves import waves
from tests.scenarios.files import generated

WORDS = ["--lead-time-min", 17, "--jobs", 1, "--out", "out", "--json"]


def pressing_after(steps, error=KeyboardInterrupt):
    def watch(done, total):
        if done == steps:
            raise error

    return watched_by(watch)


def totals(command, *arguments, **options):
    seen = []
    with watched_by(lambda done, total: seen.append((done, total))):
        command(*arguments, jobs=1, **options)
    return {total for _, total in seen}, seen[-1][0]


def test_only_a_study_that_knows_its_total_shows_one():
    vary = {"fleet.forklifts": [1, 2]}
    assert totals(scenarios.sweep, generated(), vary, replications=3) == ({6}, 6)
    assert totals(scenarios.sweep, generated(), vary, replications=3, precision=1) == ({None}, 6)
    assert totals(scenarios.plan, waves([30]))[0] == {None}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "flags", "field", "last"),
    [
        ({}, ["--scales", "2"], "forklifts", 3),
        ({"demand": {"months": {"nov": 2}}}, [], "forklifts", 6),
        ({"fleet": {"forklifts": 7}}, ["--headroom", "--replications", 3], "demand_factor", 2),
    ],
)
def test_ctrl_c_at_any_step_tells_what_is_confirmed_and_the_command_goes_on(
    cli, monkeypatch, keys, flags, field, last
):
    monkeypatch.setattr("scenarios.cli.terminal.progress_bar", nullcontext)
    site, told = waves([30], **keys), []
    while True:
        with pressing_after(3):  # Only the steps that were not saved count.
            outcome = cli("plan", site, *flags, *WORDS)
        found = json.loads(outcome.out)
        if outcome.status == 0:
            break
        assert (outcome.status, found["unfinished"]) == (130, True)
        assert found["summary"][0].startswith("Unfinished: ")
        assert {path.name for path in Path("out").glob("[!.]*")} == {"study"}
        told.append(found[field])
    assert found["unfinished"] is False
    # Ten orders take a forklift, and 95% must be in time.
    assert last <= told[-1] == found[field] < 1.25 * last
    assert field != "forklifts" or all(fleet is None or fleet >= last for fleet in told)


def test_python_gets_the_interrupt_even_if_it_surfaced_as_another_error():
    error = SystemError()
    error.__cause__ = KeyboardInterrupt()
    with pressing_after(1, error), pytest.raises(KeyboardInterrupt) as stop:
        scenarios.plan(waves([30]), jobs=1)
    assert stop.value.result.summary[0].endswith("no fleet is confirmed to meet the target yet.")
    assert stop.value.result.to_json()["forklifts"] is None
