"""`init` from start to end: guess, ask what is left, write the scenario, and show it."""

import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.results.result import View
from routing.errors import InputError, failure_in_words
from scenarios.assembly.assumptions import weighty
from scenarios.assembly.built import Built
from scenarios.assembly.readings import Readings
from scenarios.exports.questions import Question, QuestionError, Reply, with_answers
from scenarios.init import profile
from scenarios.init.guess_scenario import guessed
from scenarios.init.guesses import Guesses
from scenarios.init.profile import Closing, closing_account
from scenarios.init.trial import tried
from scenarios.keys.overrides import changed
from scenarios.keys.paths import relative, with_paths
from scenarios.keys.scenario_file import BUNDLED, read_document
from scenarios.keys.values import several
from scenarios.keys.writing import commented, quoted, toml_value
from scenarios.output.folder import write_new
from sim.model import Model

TEMPLATE = BUNDLED / "starter"
WEIGHTIEST = 4
PICTURE_TITLE = "The floor as aislesim init understood it"
"""Stands in the file, so that a later run may replace this picture and no other."""


@dataclass(frozen=True)
class Started:
    """What `init` wrote, and what it has to tell the user about the new scenario."""

    files: list[Path]
    summary: list[str]
    views: list[View]
    notes: list[str]
    to_check: list[str]
    """The guessed keys, those that move the answer most first."""
    account: Closing | None = None


def start(
    name: str,
    folder: Path,
    changes: dict[str, Any],
    ask: Callable[[Question], Reply] | None = None,
) -> Started:
    """Write a new scenario, guessed from an export or else copied from the template.

    `changes` are keys that the user has set. If `orders.file` is among them, the rest is guessed
    from that file. Without `ask`, open questions raise one error that has a command for each
    answer.
    """
    if not Path(name).stem.strip("."):
        raise InputError(f"{name!r}: is no name for a scenario")
    path = folder / (name if name.lower().endswith(".toml") else f"{name}.toml")
    if "orders.file" not in changes:
        return _from_template(path, changes)
    if os.path.lexists(path):  # Before any question is answered in vain.
        write_new({path: b""})
    picture = path.with_name(f"{path.stem}-floor.png")
    with suppress(OSError), picture.open("rb") as old:
        if PICTURE_TITLE.encode() not in old.read(1000):
            raise InputError(f"{picture}: already exists; move it, or choose another name")
    said, readings = dict(_key_by_key(changes)), Readings()
    while True:
        try:
            return _written(path, picture, *guessed(path.name, said, readings))
        except QuestionError as error:
            if ask is not None:
                said = with_answers(said, ask(error.questions[0]).changes)
                continue
            command = ["aislesim", "init", *([name] if name != "scenario" else [])]
            command += ["--out", str(folder)] if folder != Path() else []
            for file in several(said.pop("orders.file")):
                command += ["--orders", file]
            raise InputError(error.with_commands(command, said)) from None


def _key_by_key(changes: Mapping[str, Any], above: str = "") -> Iterator[tuple[str, Any]]:
    """Take whole sections apart into single keys, so that guesses fill in what they leave out."""
    for name, value in changes.items():
        key = above + name
        is_section = "." not in key or key.endswith("columns") or key.startswith("zones.")
        if isinstance(value, dict) and value and is_section:
            yield from _key_by_key(value, f"{key}.")
        else:
            yield key, value


def _written(path: Path, picture: Path, guesses: Guesses, scenario: Built) -> Started:
    job_s, levers = tried(scenario, guesses.reasons.keys() - guesses.borne_out)
    views = profile.views(scenario, levers[:WEIGHTIEST], job_s)
    first = [lever.key for lever in levers[:WEIGHTIEST]]
    reasons = {key: f"CHECK FIRST: {guesses.reasons[key]}" for key in first}
    reasons |= {key: f"CHECK: {text}" for key, text in guesses.reasons.items() if key not in first}
    heading = (
        "# Written by aislesim init. A value marked CHECK is a guess: correct it for your site.\n"
    )
    if first:
        heading += "# Those marked CHECK FIRST move the answer most.\n"
    document = with_paths(guesses.document, lambda name: relative(name, path.parent))
    keys = weighty(scenario.settings, scenario.model).items()
    if weighty_guesses := {key: own.value for key, own in keys if key in guesses.reasons}:
        document["evidence"] = {**document.get("evidence", {}), "guessed": weighty_guesses}
        heading += (
            "# Results name each guess under [evidence] until you change it, or delete it there.\n"
        )
    write_new({path: (heading + commented(document, reasons)).encode(errors="replace")})
    failure = write_picture(picture, scenario.model)
    summary = [
        f"Wrote {path}"
        + ("." if failure else f", and {picture} with the floor as it was understood."),
        "Hold that and what follows against your site, and correct the guesses marked CHECK.",
        f"Then: aislesim run {quoted(str(path))}",
    ]
    if (file := scenario.accounts[0]).picked is not None and file.picked.operator is not None:
        summary.append(
            f"{file.name} says when the work was done, so speeds and times can be measured: "
            f"aislesim calibrate {quoted(str(path))}"
        )
    notes = [*guesses.notes, *filter(None, [failure]), *scenario.notes]
    files = [path] if failure else [path, picture]
    return Started(files, summary, views, notes, list(reasons), closing_account(scenario))


def _from_template(path: Path, changes: dict[str, Any]) -> Started:
    orders = path.with_name(f"{path.stem}-orders.csv")
    text = (TEMPLATE / "scenario.toml").read_text("utf-8")
    text = text.replace('"orders.csv"', toml_value(orders.name))
    if changes:
        document = changed(read_document(TEMPLATE / "scenario.toml"), changes)
        Built(path.name, changed(document, {"orders.file": str(TEMPLATE / "orders.csv")}))
        document = with_paths(document, lambda file: relative(file, path.parent))
        text = commented(changed(document, {"orders.file": orders.name}), {})
    write_new({path: text.encode(), orders: (TEMPLATE / "orders.csv").read_bytes()})
    summary = [f"Wrote {path} and {orders}.", f"Edit them, then: aislesim run {quoted(str(path))}"]
    return Started([path, orders], summary, [], [], [])


def write_picture(path: Path, model: Model) -> str | None:
    """Draw the floor and save it, or return a note if it cannot be drawn.

    That is no error, since the scenario is of use without the picture.
    """
    try:
        from analysis.charts import floor_plan, style

        _, content, _ = style.drawn(lambda: floor_plan.floor_of(model), PICTURE_TITLE)
    except Exception as error:
        return f"{path} could not be drawn: {failure_in_words(error)}"
    with suppress(OSError):
        path.unlink()
    write_new({path: content})
    return None
