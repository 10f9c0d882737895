"""Changes to a scenario that its log suggests. Each is only a proposal until it has been tried."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, floor
from typing import Any, Literal, NamedTuple

import numpy as np

from analysis.calibration.between import LoggedTours
from analysis.calibration.fit import Fit
from analysis.calibration.gaps import GapKind, Term, crews_of
from analysis.calibration.settings import typed_key
from analysis.wording import time_of_day
from routing.strategies.catalogue import BUILT_IN
from sim.calendar.shifts import DAY_S, Crew
from sim.model import Dispatch

GRID_S = 300
"""Waves and breaks are taken to begin on whole five minutes."""
WRONG_WAY = 0.05
MOST_LINES_ROUTED = 15_000


class Proposal(NamedTuple):
    """A change to some of the scenario's keys, with what the log shows that speaks for it."""

    keys: dict[str, Any]
    sign: Literal[
        "slots_from_back",
        "wrong_way",
        "lifting",
        "quick_levels",
        "shared_lanes",
        "no_waits",
        "overloaded",
        "mixed_tours",
        "waves",
        "breaks",
        "longer_routes",
        "alike_zones",
    ]
    figure: float = 0.0
    """How much of the sign the log shows: as a share or, for "quick_levels", in seconds."""
    stops: tuple[str, ...] = ()
    """For "breaks": the times of day at which the new ones begin."""
    was: float | str | None = None
    """The capacity, or the strategy's name, that the log speaks against."""


@dataclass(frozen=True, kw_only=True)
class Stated:
    """What calibration needs to know of the scenario beyond its model, for one truck type."""

    given: dict[str, Any]
    """The type's values of the keys that can be fitted, under the keys of `[fleet]`."""
    slots_from_front: bool
    """Whether it has slots, and counts them from the front of every aisle."""
    weights_assumed: bool
    unloading_assumed: bool


def goes_the_wrong_way(fit: Fit) -> float:
    """The share of moves within one-way aisles that go against them; 0 if they are only a few."""
    against, moves = fit.gaps.against
    return against.sum() / moves if against.sum() > max(WRONG_WAY * moves, 2) else 0.0


def floors(fit: Fit, stated: Stated) -> Iterator[Proposal]:
    """Propose other ways to read the floor: how its slots are numbered, and its directions.

    In two-way aisles nothing hints at which aisles count from the back, so both ways are proposed.
    """
    layout, share = fit.gaps.model.layout, goes_the_wrong_way(fit)
    if stated.slots_from_front and (share or layout.kind == "two-way"):
        for side in ("even", "odd"):
            yield Proposal({"warehouse.numbered_from_back": side}, "slots_from_back")
    if share:
        turned = layout.grid.letters.translate(str.maketrans("UD", "DU"))
        yield Proposal({"warehouse.directions": "two-way"}, "wrong_way", share)
        yield Proposal({"warehouse.directions": turned}, "wrong_way", share)


def lifting(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose the other way to lift, standing or driving, if the log has anything to lift to."""
    if (truck := fit.gaps.model.picker).on_foot or not np.any(fit.gaps.heights_m):
        return None
    key = typed_key(truck.name, "fleet.lift_while_driving")
    return Proposal({key: not truck.lift_while_driving}, "lifting")


def passing(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose to turn blocking off, if the log shows that forklifts pass each other.

    The main sign is that somebody confirms a pick in a lane between two picks of another operator
    who has not left it.
    """
    gaps = fit.gaps
    if not gaps.model.fleet.aisle_blocking:
        return None
    lanes, at_s, slack_s = gaps.model.layout.lanes, gaps.chain.at_s, gaps.chain.resolution_s
    lane = np.array([lanes.to_pick_in(x.aisle, x.position_m).number for x in gaps.chain.places])
    inside = ~fit.at_depot & (gaps.ways.direct.within > 0) & (gaps.seconds > 2 * slack_s)
    # Complex numbers sort by their real part first.
    every = np.sort(lane + 1j * at_s)
    before, until = (lane + 1j * s for s in (at_s - gaps.seconds + slack_s, at_s - slack_s))
    met = np.searchsorted(every, until[inside]) > np.searchsorted(every, before[inside], "right")
    if met.sum() > max(0.02 * len(met), 2):
        return Proposal({"fleet.aisle_blocking": False}, "shared_lanes", met.mean())
    if len(met) < 50 and not fit.blocked.any() and len(np.unique(gaps.chain.operator)) > 1:
        return Proposal({"fleet.aisle_blocking": False}, "no_waits")
    return None


def loads(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose a higher capacity, or none, if at least 5% of the recorded tours are overloaded."""
    loads_kg = np.bincount(fit.tour, fit.gaps.log.book.weight_g[fit.gaps.chain.line]) / 1000
    capacity_kg = fit.gaps.model.picker.capacity_kg
    if capacity_kg is None or (over := float(np.mean(loads_kg > 1.001 * capacity_kg))) < 0.05:
        return None
    key = typed_key(fit.gaps.model.picker.name, "fleet.capacity_kg")
    keys: dict[str, Any] = {key: 10.0 * ceil(np.quantile(loads_kg, 0.98) / 10)}
    if stated.weights_assumed:
        keys = {"orders.default_unit_weight_kg": "none", key: "none"}
    return Proposal(keys, "overloaded", over, was=capacity_kg)


def batches(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose batching, if the scenario has none but over a fifth of the tours mix orders."""
    orders = fit.gaps.orders_in(fit.tour)[~fit.gaps.is_move[fit.at_depot]]
    if fit.gaps.model.batching.policy != "none" or (orders > 1).sum() <= 0.2 * len(orders):
        return None
    keys = {"batching.policy": "fifo", "batching.max_orders": ceil(np.quantile(orders, 0.9))}
    return Proposal(keys, "mixed_tours", (orders > 1).mean())


def waves(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose waves, if the orders seem to be held back until a few times of day.

    Nearly every order must have one of these times between its arrival and its first pick.
    """
    gaps, calendar = fit.gaps, fit.gaps.model.calendar
    first = np.flatnonzero((gaps.kind >= GapKind.ORDERS_OPEN) & ~gaps.is_move)
    if (
        gaps.model.dispatch.waves_s
        or not len(first)
        or (LoggedTours(fit).lost_in_backlog() or 0) < 0.1
    ):
        return None
    arrival_s = gaps.log.arrival_s[gaps.chain.line[first]]
    waited_s = gaps.chain.at_s[first] - arrival_s
    # Of times that serve equally many orders, the roundest is the likeliest.
    times_s = sorted(range(0, int(DAY_S), GRID_S), key=lambda s: (s % 3600 > 0, s % 900 > 0))
    serves = (np.array(times_s)[:, None] - calendar.start_s - arrival_s) % DAY_S <= waited_s
    chosen = _fewest(serves, times_s, few=max(0.004 * len(first), 2))
    waves_s = tuple(sorted(times_s[k] for k in chosen))
    if serves[chosen].any(axis=0).mean() < 0.95 or (np.diff(waves_s) < 2 * GRID_S).any():
        return None
    released_s = Dispatch(waves_s=waves_s).released_s(arrival_s, calendar)
    held_s = calendar.open.passed_s(released_s) - calendar.open.passed_s(arrival_s)
    if held_s.mean() < GRID_S / 2:  # Then they merely come together, or wait for the shift.
        return None
    return Proposal({"dispatch.waves": list(map(time_of_day, waves_s))}, "waves")


def _fewest(serves: np.ndarray, times_s: list[int], few: float) -> list[int]:
    """Few rows that serve all but `few` columns each: by greed, and then by thinning them out."""
    chosen: list[int] = []
    while (served := serves[:, ~serves[chosen].any(axis=0)].sum(axis=1)).max(initial=0) > few:
        chosen.append(int(served.argmax()))
    for pair in pairwise(sorted(chosen, key=times_s.__getitem__)):
        others = [k for k in chosen if k not in pair]
        if len(others) == len(chosen) - 2:  # One time may do for two neighbours.
            only_theirs = serves[list(pair)].any(axis=0) & ~serves[others].any(axis=0)
            served = serves[:, only_theirs].sum(axis=1)
            if served.max() >= only_theirs.sum() - few:
                chosen = [*others, int(served.argmax())]
    return chosen


def breaks(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose breaks where, day after day, nearly everybody is between tours though jobs wait."""
    calendar, tours = fit.gaps.model.calendar, LoggedTours(fit)
    starts_s, free_s = tours.starts_s, tours.free_s
    if len(np.unique(starts_s // DAY_S)) < 3 or fit.gaps.waits_for_work:
        return None
    if fit.gaps.log.has_arrivals:
        free_s = np.maximum(free_s, tours.ready_s)
    long = tours.known & (starts_s - free_s > GRID_S)
    minutes_s = np.arange(0, DAY_S, 60)

    def cover(from_s: np.ndarray, to_s: np.ndarray) -> np.ndarray:
        """By minute of the day: how many of these stretches hold it."""
        return np.asarray(((minutes_s[:, None] - from_s) % DAY_S < to_s - from_s).sum(axis=1))

    resting, working = cover(free_s[long], starts_s[long]), cover(starts_s, tours.ends_s)
    still = np.append((resting > 4 * working) & (resting >= 3), False)
    found: dict[Crew, list[tuple[float, float]]] = {}
    for first, end in np.flatnonzero(np.diff(still, prepend=False)).reshape(-1, 2).tolist():
        over = long & ((30 * (first + end) - free_s) % DAY_S < starts_s - free_s)
        if end - first < 5 or not over.any():
            continue
        # The quickest to stop, and to start again, show when it begins and ends.
        stopped_s = 60 * first + (free_s[over] - 60 * first + DAY_S / 2) % DAY_S - DAY_S / 2
        due_s = GRID_S * floor(np.quantile(stopped_s, 0.1) / GRID_S + 0.25)
        back_s = np.quantile(stopped_s + (starts_s - free_s)[over], 0.1)
        length_s = GRID_S * round((back_s - due_s) / GRID_S)
        for crew in crews_of(fit.gaps.model) if length_s > GRID_S else ():
            into_s = (due_s + calendar.start_s - crew.start_s) % DAY_S
            taken = (*crew.breaks, *found.get(crew, ()))
            free = all(into_s >= a + b or into_s + length_s <= a for a, b in taken)
            if free and into_s + length_s < crew.shift_s:
                found.setdefault(crew, []).append((into_s, length_s))
    keys, times = {}, set()
    for crew, own in found.items():
        keys[f"shift.crews.{crew.name}.breaks" if crew.name else "shift.breaks"] = [
            {"start": time_of_day(crew.start_s + into_s), "minutes": length_s / 60}
            for into_s, length_s in sorted((*crew.breaks, *own))
        ]
        times |= {time_of_day(crew.start_s + into_s) for into_s, _ in own}
    return Proposal(keys, "breaks", stops=tuple(sorted(times))) if keys else None


def routes(fit: Fit, stated: Stated) -> Proposal | None:
    """Propose a strategy that follows the pick list, if the recorded routes are clearly longer.

    A fleet for today's site must drive today's routes, not the shortest.
    """
    gaps, strategy = fit.gaps, fit.gaps.model.strategy
    as_listed = "naive" if gaps.chain.rows_in_order else "sorted"
    if strategy not in [BUILT_IN[name] for name in {"search", "exact", "sorted"} - {as_listed}]:
        return None
    recorded_m, planned_m = travel_m(fit, most_lines=1500, sorted_=strategy.name == "sorted")
    longer_s = (recorded_m - planned_m) * gaps.chain.share * fit.costs[Term.METRE]
    if longer_s < 0.02 * LoggedTours(fit).work_s:
        return None
    longer = recorded_m / planned_m - 1
    return Proposal({"routing.strategy": as_listed}, "longer_routes", longer, was=strategy.name)


HABITS = (passing, loads, batches, waves, breaks, routes)
"""In the order in which they are tried: those that can do most harm come first."""


def travel_m(
    fit: Fit, most_lines: int = MOST_LINES_ROUTED, *, sorted_: bool = False
) -> tuple[float, float]:
    """Return the metres of the whole log's picking: as recorded, and by the shortest routes.

    With `sorted_`, the second figure is for pick lists that are sorted by place.
    """
    gaps, ways, chain = fit.gaps, fit.gaps.ways, fit.gaps.chain
    along_m = np.abs(np.diff(gaps.log.book.position_m[chain.line], prepend=0))
    # A move against the direction was not driven round, so what it drove is counted.
    direct_m = np.where(gaps.against[0], along_m, ways.direct.length_m)
    home_m = ways.back.length_m * np.roll(fit.at_depot, -1)
    recorded_m = np.bincount(fit.tour, np.where(fit.at_depot, ways.out.length_m, direct_m) + home_m)

    starts = np.append(np.flatnonzero(fit.at_depot), len(chain.places)).tolist()
    picking = np.flatnonzero(~gaps.is_move[fit.at_depot])
    routed = picking[:: ceil(len(chain.places) / most_lines)].tolist()
    shortest_m = 0.0
    for tour in routed:
        layout = gaps.model.layout_of(gaps.zone[starts[tour]])
        places = chain.places[starts[tour] : starts[tour + 1]]
        if sorted_:
            shortest_m += layout.tour(places, layout.location_order(places)).distance_m
        else:
            shortest_m += layout.shortest_tour(places, range(len(places))).distance_m
    total_m = float(recorded_m[picking].sum()) / chain.share
    return total_m, total_m * shortest_m / (float(recorded_m[routed].sum()) or 1)
