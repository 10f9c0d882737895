"""Pulling one lever, or all in turn, on the orders to choose on."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from analysis.dispatching import worth_trying
from analysis.improving.days import Lot, at_most
from analysis.improving.floor import FloorSearch
from analysis.improving.judging import totals
from analysis.improving.site import Change, Lever, Site
from analysis.improving.slotting import slotting
from analysis.improving.tours import Driven, driven
from routing.catalogue import BUILT_IN
from sim.demand import Generated
from sim.model import WINDOWS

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
FLOOR_LINES, CHECKED_LINES = 30_000, 10_000
CROWDING = (1.0, 4.0, 16.0)
WORTHWHILE = 0.005
SHORTEST = (BUILT_IN["search"], BUILT_IN["exact"])


def obstacle(site: Site, lever: Lever, has_skus: bool) -> str | None:
    """Why a lever does not apply."""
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
        "batching": model.batching.policy == "best" and "the scenario batches by best already",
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

    def __call__(self, replication: int) -> dict[str, Any]:
        change, tours, several = Change(), None, len(self.levers) > 1
        for lever in self.levers:
            site = self.site.changed(change)
            if lever == "dispatch":
                change |= self._dispatch(change)
                continue
            if lever in ("routing", "batching"):
                more = _setting(site, lever)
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
        """The simplest that is about as quick as any."""
        options = [Change(), *map(Change, self.dispatches)]
        each_s = [self._work_s(change | option) for option in options]
        enough_s = min(each_s) * (1 + WORTHWHILE)
        return next(option for option, s in zip(options, each_s, strict=True) if s <= enough_s)

    def _slotting(self, site: Site, tours: Driven | None) -> Change:
        """With several forklifts, the simulation says how much crowding is to be feared."""
        if (
            tours is None
            or len(tours.book) < sum(len(lot.book) for lot in self.lots)
            or _may_block(site)
        ):
            tours = driven(site.model, self.lots)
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
        model, lots = self.site.changed(change).model, at_most(self.lots, CHECKED_LINES // 4)
        return sum(totals(model, change, lot)["work_s"] for lot in lots)


def _setting(site: Site, lever: Lever) -> Change:
    if lever == "routing":
        return Change({"routing.strategy": "search"})
    batching = site.model.batching
    keys = {"policy": "best", "max_orders": batching.max_orders or BATCH_ORDERS}
    keys["sort_s"] = batching.sort_s or SORT_S
    if batching.policy != "none":  # Its own limits are the site's, also where it has none.
        keys = {"policy": "best"}
    keys["window"] = max(batching.window, WINDOWS["best"])
    return Change({f"batching.{key}": value for key, value in keys.items()})


def _may_block(site: Site) -> bool:
    return site.model.fleet.aisle_blocking and site.model.trucks > 1
