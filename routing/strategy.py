"""What a routing strategy is."""

from collections.abc import Sequence
from typing import Protocol

from routing.floor import Layout
from routing.plans import Line, Plan


class Strategy(Protocol):
    """Any object with a method `plan` is a strategy. It need not inherit from anything.

    It opts in to a limit on volume or a stacking rule by also taking `capacity_m3` or `stacking`.
    """

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        """Return tours that pick each line once.

        No single line outweighs the capacity. A capacity of None means no limit.
        """
        ...
