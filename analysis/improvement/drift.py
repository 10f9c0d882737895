"""Whether the SKUs in demand change over the days, and how fast old days should be forgotten."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.improvement.lots import Lot
from analysis.improvement.tours import Driven
from analysis.replications.intervals import estimate
from sim.work.orders import gathered

HALF_LIVES = (1 / 2, 1 / 4, 1 / 8)
"""As shares of all the days."""
LEAST_DAYS = 6
MOST_COPIES = 4


def half_life(lots: list[Lot]) -> float | None:
    """Return how fast old days should lose their weight, as a share of all the days.

    It is the one of `HALF_LIVES` that best foretells each later day's picks. The answer is None if
    there are too few days, or if none clearly beats the plain mean.
    """
    if len(lots) < LEAST_DAYS:
        return None
    skus, names = pd.factorize(np.concatenate([lot.book.labels["sku"] for lot in lots]))
    days = np.split(skus, np.cumsum([lot.book.lines for lot in lots])[:-1])

    def errors(kept: float) -> np.ndarray:
        picks, found = np.zeros(len(names)), []
        for day in days:
            today = np.bincount(day, minlength=len(names))
            found.append(((today / len(day) - picks / (picks.sum() or 1)) ** 2).sum() * len(day))
            picks = kept * picks + today
        return np.array(found[len(days) // 3 :])

    plain = errors(1.0)
    gains = {
        share: estimate(plain - errors(0.5 ** (1 / share / len(days)))) for share in HALF_LIVES
    }
    clear = [share for share, gain in gains.items() if gain.surely_at_least > 0]
    return max(clear, key=lambda share: gains[share].mean or 0, default=None)


def recent(driven: Driven, half_life: float) -> Driven:
    """Weight the tours towards the latest, by repeating new ones and leaving out old ones.

    The tours must be in the order of their days.
    """
    sizes = np.diff(driven.first)
    weights = MOST_COPIES * 0.5 ** (np.linspace(1, 0, len(sizes)) / half_life)
    tours = np.repeat(np.arange(len(sizes)), np.diff(np.cumsum(weights).astype(int), prepend=0))
    first, lines = gathered(driven.first[tours], sizes[tours])
    times = len(lines) / len(driven.lines)
    return replace(
        driven,
        first=first,
        lines=driven.lines[lines],
        states_s={state: times * seconds for state, seconds in driven.states_s.items()},
        passes=round(times * driven.passes),
        open_s=times * driven.open_s,
    )
