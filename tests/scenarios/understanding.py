"""Letting `init` read an export, and looking at the work that it found."""

import shlex
import tomllib
from collections import Counter
from pathlib import Path

import scenarios
from scenarios.init.starter import start
from sim.trucks import KINDS
from tests.scenarios.files import write


def understood(content, **keys):
    """The scenario as written, and as it loads."""
    changes = {key.replace("__", "."): value for key, value in keys.items()}
    start("site", Path(), {"orders.file": write("export.csv", content)} | changes)
    return tomllib.loads(Path("site.toml").read_text("utf-8")), scenarios.load("site.toml")


def answered(content, **keys):
    """The same after the first answer to each question, and the questions' texts."""
    changes, asked = {key.replace("__", "."): value for key, value in keys.items()}, []

    def first(question):
        asked.append(question.text)
        return question.answers[0]

    start("site", Path(), {"orders.file": write("export.csv", content)} | changes, first)
    return tomllib.loads(Path("site.toml").read_text("utf-8")), scenarios.load("site.toml"), asked


def commands(message):
    """The words of each command that a refusal offers."""
    lines = (line.strip() for line in message.splitlines())
    return [shlex.split(line)[1:] for line in lines if line.startswith("aislesim ")]


def following(cli, *words):
    """The scenario that the first command offered leads to, and all that was said on the way."""
    outcome = cli("init", "s", *words)
    said = outcome.err
    for _ in range(3):
        if outcome.status:
            outcome = cli(*commands(outcome.err)[0])
    assert outcome.status == 0, outcome.err
    return scenarios.load("s.toml"), said + outcome.out


def orders(scenario):
    return scenario._built.model.orders()


def places(scenario):
    """Each line's aisle by name, its pair of facing slots from 1, and the levels below it."""
    model, book = scenario._built.model, scenario._built.model.orders()
    pairs = (book.position_m / 2.7 + 0.5).round().astype(int)
    return list(
        zip(map(model.aisle_name, book.aisle), pairs.tolist(), book.level.tolist(), strict=True)
    )


def work(scenario):
    """The lines, and the pallet moves of each kind."""
    built = scenario._built
    kinds = (KINDS[k] for own in built.flow_files.values() for k in own.book.kind)
    return Counter(kinds) + Counter(lines=built.file.book.lines if built.file else 0)
