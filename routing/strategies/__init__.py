"""The strategies, which plan an order's tours. Start at catalogue.py, which gives each its name.

search.py is the default, and exact.py adds proofs to it. policies.py has the baselines and the
rules of thumb, which are the simplest. heuristic.py and mip.py follow Rahman's thesis. plugins.py
loads a user's own.
"""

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
