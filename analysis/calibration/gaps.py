"""A gap is the time between two confirmations. This counts what may have filled each gap."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.calibration.legs import Legs, PickLegs, ways_of
from analysis.calibration.log import Chain, PickLog, Usable
from sim.calendar.shifts import DAY_S, Crew
from sim.columns import Floats, Ints
from sim.demand.pallets import FROM, TO
from sim.model import Model
from sim.motion import Motion

LATEST_BREAK_S = 3600.0
"""A break begins when the tour ends, so up to so long after it is due."""


class Term(IntEnum):
    """A thing that takes time, such as a pick or a metre driven. Each costs some seconds apiece.

    Where the log cannot tell two terms apart, the first is fitted.
    """

    PICK, METRE, HANDLE, UNLOAD, ENTRY, UNIT, LIFT, LIFT_FIRST, SORT, DOWNTIME = range(10)


BY_ZONE = {Term.PICK: "pick_s", Term.UNIT: "pick_unit_s"}
"""The terms that may cost something else in each zone, with the zone's key for each."""


class ZoneTerm(NamedTuple):
    """A term that has a cost of its own in one zone, in place of the truck's."""

    zone: int
    term: Term
    held: bool = False
    """Whether that cost stays as the scenario has it."""

    def stated_s(self, model: Model) -> float | None:
        """Return the zone's own value in the scenario, if it has one."""
        own_s: float | None = getattr(model.zones[self.zone], BY_ZONE[self.term])
        return own_s


class GapKind(IntEnum):
    """What the orders on either side of a gap say about a visit to the depot within it."""

    SAME_ORDER, HEAVY_ORDER, ORDERS_OPEN, ALL_DONE = range(4)


@dataclass(eq=False)
class Gaps:
    """The gap before each pick of a chain. Before a spell's first it is unknown, and 0 s."""

    model: Model
    log: PickLog
    chain: Chain
    ways: PickLegs
    waits_for_work: bool = False
    """Whether any time between tours may be a wait that the log's arrivals cannot show."""
    by_zone: tuple[ZoneTerm, ...] = ()
    """Each has a column of its own in the terms and the costs, after those of `Term`."""
    sorting_known: bool = False
    """Whether another type's picks have measured the time to sort, which the whole site shares."""

    def __post_init__(self) -> None:
        model, log, chain = self.model, self.log, self.chain
        self.columns = np.array([*Term, *(own.term for own in self.by_zone)])
        """The `Term` that each column counts."""
        self.work = np.flatnonzero(self.columns != Term.DOWNTIME)
        """The columns that are work."""
        self.first = chain.starts_spell
        self.seconds = np.where(self.first, 0.0, np.diff(chain.at_s, prepend=0.0))
        self.released_s = log.released_s(model)[chain.line]
        """When the line at the end of each gap could be started."""

        self.is_move = chain.line >= log.first_move
        """Whether each gap ends with a pallet move, and not with a pick."""
        self.apart = self.first | self.is_move | np.roll(self.is_move, 1)
        """The gaps that surely lie between two trips, such as before a spell or a pallet move."""
        self.zone = model.zone_of(aisle := log.book.aisle[chain.line])
        if model.splits:
            self.apart |= self.zone != np.roll(self.zone, 1)
        ends_m = model.heights_m(aisle, log.book.level[chain.line])
        self.heights_m = np.array([ends_m, np.zeros(len(ends_m))])
        """The height at which each job ends, and the height at which its pallet was taken up."""
        moves = log.moves.select(chain.line[self.is_move] - log.first_move)
        self.heights_m[:, self.is_move] = model.heights_m(moves.aisle, moves.level).T[[TO, FROM]]

        self.group = np.cumsum((self.seconds != 0) | self.first | chain.coarse) - 1
        """The number of each gap's group: lines confirmed together share the gap before them."""
        self.together = np.bincount(self.group)[self.group] > 1
        """Whether each line was confirmed together with others."""
        tied = self.together | np.roll(self.together, 1)
        self.unsure = tied & (not chain.rows_in_order and tied.mean() < 0.6)
        """Where the way is in doubt, as the file does not say in which order it was driven."""

    @classmethod
    def of(cls, model: Model, log: PickLog, usable: Usable) -> "Gaps":
        """Chain the usable picks, and find the ways between them."""
        chain = Chain(log, usable, model.layout)
        return cls(model, log, chain, ways_of(model, log, chain))

    def given_costs(self) -> Floats:
        """Return the seconds that each column takes in the scenario.

        Lifting is for each metre, and downtime for each second of a tour.
        """
        truck, costs = self.model.picker, np.zeros(len(self.columns))
        costs[[Term.PICK, Term.UNIT]] = truck.pick_s, truck.pick_unit_s
        costs[[Term.METRE, Term.ENTRY]] = 1 / truck.speed_m_s, truck.aisle_entry_s
        shares = (0.5, 0) if truck.lift_while_driving else (1, 1)
        costs[[Term.LIFT, Term.LIFT_FIRST]] = np.multiply(truck.lift_s_m, shares)
        costs[[Term.UNLOAD, Term.SORT]] = truck.unload_s, self.model.batching.sort_s
        costs[[Term.HANDLE, Term.DOWNTIME]] = truck.handling_s, 1 / truck.availability - 1
        for column, own in enumerate(self.by_zone, len(Term)):
            stated_s = own.stated_s(self.model)
            costs[column] = costs[own.term] if stated_s is None else stated_s
        return costs

    @cached_property
    def kind(self) -> Ints:
        """The `GapKind` of each gap."""
        order, count = self.chain.order, len(self.first)
        spell = np.cumsum(self.first)
        in_spell = np.unique(spell * len(self.log.book) + order, return_inverse=True)[1]
        last = np.zeros(count, np.int64)
        np.maximum.at(last, in_spell, np.arange(count))
        done = np.roll(np.maximum.accumulate(last[in_spell]) == np.arange(count), 1)
        book, limits = self.log.book, self.model.limits
        # Under a stacking rule, any order may send a forklift back to start a new stack.
        heavy = book.over(limits)[order] | (limits.stacking is not None)
        kinds = (GapKind.ALL_DONE, GapKind.ORDERS_OPEN, GapKind.HEAVY_ORDER)
        return np.select([done, order != np.roll(order, 1), heavy], kinds, GapKind.SAME_ORDER)

    @cached_property
    def against(self) -> tuple[np.ndarray, int]:
        """The moves that went the wrong way in a one-way aisle, and how many could have.

        A pick behind the last is reached by going round. If it came too soon for that, beside the
        moves in the right direction, the forklift did not go round.
        """
        book, line, direct = self.log.book, self.chain.line, self.ways.direct
        aisle, layout = book.aisle[line], self.model.layout
        one_way = np.array([letter != "B" for letter in layout.grid.letters])
        apart_m = np.abs(np.diff(book.position_m[line], prepend=0.0))
        moves = (aisle == np.roll(aisle, 1)) & (self.kind <= GapKind.HEAVY_ORDER) & (apart_m > 0)
        moves &= one_way[aisle - 1] & ((self.seconds > 0) | self.chain.coarse)
        round_s = Motion(self.model.picker).driving_s(direct.length_m - apart_m)
        onward, behind = moves & (round_s < 1e-3), moves & (round_s >= 1e-3)
        usual_s = np.median(self.seconds[onward]) if onward.sum() > 5 else self.model.picker.pick_s
        soon = behind & (self.seconds < usual_s + round_s / 2)
        # Single ones may be quick by chance, so the moves behind are judged together.
        return behind & (soon.sum() > behind.sum() / 2), int(moves.sum())

    def terms(self, legs: Legs, costs: Floats, from_m: Floats, to_m: Floats) -> Floats:
        """Return how much of each term the driving and lifting of these legs holds.

        A leg that lifts while it drives takes the longer of the two.
        """
        found = np.zeros((len(legs.length_m), len(self.columns)))
        found[:, Term.METRE], found[:, Term.ENTRY] = legs.length_m, legs.entries
        if not self.model.picker.lift_while_driving:
            # The forks may come down after the confirmation or, as in the model, before it.
            found[:, Term.LIFT] = (to_m + from_m) / 2
            found[:, Term.LIFT_FIRST] = (to_m - from_m) / 2
            return found
        for length_m, lift_m in (
            (legs.leaving_m, np.abs(from_m - to_m * legs.within)),
            (legs.arriving_m, to_m * (1 - legs.within)),
        ):
            slower = lift_m * costs[Term.LIFT] > length_m * costs[Term.METRE]
            found[:, Term.METRE] -= length_m * slower
            found[:, Term.LIFT] += lift_m * slower
        return found

    def readings(self, costs: Floats) -> tuple[Floats, Floats, Floats]:
        """The terms of coming straight to each pick, of coming from the depot, and of return."""
        (height, lifted), ways, picks = self.heights_m, self.ways, ~self.is_move
        direct = self.terms(ways.direct, costs, np.roll(height, 1), height)
        # The forks rise to a pallet on the way there, which may be the last move's way back.
        led_to = lifted * (np.roll(self.is_move, 1) & ~self.first)
        out = self.terms(ways.fetch, costs, 0 * height, lifted - led_to)
        out += self.terms(ways.out, costs, lifted, height)
        back = self.terms(ways.back, costs, height, np.roll(led_to, -1))
        for terms in (direct, out):
            terms[:, Term.PICK] = picks
            terms[:, Term.UNIT] = self.log.book.quantity[self.chain.line] * picks
            terms[:, Term.HANDLE] = 2 * self.is_move
            for column, own in enumerate(self.by_zone, len(Term)):
                terms[:, column] = terms[:, own.term] * (self.zone == own.zone)
                terms[:, own.term] -= terms[:, column]
        back[:, Term.UNLOAD] = picks
        return direct, out, back

    def ready_s(self, tour: Ints) -> Floats:
        """Return when each tour's orders were all waiting, and ready to go."""
        batching, starts = self.model.batching, np.flatnonzero(np.diff(tour, prepend=-1))
        ready_s = np.maximum.reduceat(self.released_s, starts)
        if batching.policy != "none":
            arrival_s = self.log.arrival_s[self.chain.line]
            waited_s = np.minimum.reduceat(arrival_s, starts) + batching.max_wait_s
            full = (self.orders_in(tour) >= (batching.max_orders or np.inf)) | self.is_move[starts]
            ready_s = np.where(full, ready_s, np.maximum(ready_s, waited_s))
        return np.asarray(ready_s)

    def may_be_idle(self, tour: Ints) -> np.ndarray:
        """Mark the picks whose tour was not yet ready to go at the time of the pick before."""
        if not self.log.has_arrivals:
            return np.full(len(tour), self.waits_for_work)
        return np.asarray(self.ready_s(tour)[tour] > self.chain.at_s - self.seconds)

    def orders_in(self, tour: Ints) -> Ints:
        """Return the number of orders on each tour."""
        orders = len(self.log.book)
        return np.bincount(np.unique(tour * orders + self.chain.order) // orders)


def crews_of(model: Model) -> list[Crew]:
    """Return the crews whose breaks a log can show. On a split site, they are its type's."""
    names = [truck.name for truck in model.fleet.trucks]
    crews = model.calendar.crews
    return [crew for crew in crews if names[crew.truck] == model.picker.name or not model.splits]


def breaks_in(
    model: Model, operator: Ints, at_s: Floats, gap_s: Floats, excess_s: Floats
) -> np.ndarray:
    """Mark, for each operator and each scheduled break, the one gap that best explains it."""
    calendar, found = model.calendar, np.zeros(len(excess_s), bool)
    pauses = {
        (crew.start_s - calendar.start_s + into_s, length_s)
        for crew in crews_of(model)
        for into_s, length_s in (*crew.breaks, (crew.shift_s, DAY_S - calendar.span_s))
        if 0 < length_s < 3 * 3600
    }
    for due_s, length_s in sorted(pauses):
        day, after_s = np.divmod(at_s - due_s, DAY_S)
        able = (after_s - gap_s < LATEST_BREAK_S) & (excess_s > length_s / 2) & ~found
        gaps = np.flatnonzero(able & (after_s > length_s / 2))
        gaps = gaps[np.argsort(np.abs(excess_s[gaps] - length_s), kind="stable")]
        whose = np.column_stack([operator[gaps], day[gaps]])
        found[gaps[np.unique(whose, axis=0, return_index=True)[1]]] = True
    return found
