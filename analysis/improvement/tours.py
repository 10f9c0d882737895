"""The tours that a site really drives: its orders as it batches and splits them."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.improvement.lots import Lot
from sim.fleet.timesheet import BUSY
from sim.hours.spans import Spans
from sim.model import Model
from sim.work.orders import Ints, OrderBook, joined
from sim.work.pallets import NO_PALLETS


@dataclass(frozen=True, eq=False)
class Driven:
    """The tours that a simulation drove, and the time that they took.

    Tour t picks the book's `lines[first[t]:first[t + 1]]`.
    """

    book: OrderBook
    first: Ints
    lines: Ints
    states_s: dict[str, float]
    passes: int
    open_s: float
    """The time in which any forklift was out."""

    @property
    def work_s(self) -> float:
        """The forklifts' busy time on all these tours."""
        return sum(self.states_s.values())


def driven(model: Model, lots: list[Lot]) -> Driven:
    """Simulate the lots and return their tours.

    Pallet moves are left out, as the levers are chosen for the picking alone.
    """
    tours, lines, states_s = [], [], dict.fromkeys(BUSY, 0.0)
    tours_before = lines_before = passes = 0
    open_s = 0.0
    for lot in lots:
        records = replace(lot, pallets=NO_PALLETS).run(model)
        at_s, forklift, line, _ = records.picks.T
        # Complex numbers sort by their real part first.
        begun = np.sort(records.tours["forklift"] + 1j * records.tours["start_s"])
        tours.append(tours_before + np.searchsorted(begun, forklift + 1j * at_s, "right") - 1)
        lines.append(lines_before + line.astype(np.int64))
        tours_before, lines_before = tours_before + len(begun), lines_before + len(lot.book.aisle)
        passes += int(records.aisles["passes"].sum())
        open_s += Spans.covering(records.tours["start_s"], records.tours["end_s"]).lengths_s.sum()
        for state in BUSY:
            states_s[state] += float(records.forklifts[f"{state}_s"].sum())
    tour = np.concatenate(tours)
    by_tour = np.argsort(tour, kind="stable")
    first = np.append(np.unique(tour[by_tour], return_index=True)[1], len(tour))
    book = joined([lot.book for lot in lots])
    return Driven(book, first, np.concatenate(lines)[by_tour], states_s, passes, open_s)
