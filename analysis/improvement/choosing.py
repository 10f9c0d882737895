"""Choosing each lever's change on the lots to choose on: by itself, and on top of the others."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, Literal

from analysis.improvement.changes import Change, Lever, Premises
from analysis.improvement.floor_search import FloorSearch
from analysis.improvement.judging import Bench, per, total, totals
from analysis.improvement.lots import Driven, Driving, Lot, at_most
from analysis.improvement.places import recent
from analysis.improvement.slotting import slotting
from analysis.replications.workers import Task
from analysis.sizing.target import Target
from analysis.sizing.variants import worth_trying
from routing.errors import InputError
from routing.strategies.catalogue import BUILT_IN
from sim.demand.pallets import DEPOT
from sim.demand.sources import Generated
from sim.model import WINDOWS, Model
from sim.trucks import Kind

SIMULATED: tuple[Lever, ...] = ("slotting", "dispatch")
"""These levers allow for blocking as they choose."""
BATCH_ORDERS, SORT_S = 8, 10.0
"""Assumed where the scenario has no batch limit or sorting time of its own."""
WAITS_S = (0, 120, 300, 600)
LONGER_WAITS_S = (900, 1200, 1800, 2700, 3600, 7200)
"""To fill a batch. These are tried only for as long as a target is still met."""
FLOOR_LINES, CHECKED_LINES = 30_000, 10_000
CROWDING = (1.0, 4.0, 16.0)
WORTHWHILE = 0.005
SHORTEST = (BUILT_IN["search"], BUILT_IN["exact"])


Obstacle = Literal[
    "no_choice",
    "no_orders",
    "shortest",
    "no_skus",
    "abc",
    "drops",
    "two_way",
    "one_block",
    "nothing_found",
]
"""Why a lever has no change."""


def obstacle(model: Model, lever: Lever, has_skus: bool) -> Obstacle | None:
    """Return why a lever does not apply to this site, or None if it does apply."""
    orders = model.demand.sources.orders
    match lever:
        case "dispatch":
            has_choice = model.has_pallets or _may_be_held_up(model)
            return None if has_choice and worth_trying(model) else "no_choice"
        case _ if not model.has_orders:
            return "no_orders"
        case "routing" if model.strategy in SHORTEST:
            return "shortest"
        case "slotting" if not has_skus:
            return "no_skus"
        case "depot" if isinstance(orders, Generated) and orders.spread == "abc":
            return "abc"
        case "depot" if all(model.drop_of(zone) != DEPOT for zone in model.picked_zones):
            return "drops"
        case "directions" if model.layout.kind == "two-way":
            return "two_way"
        case "cross_aisle" if model.strategy.floors == BUILT_IN["heuristic"].floors:
            return "one_block"
    return None


class LeverSearch:
    """Pulls the levers in turn, each on the site as it is and on top of the changes so far.

    The two go side by side, as a search for a floor or for places is one worker's task.
    """

    def __init__(self, bench: Bench, lots: list[Lot], moves: int, target: Target | None) -> None:
        self.bench, self.model, self.lots = bench, bench.site.model, lots
        self.most_moves, self.target = moves, target
        self.tours: list[Driven] = []
        """Those that were driven before the first change of the floor, from each start."""

    def changes(self, levers: Sequence[Lever]) -> dict[Lever, Change]:
        """Return each lever's change, which may be empty. `together` leads, then the last lever."""
        found: dict[Lever, Change] = {}
        so_far = Change()
        for lever in levers:
            starts = [Change(), so_far] if so_far else [Change()]
            best = self._best(lever, starts)
            alone, (more, saved) = best[0][0], best[-1]
            found[lever] = alone if self._can_be_kept(Change(), alone, risky=False) else Change()
            # Shorter tours may be slower, with sorting, blocking, or ways from drop to drop.
            risky = lever == "batching" or (lever not in SIMULATED and _may_be_held_up(self.model))
            if levers[1:] and saved >= WORTHWHILE and self._can_be_kept(so_far, more, risky=risky):
                so_far |= more
        if levers[1:]:
            found["together"] = Change() if so_far in found.values() else so_far
        return dict(reversed(found.items()))

    def _best(self, lever: Lever, starts: list[Change]) -> list[tuple[Change, float]]:
        """From each start. A change of the floor comes with the share of travel that it saves."""
        if lever == "routing":
            return [(Change({"routing.strategy": "search"}), inf)]
        if lever in ("batching", "dispatch"):
            choose = self._batching if lever == "batching" else self._dispatch
            return [(choose(start), inf) for start in starts]
        sites = list(map(self.bench.after, starts))
        if not self.tours:
            drives = [Driving(site.model, at_most(self.lots, FLOOR_LINES)) for site in sites]
            self.tours = list(map(Driving.driven, drives, self.bench.once(drives)))
        tasks: list[Task] = [
            Slotting(site, self.lots, self.most_moves, tours)
            if lever == "slotting"
            else FloorSearch(site, lever, tours)
            for site, tours in zip(sites, (self.tours[0], self.tours[-1]), strict=False)
        ]
        return [(Change.from_json(own), own.get("saved", inf)) for own in self.bench.once(tasks)]

    def _can_be_kept(self, start: Change, more: Change, *, risky: bool) -> bool:
        """Whether the scenario takes the change and, where that is in doubt, works no slower."""
        if more.floor:
            try:
                strategy = self.bench.after(start | more).model.strategy
            except InputError:  # Such as for a row that no run includes, but no tour could reach.
                return False
            # A floor is chosen for the shortest routes, which a rule of thumb may not take.
            risky |= strategy not in SHORTEST
        if not (more and risky):
            return True
        (with_s, _), (without_s, _) = self._tried([start | more, start])
        return with_s <= without_s

    def _dispatch(self, start: Change) -> Change:
        options = [Change(), *map(Change, worth_trying(self.model))]
        found = self._tried([start | option for option in options])
        return _simplest([(own, work_s) for own, (work_s, _) in zip(options, found, strict=True)])

    def _batching(self, start: Change) -> Change:
        """A wait must leave the target met, or as nearly as it is with the site's own wait."""
        own_s, target = self.model.batching.max_wait_s, self.target
        [(work_s, served)] = self._tried([start | (best := _best_batching(self.model))])
        tried, least = [(best, work_s)], min(served, target.service_level if target else 1)
        for wait_s in WAITS_S + LONGER_WAITS_S if target else WAITS_S:
            if wait_s != own_s:
                option = best | Change({"batching.max_wait_s": wait_s})
                [(work_s, served)] = self._tried([start | option])
                if served >= least:
                    tried.append((option, work_s))
                elif wait_s > own_s:
                    break
        return _simplest(tried)

    def _tried(self, changes: list[Change]) -> list[tuple[float, float]]:
        """The seconds of work on some of the lots, and the share of it that meets any target."""
        found = self.bench.totals(changes, at_most(self.lots, CHECKED_LINES // 4), self.target)
        return [(total(own, "work_s"), 1 - per(own, "late", "orders")) for own in found]


@dataclass(frozen=True, eq=False)
class Slotting:
    """A task: the SKUs to move. With several forklifts, runs say how much crowding is to fear."""

    site: Premises
    lots: list[Lot]
    most_moves: int
    tours: Driven | None = None
    """These serve again if they cover all the lots, and forklifts do not block each other."""
    half_life: float | None = None
    """With this, the later lots get more weight."""

    def __call__(self, replication: int) -> dict[str, Any]:
        site, model, tours = self.site, self.site.model, self.tours
        orders = sum(len(lot.book) for lot in self.lots)
        if tours is None or len(tours.book) < orders or _may_block(model):
            tours = Driving(model, self.lots).driven()
        if self.half_life:
            tours = recent(tours, self.half_life)
        if not _may_block(model):
            return slotting(site, tours, self.most_moves, 0.0).to_json()
        lots, tried = at_most(self.lots, CHECKED_LINES), list[tuple[float, Change]]()
        for crowding in CROWDING:
            change = slotting(site, tours, self.most_moves, crowding)
            tried.append((sum(totals(model, change.moves, lot)["work_s"] for lot in lots), change))
            if len(tried) > 1 and tried[-1][0] >= tried[-2][0]:
                break
        return min(tried, key=lambda trial: trial[0])[1].to_json()


def _simplest(tried: list[tuple[Change, float]]) -> Change:
    """The first change whose work takes about as few seconds as any."""
    enough_s = min(work_s for _, work_s in tried) * (1 + WORTHWHILE)
    return next(change for change, work_s in tried if work_s <= enough_s)


def _best_batching(model: Model) -> Change:
    if (batching := model.batching).policy == "best":
        return Change()
    keys: dict[str, Any] = {"batching.policy": "best"}
    if batching.policy == "none":  # A site that batches keeps its limits, also where it has none.
        keys["batching.max_orders"] = batching.max_orders or BATCH_ORDERS
        keys["batching.sort_s"] = batching.sort_s or SORT_S
    return Change(keys | {"batching.window": max(batching.window, WINDOWS["best"])})


def _may_block(model: Model) -> bool:
    return model.fleet.aisle_blocking and model.trucks > 1


def _may_be_held_up(model: Model) -> bool:
    """Whether time may be lost outside the tours' own ways: by blocking, or from drop to drop."""
    return _may_block(model) or any(
        len({model.drop_of(zone) for zone in model.picked_zones if truck.works_in(zone)}) > 1
        for truck in model.fleet.trucks
        if Kind.PICKING in truck.does
    )
