"""Batches in a sequence that keeps as many orders on time as it can, and then takes least time."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from routing.batching.batches import Splitter
from routing.batching.lateness import FIRST_DONE_S, LATE, Clock
from routing.batching.swapping import Swapper
from routing.batching.tuning import ON_TIME_EFFORT
from routing.compiling import Ints
from routing.floor import Layout
from routing.loads import Limits, Size
from routing.many_tours.annealing import on_one_scale
from routing.plans import Line, Options


class Pace(NamedTuple):
    """The speed and the fixed times that decide how long a batch takes, besides its picks."""

    speed_m_s: float
    unload_s: float
    sort_s: float


class Timing(NamedTuple):
    """The fields of `Clock` that change from one dispatch to the next."""

    due_s: Sequence[float]
    work_s: Sequence[float]
    free_s: Sequence[float]
    overdue: int


class BatchSequence(NamedTuple):
    """A sequence of batches, with its count of late orders and its length.

    They compare as tuples, and the lesser of two is the better.
    """

    late: int
    length_m: float
    first_done_s: float
    turn_of: list[int]
    """By order: whether its batch goes first, second and so on."""


class Scheduler(Splitter):
    """Tries the split of least time first, and searches with a clock if that leaves any late."""

    def __init__(
        self, layout: Layout, limits: Limits, most_per_tour: int, options: Options, pace: Pace
    ) -> None:
        super().__init__(layout, limits, most_per_tour, options)
        self.pace, self.setup_m = pace, pace.unload_s * pace.speed_m_s
        self.turn_of: dict[int, int] = {}
        """The last schedule, by the orders' numbers."""

    def next_batch(
        self, orders: Mapping[int, Sequence[Line]], sizes: Sequence[Size], timing: Timing
    ) -> tuple[list[int], float]:
        """Return the batch to send now, and the time at which it should be done.

        `orders` must list the most urgent order first.
        """
        numbers = list(orders)
        batch_of = {
            order: k for k, batch in enumerate(self.split(orders, sizes)) for order in batch
        }
        in_turn = {k: turn for turn, k in enumerate(dict.fromkeys(map(batch_of.get, numbers)))}
        scaled = on_one_scale(sizes, self.limits.room)
        swapper = self._swapper(*self._stops(list(orders.values())), scaled)
        best = self._judged(swapper, timing, np.array([in_turn[batch_of[n]] for n in numbers]))
        if best.late:
            turns = range(max(self.turn_of.values(), default=-1) + 1)
            kept = [[n for n in numbers if self.turn_of.get(n) == turn] for turn in turns]
            resumed, share = self._resumed(kept, numbers, scaled)
            best = min(best, self._judged(swapper, timing, resumed))
            if best.late or not orders.keys() <= self.turn_of.keys():
                best = min(best, self._searched(swapper, timing, best, share))
        self.turn_of = dict(zip(numbers, best.turn_of, strict=True))
        return [n for n, turn in self.turn_of.items() if turn == 0], best.first_done_s

    def _searched(
        self, swapper: Swapper, timing: Timing, start: BatchSequence, share: float
    ) -> BatchSequence:
        """Empty batches are spread among the others, for urgent orders to go sooner in."""
        split = np.array(start.turn_of)
        split += split // 2 + 1
        usual_s = start.length_m / self.pace.speed_m_s + sum(timing.work_s)
        clock = self._clock(timing, int(split.max()) + 3, usual_s / (max(start.turn_of) + 1))
        swapper.anneal(split, share, self.price, clock, ON_TIME_EFFORT**share)
        return self._judged(swapper, timing, np.argsort(clock.best_sequence)[split])

    def _judged(self, swapper: Swapper, timing: Timing, turn_of: Ints) -> BatchSequence:
        clock = self._clock(timing, int(turn_of.max()) + 1)
        length_m = float(swapper.measured(turn_of, len(clock.turns), clock).lengths_m.sum())
        late, done_s = int(clock.state[LATE]), float(clock.state[FIRST_DONE_S])
        return BatchSequence(late, length_m, done_s, clock.turns[turn_of].tolist())

    def _clock(self, timing: Timing, batches: int, usual_s: float = 0.0) -> Clock:
        return Clock(
            due_s=np.array(timing.due_s, np.float64),
            work_s=np.array(timing.work_s, np.float64),
            sort_s=float(self.pace.sort_s),
            pace_s_m=1 / self.pace.speed_m_s,
            free_s=np.array(timing.free_s, np.float64),
            overdue=timing.overdue,
            usual_s=usual_s,
            sequence=np.arange(batches),
            best_sequence=np.arange(batches),
            prices=np.ones(len(timing.due_s)),
            state=np.zeros(3),
            turns=np.zeros(batches, np.int64),
            late_s=np.zeros(len(timing.due_s)),
            busy_s=np.zeros(len(timing.free_s)),
        )
