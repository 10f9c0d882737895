"""Dispatch rules. A rule says how urgent each job is, and which one a free forklift gets."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sim.orders import Floats, Ints


class Rule(Protocol):
    def by_urgency(self, arrival_s: Floats, due_s: Floats) -> Ints:
        """The numbers of all the jobs, the most urgent first. A tie goes to the lower number."""

    def choose(self, waiting: Iterator[int]) -> int:
        """One of the jobs that wait and that the forklift may do, which come most urgent first."""


@dataclass(frozen=True)
class FirstCome:
    def by_urgency(self, arrival_s: Floats, due_s: Floats) -> Ints:
        return np.argsort(arrival_s, kind="stable")

    def choose(self, waiting: Iterator[int]) -> int:
        return next(waiting)


@dataclass(frozen=True)
class EarliestDue(FirstCome):
    def by_urgency(self, arrival_s: Floats, due_s: Floats) -> Ints:
        """Jobs with no due time come last, in the order of their arrival."""
        never = ~np.isfinite(due_s)
        return np.lexsort((np.where(never, arrival_s, due_s), never))


RULES: dict[str, Rule] = {"first-come": FirstCome(), "earliest-due": EarliestDue()}
