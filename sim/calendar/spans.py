"""Stretches of time, and how much of them has passed by a moment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sim.columns import Floats


@dataclass(frozen=True, eq=False)
class Spans:
    """Stretches of time that are in order and do not overlap, such as a crew's shifts."""

    starts_s: Floats
    ends_s: Floats

    @classmethod
    def covering(cls, starts_s: Floats, ends_s: Floats) -> "Spans":
        """The time within any of these stretches, which may overlap."""
        order = np.argsort(starts_s, kind="stable")
        starts_s, ends_s = starts_s[order], np.maximum.accumulate(ends_s[order])
        apart = np.flatnonzero(starts_s[1:] > ends_s[:-1])
        return cls(
            np.append(starts_s[:1], starts_s[apart + 1]), np.append(ends_s[apart], ends_s[-1:])
        )

    @property
    def lengths_s(self) -> Floats:
        return self.ends_s - self.starts_s

    def holds(self, moments_s: ArrayLike) -> np.ndarray:
        """Return whether each moment lies in a span. A span holds its start, but not its end."""
        begun = np.searchsorted(self.starts_s, moments_s, "right")
        return np.asarray(begun > np.searchsorted(self.ends_s, moments_s, "right"))

    def passed_s(self, moments_s: ArrayLike) -> Floats:
        """How much of the time before each moment lies within the spans."""
        whole = np.searchsorted(self.ends_s, moments_s, "right")
        begun_s = np.maximum(np.asarray(moments_s) - np.append(self.starts_s, np.inf)[whole], 0)
        return np.asarray(np.append(0.0, np.cumsum(self.lengths_s))[whole] + begun_s)

    def between_s(self, from_s: float, to_s: float) -> float:
        """Return how much of the time between two moments lies within the spans."""
        return float(np.maximum(self.within(from_s, to_s).lengths_s, 0).sum())

    def within(self, from_s: float, to_s: float) -> "Spans":
        """Return the spans cut down to what lies between two moments."""
        kept = (self.ends_s > from_s) & (self.starts_s < to_s)
        return Spans(np.maximum(self.starts_s[kept], from_s), np.minimum(self.ends_s[kept], to_s))

    def moment_s(self, passed_s: ArrayLike) -> Floats:
        """Return the last moment by which no more than `passed_s` of the spans has passed.

        It is infinite if the spans are no longer than that in all.
        """
        totals_s = np.cumsum(self.lengths_s)
        span = np.searchsorted(totals_s, passed_s, "right")
        left_s = np.append(totals_s, 0.0)[span] - np.asarray(passed_s)
        return np.asarray(np.append(self.ends_s, np.inf)[span] - left_s)
