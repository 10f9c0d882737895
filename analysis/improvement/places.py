"""Where the SKUs lie, what the tours cost as they exchange places, and how their demand drifts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.improvement.changes import Premises
from analysis.improvement.lots import Driven, Lot, by_truck, part_zones
from analysis.replications.intervals import estimate
from routing.many_tours.fixed_tours import FixedTours
from routing.plans import Line
from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook
from sim.demand.relocations import PLACE_LABELS, Place
from sim.model import Model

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


class ItemTours:
    """The driven tours as visits to items, measured again as items of one zone exchange places.

    Each zone's tours start at its drop, and go at the speed of those who pick there.
    """

    def __init__(self, model: Model, items: SkuPlaces, driven: Driven, lane_m: float = 0.0) -> None:
        zones, self.zone = np.unique(part_zones(model, items.aisle), return_inverse=True)
        self.layouts = [model.layout_of(zone) for zone in zones]
        self.pickers = [model.picker_in(zone) for zone in zones]
        self.speeds_m_s = np.array([truck.speed_m_s for truck in self.pickers])
        self.members = [np.flatnonzero(self.zone == k) for k in range(len(zones))]
        self.number, self.places, self.tours = np.zeros_like(self.zone), items.places, []
        """Each item's number among the `members` of its zone, whose `tours` know only that."""
        for zone, layout, members in zip(zones, self.layouts, self.members, strict=True):
            self.number[members], own = np.arange(len(members)), driven.in_zone(model, zone)
            places, visits = [items.places[k] for k in members], items.of_line[own.lines]
            self.tours.append(FixedTours(layout, places, own.first, self.number[visits], lane_m))

    @property
    def lengths_m(self) -> Floats:
        """The length of all the tours of each zone."""
        return np.array([own.lengths_m.sum() for own in self.tours])

    @property
    def work(self) -> int:
        """The tours measured so far, which searches take for their clock."""
        return sum(own.work for own in self.tours)

    def trips_s(self, items: Ints) -> Floats:
        """Return the seconds of driving to fetch each of these items by itself."""
        found = np.zeros(len(items))
        for zone, layout in enumerate(self.layouts):
            own = self.zone[items] == zone
            places, each = [self.places[k] for k in items[own]], np.arange(own.sum() + 1)
            found[own] = FixedTours(layout, places, each, each[:-1]).lengths_m
        return np.asarray(found / self.speeds_m_s[self.zone[items]])

    def companions(self, item: int, most_tours: int) -> Ints:
        """Return the items that share tours with it, the commonest first."""
        zone = int(self.zone[item])
        return self.members[zone][self.tours[zone].companions(self.number[item], most_tours)]

    def gains_s(self, pairs: Ints, most_tours: int) -> Floats:
        """Return the seconds of driving that each pair would save by exchanging places."""
        zones, found = self.zone[pairs[:, 0]], np.zeros(len(pairs))
        for zone in set(zones.tolist()):
            own = zones == zone
            found[own] = self.tours[zone].gains_m(self.number[pairs[own]], most_tours)
        return np.asarray(found / self.speeds_m_s[zones])

    def exchange(self, a: int, b: int) -> None:
        """Let two items of one zone exchange places."""
        self.tours[self.zone[a]].exchange(self.number[a], self.number[b])


class Arrangement:
    """Where each item lies during the search, and what the site's tours then cost.

    Place k is where item k began. Costs are seconds of driving, lifting and waiting.

    A forklift meets another in an aisle about as often as the others' work lies there, and then
    waits for half a stay. So the waiting grows with the sum of the squares of the aisles' work.
    """

    def __init__(self, site: Premises, driven: Driven, crowding: float, nudged: bool) -> None:
        model, layout = site.model, site.model.layout
        self.items = items = SkuPlaces(driven.book)
        self.tours = ItemTours(model, items, driven, NUDGE * layout.aisle_length_m * nudged)
        self.aisle, self.at = items.aisle, np.arange(len(items.skus))
        self.picks = np.bincount(items.of_line[driven.lines], minlength=len(self.at))
        self.zone, self.movable = site.zone_of(self.aisle), self._movable(site)

        states_s, trucks = driven.states_s, by_truck(model)[self.aisle]
        lift_s_m = np.take([own.lift_s_m for own in self.tours.pickers], self.tours.zone)
        self.lift_s = model.heights_m(self.aisle, items.level) * lift_s_m
        # Part of a truck's lifting may be hidden in the driving; the run shows how much.
        self.lift_s[trucks] *= states_s["lifting"] / ((self.picks * self.lift_s)[trucks].sum() or 1)

        picks, work_s = self.picks * trucks, sum(states_s.values())
        speed_m_s = picks @ self.tours.speeds_m_s[self.tours.zone] / (picks.sum() or 1)
        through_s = layout.aisle_length_m / (speed_m_s or 1) * driven.passes
        standing_s = states_s["picking"] + states_s["lifting"] + states_s["entering"]
        held_s = min(through_s, states_s["driving"]) + standing_s
        self.load_s = picks * held_s / (picks.sum() or 1)
        self.aisle_s = np.bincount(self.aisle, self.load_s, layout.aisles + 1)
        others = max(work_s / (driven.open_s or 1) - 1, 0) * model.fleet.aisle_blocking
        self.waiting = crowding * others / 2 / (work_s or 1)

    @property
    def cost_s(self) -> float:
        """The seconds of driving, lifting and waiting, with the items where they now lie."""
        driving_s = (self.tours.lengths_m / self.tours.speeds_m_s).sum()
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
        return np.asarray(self.tours.gains_s(pairs, most_tours) + lifting_s + waiting_s)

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
    count = len(driven.first) - 1
    weights = MOST_COPIES * 0.5 ** (np.linspace(1, 0, count) / half_life)
    copies = np.diff(np.cumsum(weights).astype(int), prepend=0)
    weighted = driven.select(np.repeat(np.arange(count), copies))
    times = len(weighted.lines) / len(driven.lines)
    return replace(
        weighted,
        states_s={state: times * seconds for state, seconds in driven.states_s.items()},
        passes=round(times * driven.passes),
        open_s=times * driven.open_s,
    )
