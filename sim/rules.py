"""Dispatch rules, as a scenario names them. The dispatcher puts them to work."""

from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import Any, Protocol, cast

import numpy as np

from routing.strategies.plugins import RULE, FromFile
from sim.columns import Floats


class Chooser(Protocol):
    """A user's own rule. It inherits nothing, and docs/dispatch.md describes its arguments."""

    def choose(self, now_s: float, forklift: Any, waiting: Sequence[Any]) -> Any:
        """Return the one of the `waiting` jobs that the free forklift should do next."""


@dataclass(frozen=True)
class _Given:
    """Each run gets its own copy, as it would in another process, so runs cannot affect others."""

    chooser: Chooser
    copied: bool = True

    def __call__(self) -> Chooser:
        chooser = self.chooser
        if self.copied:
            with suppress(Exception):  # It may hold an open file, for example.
                chooser = deepcopy(chooser)
        return cast(Chooser, RULE.instance(chooser, "rule"))


@dataclass(frozen=True)
class Rule:
    """A dispatch rule says how urgent each job is, and which urgent job a free forklift gets."""

    name: str
    has_window: bool = True
    """Whether it chooses among several jobs. Otherwise it always takes the most urgent."""
    build: Callable[[], Chooser] | None = None
    """Makes a user's own rule, once for each run."""
    identity: str | None = "built-in"
    """Changes whenever the rule's code does; None where that cannot be told."""

    def uncopied(self) -> "Rule":
        """Return the rule so that it uses the very object that a program gave, and no copy.

        This is for a single run, after which the program may want to look at that object.
        """
        given = self.build
        return (
            replace(self, build=_Given(given.chooser, False)) if isinstance(given, _Given) else self
        )

    def goes_by_due_times(self, due_s: Floats) -> bool:
        """Return whether, of jobs with these due times, the most urgent is the one due first.

        Otherwise it is the oldest.
        """
        return self == EARLIEST_DUE or (self.has_window and bool(np.isfinite(due_s).all()))


FIRST_COME = Rule("first-come", has_window=False)
EARLIEST_DUE = Rule("earliest-due", has_window=False)
NEAREST = Rule("nearest")
RULES = {rule.name: rule for rule in (FIRST_COME, EARLIEST_DUE, NEAREST)}


def find(rule: str | Chooser) -> Rule:
    """The rule for a name, a class or an object. One that cannot be loaded is refused here."""
    if not isinstance(rule, str):
        name = type(RULE.instance(rule, "rule")).__name__
        return Rule(name, build=_Given(rule), identity=None)
    if rule in RULES:
        return RULES[rule]
    if (split := RULE.split_file_name(rule)) is None:
        raise RULE.unknown(rule, list(RULES))
    source = FromFile.read(RULE, *split)
    with redirect_stdout(None):  # Each run loads it again, and may then print.
        source()
    return Rule(source.name, build=source, identity=source.identity)
