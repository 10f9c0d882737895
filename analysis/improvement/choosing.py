"""Pulling one lever, or all in turn, on the orders to choose on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.dispatching import worth_trying
from analysis.improvement.drift import recent
from analysis.improvement.floor_search import FloorSearch
from analysis.improvement.judging import totals
from analysis.improvement.lots import Lot, at_most
from analysis.improvement.site import Change, Lever, Site
from analysis.improvement.slotting import slotting
from analysis.improvement.tours import Driven, driven
from analysis.sizing.target import Target
from routing.strategies.catalogue import BUILT_IN
from sim.model import WINDOWS
from sim.work.demand import Generated

LEVERS: tuple[Lever, ...] = (
    "routing",
    "batching",
    "depot",
    "directions",
    "cross_aisle",
    "slotting",
    "dispatch",
)
"""In the order in which `together` takes them."""
BATCH_ORDERS, SORT_S = 8, 10.0
"""Assumed where the scenario has no batch limit or sorting time of its own."""
WAITS_S = (0, 120, 300, 600)
LONGER_WAITS_S = (900, 1200, 1800, 2700, 3600, 7200)
"""To fill a batch. These are tried only for as long as a target is still met."""
FLOOR_LINES, CHECKED_LINES = 30_000, 10_000
CROWDING = (1.0, 4.0, 16.0)
WORTHWHILE = 0.005
SHORTEST = (BUILT_IN["search"], BUILT_IN["exact"])


def obstacle(site: Site, lever: Lever, has_skus: bool) -> str | None:
    """Return, in words, why a lever does not apply to this site, or None if it does apply."""
    model, layout = site.model, site.model.layout
    if lever == "dispatch":
        has_choice = worth_trying(model) and (model.has_pallets or _may_block(site))
        return None if has_choice else "no other choice of jobs or aisles could save time here"
    if not model.has_orders:
        return "it is about picking, and there are no orders"
    orders = model.demand.sources.orders
    zoned = isinstance(orders, Generated) and orders.spread == "abc"
    reasons = {
        "routing": model.strategy in SHORTEST
        and f"{model.strategy.name} finds the shortest routes already, or very nearly",
        "slotting": not has_skus and "the orders name no SKUs",
        "depot": zoned and 'demand.spread = "abc" puts the fast movers wherever the depot is',
        "directions": layout.kind == "two-way" and "there are no one-way aisles",
        "cross_aisle": model.strategy.floors == BUILT_IN["heuristic"].floors
        and f"strategy {model.strategy.name} serves only one block",
    }
    return reasons.get(lever) or None


@dataclass(frozen=True)
class Choosing:
    """A task: the change that some levers bring, each built on those before it."""

    site: Site
    levers: tuple[Lever, ...]
    lots: list[Lot]
    every_place: tuple[np.ndarray, np.ndarray]
    most_moves: int
    dispatches: tuple[dict[str, Any], ...] = ()
    """The keys to try for the lever `dispatch`."""
    target: Target | None = None
    half_life: float | None = None
    """With this, slotting gives the later lots more weight."""

    def __call__(self, replication: int) -> dict[str, Any]:
        change, tours, several = Change(), None, len(self.levers) > 1
        for lever in self.levers:
            site = self.site.changed(change)
            if lever == "dispatch":
                change |= self._dispatch(change)
                continue
            if lever == "routing":
                more = Change({"routing.strategy": "search"})
            elif lever == "batching":
                more = self._batching(change)
            elif lever == "slotting":
                more = self._slotting(site, tours)
            else:
                tours = tours or driven(site.model, at_most(self.lots, FLOOR_LINES))
                more, saved = getattr(FloorSearch(site, tours, self.every_place), lever)()
                more = Change() if several and saved < WORTHWHILE else more
            # Among forklifts that block each other, or orders to be sorted, shorter may be slower.
            risky = several and (lever == "batching" or (lever != "slotting" and _may_block(site)))
            # A floor is chosen for the shortest routes, which a rule of thumb may not take.
            risky |= bool(more.section("warehouse")) and site.model.strategy not in SHORTEST
            if not (more and risky and self._work_s(change | more) > self._work_s(change)):
                change |= more
        return change.to_json()

    def _dispatch(self, change: Change) -> Change:
        options = [Change(), *map(Change, self.dispatches)]
        return _simplest([(option, self._work_s(change | option)) for option in options])

    def _batching(self, change: Change) -> Change:
        """A wait must leave the target met, or as nearly as it is with the site's own wait."""
        own_s, target = self.site.model.batching.max_wait_s, self.target
        work_s, served = self._tried(change | (best := _best_batching(self.site)))
        tried, least = [(best, work_s)], min(served, target.service_level if target else 1)
        for wait_s in (*WAITS_S, *LONGER_WAITS_S * bool(target)):
            if wait_s != own_s:
                option = best | Change({"batching.max_wait_s": wait_s})
                work_s, served = self._tried(change | option)
                if served >= least:
                    tried.append((option, work_s))
                elif wait_s > own_s:
                    break
        return _simplest(tried)

    def _slotting(self, site: Site, tours: Driven | None) -> Change:
        """With several forklifts, the simulation says how much crowding is to be feared."""
        if (
            tours is None
            or len(tours.book) < sum(len(lot.book) for lot in self.lots)
            or _may_block(site)
        ):
            tours = driven(site.model, self.lots)
        if self.half_life:
            tours = recent(tours, self.half_life)
        if not _may_block(site):
            return slotting(site, tours, self.most_moves, 0.0)
        lots, tried = at_most(self.lots, CHECKED_LINES), list[tuple[float, Change]]()
        for crowding in CROWDING:
            change = slotting(site, tours, self.most_moves, crowding)
            tried.append((sum(totals(site.model, change, lot)["work_s"] for lot in lots), change))
            if len(tried) > 1 and tried[-1][0] >= tried[-2][0]:
                break
        return min(tried, key=lambda trial: trial[0])[1]

    def _work_s(self, change: Change) -> float:
        return self._tried(change)[0]

    def _tried(self, change: Change) -> tuple[float, float]:
        """The seconds of work on some of the lots, and the share of it that meets any target."""
        model, lots = self.site.changed(change).model, at_most(self.lots, CHECKED_LINES // 4)
        found = [totals(model, change, lot, self.target) for lot in lots]
        late, jobs = (sum(lot[name] for lot in found) for name in ("late", "orders"))
        return sum(lot["work_s"] for lot in found), 1 - late / jobs


def _simplest(tried: list[tuple[Change, float]]) -> Change:
    """The first change whose work takes about as few seconds as any."""
    enough_s = min(work_s for _, work_s in tried) * (1 + WORTHWHILE)
    return next(change for change, work_s in tried if work_s <= enough_s)


def _best_batching(site: Site) -> Change:
    if (batching := site.model.batching).policy == "best":
        return Change()
    keys = {"policy": "best", "max_orders": batching.max_orders or BATCH_ORDERS}
    keys["sort_s"] = batching.sort_s or SORT_S
    if batching.policy != "none":  # Its own limits are the site's, also where it has none.
        keys = {"policy": "best"}
    keys["window"] = max(batching.window, WINDOWS["best"])
    return Change({f"batching.{key}": value for key, value in keys.items()})


def _may_block(site: Site) -> bool:
    return site.model.fleet.aisle_blocking and site.model.trucks > 1
