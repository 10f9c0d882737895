"""What a routing strategy is."""

from collections.abc import Sequence
from typing import Protocol

from routing.layouts import Layout
from routing.plans import Line, Plan


class Strategy(Protocol):
    """Anything with this method. A strategy inherits nothing.

    It opts in to a limit on volume or a stacking rule by also taking `capacity_m3` or `stacking`.
    """

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        """Tours that pick each line once. No line outweighs the capacity; None is no limit."""
        ...
