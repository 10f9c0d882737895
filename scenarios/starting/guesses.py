"""Guessed keys of a scenario, each with what it rests on."""

from dataclasses import dataclass, field
from typing import Any

from scenarios.documents import changed, checked
from scenarios.settings import Document, Orders

ASSUMED = "assumed; the file cannot tell"


@dataclass
class Guesses:
    """Keys with their values and, for those that need checking, the reason for each."""

    fixed: dict[str, Any]
    """What the user said, which no guess replaces."""
    values: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def add(self, key: str, value: Any, reason: str | None = None) -> Any:
        """Returns the value that holds."""
        self.values[key] = self.fixed.get(key, value)
        if reason and key not in self.fixed:
            self.reasons[key] = reason
        return self.values[key]

    @property
    def document(self) -> Document:
        return changed({}, self.values | self.fixed)

    @property
    def orders(self) -> Orders:
        return checked(Orders, self.document["orders"], "orders")
