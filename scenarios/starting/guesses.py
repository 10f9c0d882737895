"""Guessed keys of a scenario, each with what it rests on, and the questions that are left."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from scenarios.checking.check import checked
from scenarios.checking.order_settings import Orders
from scenarios.reading.overrides import Document, changed

ASSUMED = "assumed; the file cannot tell"


class Answer(NamedTuple):
    """One answer that the user may choose: its words, and the keys that it sets."""

    words: str
    changes: dict[str, Any]
    selects: bool = False
    """Whether it is meant to keep a part of the file only, and its words say how much."""


class Question(NamedTuple):
    """Something that the export leaves open, with the answers that the user may choose from."""

    text: str
    answers: Sequence[Answer]
    """The likeliest first. There are none where the file lacks what is needed."""


@dataclass
class Guesses:
    """Keys with their values and, for those that need checking, the reason for each."""

    fixed: dict[str, Any]
    """What the user said, which no guess replaces."""
    values: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    borne_out: set[str] = field(default_factory=set)
    """Guesses that the file gives nearly, so that they cannot be far off."""
    questions: list[Question] = field(default_factory=list)
    offers: list[str] = field(default_factory=list)
    """Sentences on settings that the file may call for."""
    rivals: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """By what a `Breach` may be about: the keys of the candidates that were not chosen."""

    def add(self, key: str, value: Any, reason: str | None = None) -> Any:
        """Record a guess, unless the user has set the key, and return the value that holds.

        A `reason` marks the guess as one to check.
        """
        self.values[key] = self.fixed.get(key, value)
        if reason and key not in self.fixed:
            self.reasons[key] = reason
        return self.values[key]

    def ask(self, text: str, answers: Sequence[Answer]) -> None:
        """Record a question, and go on as if its first answer were given, to find any others."""
        self.questions.append(Question(text, answers))
        for answer in answers[:1]:
            self.values |= answer.changes

    @property
    def document(self) -> Document:
        """The scenario so far: the guesses, with the user's own keys laid over them."""
        return changed({}, self.values | self.fixed)

    @property
    def orders(self) -> Orders:
        """The `[orders]` keys of the scenario so far, checked."""
        return checked(Orders, self.document["orders"], "orders")
