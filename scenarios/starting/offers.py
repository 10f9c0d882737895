"""Keep two promises: what the user sets wins, and every command offered leads to a scenario.

They are invariants 4 and 5 of `scenarios.orderfile.invariants`.
"""

from collections.abc import Iterator, Mapping, Sequence
from textwrap import shorten
from typing import Any

from analysis.wording import percent
from routing.errors import InputError
from scenarios.reading.overrides import Document
from scenarios.starting.attempt import Attempt, Files
from scenarios.starting.contest import best_reading, harm
from scenarios.starting.guesses import Answer, Question
from scenarios.starting.questions import with_answers

STEPS = 3
"""An answer must end in a scenario within so many further commands."""
ANSWERS_FOLLOWED = 3
NEARLY_ALL, MOST = 0.95, 0.5
"""Shares of the file's rows."""


def key_by_key(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Take whole sections apart into single keys, so that guesses fill in what they leave out."""
    tables = ("columns", "location_columns", "item_columns")

    def pairs(key: str, value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, dict) and value and ("." not in key or key.endswith(tables)):
            for name, own in value.items():
                yield from pairs(f"{key}.{name}", own)
        else:
            yield key, value

    return dict(pair for key, value in changes.items() for pair in pairs(key, value))


def unheeded(said: Mapping[str, Any], document: Document) -> list[str]:
    """The user's keys of `[orders]` that the scenario has no place for, as it has no orders."""
    kept = [document.get("orders", {}), *document.get("pallets", {}).get("flows", ())]
    names = {key: key.split(".")[1] for key in said if key.startswith("orders.")}
    return [key for key, name in names.items() if not any(name in table for table in kept)]


def vetted(files: Files, said: dict[str, Any], questions: Sequence[Question]) -> list[Question]:
    """Follow each answer to its end, and return the questions with the answers that work.

    Answers that lead nowhere are not offered. One that loses most of the rows, or that breaks an
    invariant, comes after those that do not. If none leads anywhere, the obstacle is raised.
    """
    found = list(questions)
    for k, question in enumerate(questions):
        others = [own.answers[0].changes for own in found[:k] + found[k + 1 :] if own.answers]
        ends: list[tuple[Answer, Attempt]] = []
        dead_ends: list[tuple[Answer, InputError]] = []
        for answer in question.answers:
            try:
                ends.append((answer, _end(files, with_answers(said, *others, answer.changes))))
            except InputError as error:
                dead_ends.append((answer, error))
        if not ends and k == len(questions) - 1:
            raise dead_ends[0][1]
        if ends:  # If not, a later question's first answer may be the cause.
            refused = "".join(_not_offered(*dead_end) for dead_end in dead_ends)
            found[k] = Question(question.text + refused, _ranked(ends))
    return found


def _ranked(ends: list[tuple[Answer, Attempt]]) -> list[Answer]:
    def worded(answer: Answer, kept: float) -> Answer:
        if kept >= NEARLY_ALL or answer.selects:
            return answer
        return answer._replace(words=f"{answer.words} (keeps {percent(kept)} of the rows)")

    def flaws(answer: Answer, attempt: Attempt) -> tuple[bool, bool]:
        return attempt.kept < MOST and not answer.selects, harm(attempt) > 1 - NEARLY_ALL

    ends.sort(key=lambda end: flaws(*end))
    return [worded(answer, attempt.kept) for answer, attempt in ends]


def _end(files: Files, said: dict[str, Any]) -> Attempt:
    """A sample may lack the rows that an answer keeps, so only the whole file can refuse it."""
    try:
        return _followed(files, said, STEPS - 1, sampled=True)
    except InputError:
        return _followed(files, said, STEPS - 1, sampled=False)


def _followed(files: Files, said: dict[str, Any], steps: int, *, sampled: bool) -> Attempt:
    attempt = best_reading(files, said, sampled=sampled)
    if attempt.file is not None:
        return attempt
    first, *others = sorted(attempt.guesses.questions, key=lambda own: bool(own.answers))
    obstacle = InputError(f"{attempt.table.heading.file}: {first.text}")
    for answer in first.answers[: ANSWERS_FOLLOWED * bool(steps)]:
        changes = with_answers(said, *(own.answers[0].changes for own in others), answer.changes)
        try:
            if changes != said:  # Or the advice goes in a circle.
                return _followed(files, changes, steps - 1, sampled=sampled)
        except InputError as error:
            obstacle = error
    raise obstacle


def _not_offered(answer: Answer, obstacle: InputError) -> str:
    gist = shorten(" ".join(str(obstacle).splitlines()[:2]), 160, placeholder=" ...")
    return f'\n(Not offered: "{answer.words}", which ends in an error. {gist})'
