"""Guessed keys of a scenario, each with what it rests on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from scenarios.exports.questions import Reply, stop_to_ask
from scenarios.keys.check import checked
from scenarios.keys.order_settings import OrdersKeys
from scenarios.keys.overrides import Document, changed

ASSUMED = "assumed; the file cannot tell"


@dataclass
class Guesses:
    """Keys with their values and, for those that need checking, the reason for each."""

    fixed: dict[str, Any]
    """What the user said, which no guess replaces."""
    file: str = ""
    """The name of the export."""
    section: str = "orders"
    """Where the keys for reading it stand."""
    values: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    borne_out: set[str] = field(default_factory=set)
    """Guesses that the file gives nearly, so that they cannot be far off."""
    notes: list[str] = field(default_factory=list)

    def add(self, key: str, value: Any, reason: str | None = None) -> Any:
        """Record a guess, unless the user has set the key, and return the value that holds.

        A `reason` marks the guess as one to check.
        """
        self.values[key] = self.fixed.get(key, value)
        if reason and key not in self.fixed:
            self.reasons[key] = reason
        return self.values[key]

    def ask(self, text: str, answers: Sequence[Reply]) -> NoReturn:
        """Stop with a question."""
        stop_to_ask(self.file, text, answers)

    @property
    def document(self) -> Document:
        """The scenario so far: the guesses, with the user's own keys laid over them."""
        return changed({}, self.values | self.fixed)

    @property
    def orders(self) -> OrdersKeys:
        """The `[orders]` keys of the scenario so far, checked."""
        return checked(OrdersKeys, self.document["orders"], "orders")
