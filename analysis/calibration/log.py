"""A pick log, its picks chained operator by operator, and the jobs that were held back."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import ceil

import numpy as np

from routing.errors import InputError
from routing.floor import Layout
from routing.plans import Line
from sim.calendar.shifts import DAY_S
from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook
from sim.demand.pallets import NO_PALLETS, PalletBook
from sim.model import Model

LEAST_PICKS = 50
MOST_PICKS = 30_000
"""More would add time and next to no precision."""
LONGEST_PAUSE_S = 7200.0
"""After a longer gap the operator has been off duty, or on other work."""
FINE_S = 10
"""On a coarser clock than this, equal times are mere chance."""
TOP_SPEED_M_S = 4.5
IMPOSSIBLE_SHARE = 0.12
LARGEST_TIE = 15
USUAL, TIMES_USUAL = 0.9, 3
"""A job was held if it is overtaken so many times more often than this share of all jobs are."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PickLog:
    """A book of orders, with when each line was confirmed and by whom.

    Arrays have an entry for each line of the book. Times count like the book's, and operators are
    mere numbers. Where the site splits orders, the book has an order for each part.

    Pallet moves are links in an operator's chain like picks, so the book ends with an order of one
    line for each, at its place in the rack.
    """

    name: str
    book: OrderBook
    picked_s: Floats
    """NaN where a line has no confirmation."""
    operator: Ints
    """-1 where a line has none."""
    teams: Ints
    """Which of the model's `fleet.trucks` may do each line, as a set of bits.

    Lines for which that differs wait in different queues.
    """
    row: Ints
    row_name: Callable[[int], str] = str
    has_arrivals: bool
    moves: PalletBook = NO_PALLETS
    unlogged: PalletBook = NO_PALLETS
    """Moves that the scenario gives to the same trucks, but that no log confirms."""
    first_day: int | None = None
    """The date of time 0 as an ordinal, where the log has dates."""
    held: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    """The lines that something held back long after they arrived."""

    @property
    def first_move(self) -> int:
        """The first of the book's lines that stands for a pallet move."""
        return self.book.lines - len(self.moves)

    @cached_property
    def order_of(self) -> Ints:
        """The number of the order that each line belongs to."""
        return np.repeat(np.arange(len(self.book)), self.book.line_counts)

    @cached_property
    def arrival_s(self) -> Floats:
        """When each line arrived. One that was held back is taken to arrive as it is confirmed."""
        arrival_s = self.book.arrival_s[self.order_of]
        arrival_s[self.held] = self.picked_s[self.held]
        return arrival_s

    def select(self, chosen: np.ndarray) -> "PickLog":
        """Return the log of the orders and the pallet moves that a mask of the book's marks."""
        lines = chosen[self.order_of]
        return replace(
            self,
            book=self.book.select(np.flatnonzero(chosen)),
            picked_s=self.picked_s[lines],
            operator=self.operator[lines],
            teams=self.teams[lines],
            row=self.row[lines],
            moves=self.moves.select(np.flatnonzero(lines[self.first_move :])),
        )

    def places(self, lines: Ints) -> list[Line]:
        """Return where these lines are picked."""
        book = self.book
        return list(map(Line, book.aisle[lines].tolist(), book.position_m[lines].tolist()))

    def released_s(self, model: Model) -> Floats:
        """Return when each line could be started, as far as the log and the waves tell."""
        released_s = model.dispatch.released_s(self.arrival_s, model.calendar)
        in_waves = np.arange(len(released_s)) < self.first_move
        in_waves[self.held] = False
        return np.where(in_waves, released_s, self.arrival_s)


@dataclass(frozen=True, eq=False)
class Usable:
    """The lines that have a time and a plausible operator, by operator and then by time."""

    lines: Ints
    resolution_s: float
    """What the times are rounded to."""
    blank: int
    """The lines that are left out for want of a time or an operator."""
    impossible: float
    """The share of the others that is left out, as their operator is in two places at once."""


class Chain:
    """The usable picks in the order in which each operator made them. A long log is sampled."""

    def __init__(self, log: PickLog, usable: Usable, layout: Layout) -> None:
        lines = _sampled(usable.lines, log.picked_s[usable.lines])
        self.share = len(lines) / len(usable.lines)
        """Of the log's usable picks."""
        self.operator, self.at_s = log.operator[lines], log.picked_s[lines]
        self.resolution_s, self.coarse = usable.resolution_s, usable.resolution_s > FINE_S
        self.starts_spell = starts_spell(self.operator, self.at_s)

        backwards = np.diff(log.row[lines])[np.diff(log.order_of[lines]) == 0] < 0
        in_order = bool(backwards.sum() <= 0.02 * len(backwards))
        tied = (np.diff(self.at_s, prepend=np.nan) == 0) & ~self.starts_spell
        self.line = _ties_in_order(log, lines, tied, layout, slack=1.1 if in_order else 1.0)
        self.order, self.places = log.order_of[self.line], log.places(self.line)
        self.nearest_first = not np.array_equal(self.line, lines)
        """Whether picks of one moment are taken nearest first, and not in the file's order."""
        self.rows_in_order = in_order and not self.nearest_first
        """Whether the file lists each order's picks as they were made."""


def starts_spell(operator: Ints, at_s: Floats) -> np.ndarray:
    """Mark the confirmations that are an operator's first, or the first after a long absence.

    The confirmations must be listed by operator and then by time.
    """
    gap_s = np.diff(at_s, prepend=-np.inf)
    return np.asarray((np.diff(operator, prepend=-1) != 0) | (gap_s > LONGEST_PAUSE_S))


def usable_lines(log: PickLog, layout: Layout) -> Usable:
    """Choose the lines that a fit can use, and count those that are left out.

    Raise `InputError` if too few are left, if the times are too coarse, or if most picks have an
    operator who is in two places at once.
    """
    lines = np.flatnonzero(np.isfinite(log.picked_s) & (log.operator >= 0))
    _check_enough(log, len(lines))
    lines = lines[np.lexsort((log.row[lines], log.picked_s[lines], log.operator[lines]))]
    resolution_s = _resolution_s(log, log.picked_s[lines])
    lost = _impossible(log, layout, lines, resolution_s)
    _check_enough(log, int((~lost).sum()))
    return Usable(lines[~lost], resolution_s, len(log.picked_s) - len(lines), float(lost.mean()))


def _check_enough(log: PickLog, picks: int) -> None:
    if picks < LEAST_PICKS:
        raise InputError(
            f"{log.name}: too few picks: {picks:,} with a time and an operator, "
            f"where a fit needs at least {LEAST_PICKS}"
        )


def _resolution_s(log: PickLog, at_s: Floats) -> float:
    into_s = (at_s - at_s[0])[:: 1 + len(at_s) // MOST_PICKS]
    steps_s = (3600, 900, 600, 300, 60, 30, 10, 1)
    found_s = next((s for s in steps_s if np.mean(np.abs((into_s + 0.01) % s) < 0.02) > 0.98), 0)
    if found_s > 60:
        what = "all the same" if np.ptp(at_s) == 0 else f"{found_s // 60} minutes apart or more"
        raise InputError(
            f"{log.name}: no usable times: the confirmations are {what}, "
            "and a fit needs them to the minute at least"
        )
    return float(found_s)


def _impossible(log: PickLog, layout: Layout, lines: Ints, resolution_s: float) -> np.ndarray:
    """The lines of operators who are mostly in two places at once, such as a shared login."""
    book, operator = log.book, log.operator[lines]
    x_m = np.array([layout.x_m(aisle) for aisle in range(1, layout.aisles + 1)])
    # No way is shorter than this.
    x_m, y_m = x_m[book.aisle[lines] - 1], book.position_m[lines]
    least_m = step_m = np.abs(np.diff(x_m)) + np.abs(np.diff(y_m))
    gap_s, own = np.diff(log.picked_s[lines]), np.diff(operator) == 0
    if resolution_s > FINE_S:  # Then only the way within one step of the clock tells.
        step = np.cumsum((gap_s != 0) | ~own)
        least_m, gap_s = np.bincount(step, least_m * (gap_s == 0))[step] / 2, 0 * gap_s
    far = own & (least_m > TOP_SPEED_M_S * (gap_s + resolution_s))
    at_once = own & (gap_s == 0) & (resolution_s <= FINE_S)

    def by_operator(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
        some, every = (np.bincount(operator[1:], own, operator.max() + 1) for own in (part, whole))
        return np.asarray(some / np.maximum(every, 10))

    # Some lines confirmed together are usual. Hardly any should be reached faster than a truck can.
    suspect = by_operator(far & ~at_once, own & ~at_once) > IMPOSSIBLE_SHARE
    suspect |= by_operator(far & at_once, own) > 0.5
    # Two people's picks alternate: back to an order just left, and back to where that was.
    order = log.order_of[lines]
    returns = np.append(False, (order[2:] == order[:-2]) & (order[2:] != order[1:-1])) & own
    skip_m = np.append(0, np.abs(x_m[2:] - x_m[:-2]) + np.abs(y_m[2:] - y_m[:-2]))
    zigzags = by_operator(returns & (skip_m < step_m) & (gap_s > 0), returns) > 0.5
    suspect |= zigzags & (by_operator(returns, own) > 0.15) & (by_operator(far, own) > 0.02)
    lost = suspect[operator]
    if lost.mean() > 0.5:
        k = int(np.argmax(far & lost[1:]))
        rows = list(map(log.row_name, sorted(log.row[lines[k : k + 2]].tolist())))
        raise InputError(
            f"{log.name}: one operator is in two places at once for most of the file, as in rows "
            f"{rows[0]} and {rows[1]}. Do people share a login, are orders confirmed all at once, "
            "or are the warehouse's lengths far too long?"
        )
    return np.asarray(lost)


def _sampled(lines: Ints, at_s: Floats) -> Ints:
    """Evenly spaced stretches of time, so that those who worked side by side stay together.

    They come in pairs, as a replay fits every other day and judges on the rest.
    """
    if len(lines) <= MOST_PICKS:
        return lines
    for length_s in (DAY_S, 3 * 3600):
        _, stretch, sizes = np.unique(at_s // length_s, return_inverse=True, return_counts=True)
        if sizes.max() <= MOST_PICKS / 3:
            break
    return np.asarray(lines[stretch // 2 % ceil(len(lines) / MOST_PICKS) == 0])


def _ties_in_order(
    log: PickLog, lines: Ints, tied: np.ndarray, layout: Layout, slack: float
) -> Ints:
    """Picks of one moment keep the file's order, unless nearest-first is clearly shorter."""
    starts = np.flatnonzero(~tied)
    ends = np.append(starts[1:], len(tied))
    several = (ends - starts > 1) & (ends - starts <= LARGEST_TIE)
    places, order, nearest = log.places(lines), log.order_of[lines].tolist(), list(range(len(tied)))
    trip_m = layout.aisle_length_m

    def step_m(a: int, b: int) -> float:
        return layout.distance_m(places[a], places[b]) + trip_m * bool(order[a] != order[b])

    def length_m(sequence: list[int], groups: list[tuple[int, int]]) -> float:
        steps = {k for start, end in groups for k in range(max(start, 1), min(end + 1, len(tied)))}
        return sum(step_m(sequence[k - 1], sequence[k]) for k in steps)

    def sort(groups: list[tuple[int, int]]) -> None:
        for start, end in groups:
            left = list(range(start, end))
            for k in range(start, end):
                nearest[k] = min(left, key=lambda j: step_m(nearest[max(k - 1, 0)], j))
                left.remove(nearest[k])

    groups = list(zip(starts[several].tolist(), ends[several].tolist(), strict=True))
    sort(tried := groups[:500])
    if length_m(list(range(len(tied))), tried) <= slack * length_m(nearest, tried):
        return lines
    sort(groups[500:])
    return lines[nearest]


def with_holds(log: PickLog) -> PickLog:
    """Return the log with the lines marked that were held back, as by a credit check.

    Such a job seems to wait while people stand idle, which would pass for work that the log lacks.
    It gives itself away because many jobs that arrived after it are begun before it. Orders and
    pallet moves queue apart, and so does the work of different teams.
    """
    if not log.has_arrivals:
        return log
    lines = np.flatnonzero(np.isfinite(log.picked_s))
    queue = np.where(lines < log.first_move, log.teams[lines], -log.teams[lines])
    held = [log.held, *(_held(log, lines[queue == own]) for own in np.unique(queue))]
    return replace(log, held=np.sort(np.concatenate(held)))


def _held(log: PickLog, lines: Ints) -> Ints:
    """An order that is taken up again after hours is judged anew, as one line may be held."""
    lines = lines[np.lexsort((log.picked_s[lines], log.order_of[lines]))]
    at_s, order = log.picked_s[lines], log.order_of[lines]
    begins = (np.diff(order, prepend=-1) != 0) | (np.diff(at_s, prepend=0.0) > LONGEST_PAUSE_S)
    arrival_s, begun_s = log.arrival_s[lines][begins], at_s[begins]
    overtaken = np.searchsorted(np.sort(begun_s), begun_s)
    overtaken -= np.searchsorted(np.sort(arrival_s), arrival_s, "right")
    # With several people at work, a few first picks change places by chance.
    chance = max(TIMES_USUAL * np.quantile(overtaken, USUAL), len(np.unique(log.operator[lines])))
    return np.asarray(lines[(overtaken > chance + 2)[np.cumsum(begins) - 1]])
