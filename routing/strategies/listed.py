"""Picking from a list, with no planning: the two baselines."""

from collections.abc import Sequence
from dataclasses import dataclass

from routing.floor import Layout
from routing.loads import Stacking, limits_of
from routing.plans import Line, Plan


@dataclass(frozen=True)
class Listed:
    """Picks the lines in turn, and goes back to the depot when the next cannot be loaded."""

    by_location: bool
    """As a warehouse system prints a pick list; otherwise as the order lists them."""

    def plan(
        self,
        layout: Layout,
        lines: Sequence[Line],
        capacity_kg: float | None,
        *,
        capacity_m3: float | None = None,
        stacking: Stacking | None = None,
    ) -> Plan:
        """Cut the list into loads, and drive from each line to the next by the shortest way."""
        sequence = layout.location_order(lines) if self.by_location else range(len(lines))
        loads = limits_of(capacity_kg, capacity_m3, stacking).fill_in_turn(lines, sequence)
        return Plan(tuple([layout.tour(lines, load) for load in loads]))
