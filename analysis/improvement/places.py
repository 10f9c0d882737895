"""Where the SKUs lie, what the tours cost as they exchange places, and how their demand drifts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.improvement.changes import Premises
from analysis.improvement.lots import Driven, Lot
from analysis.replications.intervals import estimate
from routing.floor import Layout
from routing.many_tours.fixed_tours import FixedTours
from routing.plans import Line
from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook, gathered
from sim.demand.relocations import PLACE_LABELS, Place
from sim.motion import Motion

NUDGE = 0.01
"""Of an aisle's length, for each stop of a tour. One-way aisles are saved only in pairs."""
HALF_LIVES = (1 / 2, 1 / 4, 1 / 8)
"""As shares of all the days."""
LEAST_DAYS = 6
MOST_COPIES = 4


class SkuPlaces:
    """The items that a book's lines pick. An item is a SKU, whatever its case, at one place."""

    def __init__(self, book: OrderBook) -> None:
        item = pd.factorize(pd.Series(book.labels["sku"]).str.casefold())[0]
        for values in (book.aisle, book.position_m, book.level):
            codes, distinct = pd.factorize(values)
            item = pd.factorize(item * len(distinct) + codes)[0]
        self.of_line, line = item, np.unique(item, return_index=True)[1]
        self.first_line, self.skus = line, book.labels["sku"][line].tolist()
        self.aisle, self.position_m = book.aisle[line], book.position_m[line]
        self.level = book.level[line]
        self.labels = {k: book.labels[k][line] for k in PLACE_LABELS if k in book.labels}
        self.places = list(map(Line, self.aisle.tolist(), self.position_m.tolist()))

    def named(self) -> list[tuple[str, int, float, int]]:
        """Return each item as its case-folded SKU, its aisle, its position and its level."""
        parts = (own.tolist() for own in (self.aisle, self.position_m, self.level))
        return list(zip(map(str.casefold, self.skus), *parts, strict=True))

    def left(self) -> tuple[tuple[str, int, float, int], ...]:
        """Return the items last picked before their SKU is first picked somewhere else."""
        keys, last = self.named(), np.zeros(len(self.skus), np.int64)
        np.maximum.at(last, self.of_line, np.arange(len(self.of_line)))
        newest = pd.Series(self.first_line).groupby([key[0] for key in keys]).transform("max")
        return tuple(keys[k] for k in np.flatnonzero(last < newest) if keys[k][0])

    def place(self, item: int) -> Place:
        """Return where an item lies, with the names that pick lists give that place."""
        pick, labels = self.places[item], {k: str(own[item]) for k, own in self.labels.items()}
        return Place(pick.aisle, pick.position_m, int(self.level[item]), labels)

    def tours(self, layout: Layout, driven: Driven, lane_m: float = 0.0) -> FixedTours:
        """Return the driven tours as visits to items, to be measured as items change places."""
        return FixedTours(layout, self.places, driven.first, self.of_line[driven.lines], lane_m)


class Arrangement:
    """Where each item lies during the search, and what the site's tours then cost.

    Place k is where item k began. Costs are seconds of driving, lifting and waiting.

    A forklift meets another in an aisle about as often as the others' work lies there, and then
    waits for half a stay. So the waiting grows with the sum of the squares of the aisles' work.
    """

    def __init__(self, site: Premises, driven: Driven, crowding: float, nudged: bool) -> None:
        fleet, layout = site.model.fleet, site.model.layout
        self.items = items = SkuPlaces(driven.book)
        self.tours = items.tours(layout, driven, NUDGE * layout.aisle_length_m * nudged)
        self.motion, self.at = Motion(site.model.picker), np.arange(len(items.skus))
        self.picks = np.bincount(items.of_line[driven.lines], minlength=len(self.at))
        self.aisle, level = items.aisle, items.level
        # Part of the lifting may be hidden in the driving; the run shows how much.
        levels = (self.picks * level).sum()
        self.lift_s = level * (driven.states_s["lifting"] / levels if levels else 0.0)
        self.zone = np.unique(site.zones, return_inverse=True)[1][self.aisle - 1]
        self.movable = self._movable(site)

        states_s, work_s = driven.states_s, sum(driven.states_s.values())
        through_s = self.motion.driving_s(layout.aisle_length_m) * driven.passes
        standing_s = states_s["picking"] + states_s["lifting"] + states_s["entering"]
        held_s = min(through_s, states_s["driving"]) + standing_s
        self.load_s = self.picks * held_s / len(driven.lines)
        self.aisle_s = np.bincount(self.aisle, self.load_s, layout.aisles + 1)
        others = max(work_s / driven.open_s - 1, 0) * fleet.aisle_blocking
        self.waiting = crowding * others / 2 / work_s

    @property
    def cost_s(self) -> float:
        """The seconds of driving, lifting and waiting, with the items where they now lie."""
        driving_s = self.motion.driving_s(self.tours.lengths_m.sum())
        lifting_s = self.picks @ self.lift_s[self.at]
        return float(driving_s + lifting_s + self.waiting * self.aisle_s @ self.aisle_s)

    @property
    def moved(self) -> Ints:
        """The items that no longer lie where they began."""
        return np.flatnonzero(self.at != np.arange(len(self.at)))

    def gains_s(self, pairs: Ints, most_tours: int = 2**40) -> Floats:
        """Return the seconds that each pair of items would save by exchanging places."""
        (a, b), (here, there) = pairs.T, self.at[pairs].T
        lifting_s = (self.picks[a] - self.picks[b]) * (self.lift_s[here] - self.lift_s[there])
        shifted_s = (self.load_s[a] - self.load_s[b]) * (self.aisle[here] != self.aisle[there])
        fuller_s = self.aisle_s[self.aisle[here]] - self.aisle_s[self.aisle[there]]
        waiting_s = 2 * self.waiting * shifted_s * (fuller_s - shifted_s)
        driving_s = self.motion.driving_s(self.tours.gains_m(pairs, most_tours))
        return np.asarray(driving_s + lifting_s + waiting_s)

    def exchange(self, a: int, b: int) -> None:
        """Let two items exchange places, and bring the tours and the aisles' work up to date."""
        shifted_s = self.load_s[a] - self.load_s[b]
        self.aisle_s[self.aisle[self.at[a]]] -= shifted_s
        self.aisle_s[self.aisle[self.at[b]]] += shifted_s
        self.at[[a, b]] = self.at[[b, a]]
        self.tours.exchange(a, b)

    def arrange(self, at: Ints) -> None:
        """Exchange items until each is at its place in `at`."""
        for item in np.flatnonzero(self.at != at).tolist():
            if self.at[item] != at[item]:
                self.exchange(item, int(np.argmax(self.at == at[item])))

    def _movable(self, site: Premises) -> np.ndarray:
        """A SKU with several places moves only its busiest, and not from one that it has left."""
        skus = pd.Series(self.items.skus).str.casefold()
        busiest = ~skus.iloc[np.argsort(-self.picks, kind="stable")].duplicated().sort_index()
        left = set(site.left)
        there = np.array([key not in left for key in self.items.named()])
        free = ~skus.isin(["", *(sku.casefold() for sku in site.held)])
        return np.asarray(busiest & free & there)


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
