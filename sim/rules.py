"""Dispatch rules, as a scenario names them. The package `sim.choosing` puts them to work."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from sim.orders import Floats, Ints


class Chooser(Protocol):
    """A user's own rule. It inherits nothing, and docs/dispatch.md describes its arguments."""

    def choose(self, now_s: float, forklift: Any, waiting: Sequence[Any]) -> Any: ...


@dataclass(frozen=True)
class Rule:
    """It says how urgent each job is, and which of the most urgent a free forklift gets."""

    name: str
    has_window: bool = True
    """Whether it chooses among several jobs. Otherwise it always takes the most urgent."""
    build: Callable[[], Chooser] | None = None
    """Makes a user's own rule, once for each run."""
    identity: str | None = "built-in"
    """Changes whenever the rule's code does; None where that cannot be told."""

    def by_urgency(self, arrival_s: Floats, due_s: Floats) -> Ints:
        """The numbers of all the jobs, the most urgent first. A tie goes to the lower number.

        Under `earliest-due`, jobs with no due time come last, in the order of their arrival.
        """
        never = ~np.isfinite(due_s)
        if self == EARLIEST_DUE or (self.has_window and not never.any()):
            return np.lexsort((np.where(never, arrival_s, due_s), never))
        return np.argsort(arrival_s, kind="stable")


FIRST_COME = Rule("first-come", has_window=False)
EARLIEST_DUE = Rule("earliest-due", has_window=False)
NEAREST = Rule("nearest")
RULES = {rule.name: rule for rule in (FIRST_COME, EARLIEST_DUE, NEAREST)}
