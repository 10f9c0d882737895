"""The settings that the built-in strategies take."""

from dataclasses import dataclass
from math import inf
from time import perf_counter


@dataclass(frozen=True, kw_only=True)
class Options:
    """A scenario's `[routing]` keys, and its seed."""

    seed: int = 1
    effort: float = 1.0
    time_limit_s: float | None = None
    clustering: str = "k-means"

    def deadline(self) -> float:
        """Return the `perf_counter` time at which an order that is started now runs out of time."""
        return inf if self.time_limit_s is None else perf_counter() + self.time_limit_s
