"""The shortest legal ways to each pick of a chain: from the one before, and by way of the depot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.calibration.log import Chain, PickLog
from routing.floor import Layout
from routing.loads import NO_LIMITS
from routing.paths.check import passes_of
from routing.paths.journeys import Journeys, Spot, Way
from routing.plans import Line, Plan
from sim.columns import Floats, Ints
from sim.demand.pallets import FROM, RACK, TO
from sim.model import Model

CHUNK = 300
Row = tuple[float, ...]
Stay = tuple[int, float, float]
"""A lane that a leg enters, and after how many metres it enters and leaves it."""
Leg = tuple[Row, list[Stay]]


@dataclass(frozen=True, eq=False)
class Legs:
    """One leg of driving for each pick, in columns: its length, and the lanes that it enters."""

    stays: tuple[Ints, Ints, Floats, Floats]
    """Every stay of every leg: the pick's index, and as in `Stay`."""
    length_m: Floats
    entries: Floats
    leaving_m: Floats
    """Driven in the lane that it starts in, and all of a leg that stays there."""
    arriving_m: Floats
    """Driven in the lane that it ends in, if it entered that."""
    within: Floats
    """1 where it stays in one lane."""


@dataclass(frozen=True, eq=False)
class PickLegs:
    """The legs of each pick: from the pick before, out from the depot, and back to it.

    Where the pick's zone has a drop, that takes the depot's place.
    """

    direct: Legs
    """From the pick before; the first pick has the way from the depot."""
    fetch: Legs
    """To a move's pallet or to another zone's drop, unless the move before has led there."""
    out: Legs
    back: Legs
    """From each pick to the depot."""


def ways_of(model: Model, log: PickLog, chain: Chain) -> PickLegs:
    """Find the shortest legal ways to and from each pick of the chain.

    A pallet move is a tour of its own. It goes `out` with the pallet, and its way `back` leads to
    the next job's start.
    """
    layout, places, direct = model.layout, chain.places, []
    for k in range(0, len(places), CHUNK):
        legs = list(_legs(layout, places[max(k - 1, 0) : k + CHUNK]))
        direct += legs[bool(k) : -1]
    floors = [model.layout_of(zone) for zone in model.zone_of(np.arange(layout.aisles + 1))]
    round_trips = {place: list(_legs(floors[place.aisle], [place])) for place in set(places)}
    out, back = ([round_trips[place][leg] for place in places] for leg in (0, 1))
    fetch: list[Leg] = [((0.0,) * 5, [])] * len(places)
    book, moves = log.moves, (chain.line - log.first_move).tolist()
    journeys, first = Journeys(layout), np.append(chain.starts_spell, True)
    stations = [Spot(*layout.depot), *(Spot(x_m, y_m) for _, x_m, y_m in model.stations)]
    zones = model.zone_of(log.book.aisle[chain.line]).tolist()
    drops = [stations[model.drop_of(zone)] for zone in zones]

    def spot(k: int, end: int) -> Spot:
        if moves[k] < 0:
            return drops[k]
        if (station := int(book.station[moves[k], end])) != RACK:
            return stations[station]
        return journeys.in_rack(int(book.aisle[moves[k], end]), book.position_m[moves[k], end])

    for k, move in enumerate(moves):
        start, stands = spot(k, FROM), drops[k if first[k] else k - 1]
        if (first[k] or moves[k - 1] < 0) and start is not stands:
            fetch[k] = _journey(journeys.between(stands, start))
        if move >= 0:
            end, onward = spot(k, TO), drops[k] if first[k + 1] else spot(k + 1, FROM)
            out[k] = _journey(journeys.between(start, end))
            back[k] = _journey(journeys.between(end, onward))
    return PickLegs(*map(_as_columns, (direct, fetch, out, back)))


def _journey(way: Way) -> Leg:
    """This way as a leg."""
    entered = way.passes[bool(way.start.lane) :]
    within = bool(way.start.lane and way.end.lane and not entered)
    leaving_m = way.passes[0].leave_m if way.start.lane else 0.0
    arriving_m = way.distance_m - entered[-1].enter_m if way.end.lane and entered else 0.0
    entries = sum(stay.turned_in for stay in way.passes)
    stays = [(stay.lane, stay.enter_m, stay.leave_m) for stay in entered]
    return (way.distance_m, entries, leaving_m, arriving_m, within), stays


def _legs(layout: Layout, places: Sequence[Line]) -> Iterator[Leg]:
    """Of the tour through these places in turn, the way home included."""
    tour = layout.tour(places, range(len(places)))
    [passes] = passes_of(layout, places, NO_LIMITS, Plan((tour,)))
    from_m = leaving_m = entries = 0.0
    stays: list[Stay] = []
    for stay in passes:
        entries += stay.turned_in
        stays.append((stay.lane, stay.enter_m - from_m, stay.leave_m - from_m))
        for k, (along_m, _) in enumerate(stay.picks):
            length_m = along_m - from_m
            ends_m = (length_m, 0.0) if k else (leaving_m, along_m - stay.enter_m)
            yield (length_m, entries, *ends_m, bool(k)), stays
            from_m, leaving_m, entries, stays = along_m, stay.leave_m - along_m, 0, []
    yield (tour.distance_m - from_m, entries, leaving_m, 0.0, False), stays


def _as_columns(legs: Sequence[Leg]) -> Legs:
    stays = np.array([(k, *stay) for k, (_, some) in enumerate(legs) for stay in some], float)
    pick, lane, enter_m, leave_m = stays.reshape(-1, 4).T
    entered = (pick.astype(np.int64), lane.astype(np.int64), enter_m, leave_m)
    return Legs(entered, *np.array([row for row, _ in legs], float).T)
