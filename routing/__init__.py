"""Floors, plans and routing strategies. The names here are public; the modules inside are not.

Start at plans.py, which says what a strategy is given and what it returns. Then:

- `floor` knows the floor, and answers how far and which way. It uses `loops` for
  the shortest tour on a floor that has no closed form.
- `strategies` holds the built-in strategies, and `routers` finds one by name and puts it to work.
- `splitting` shares an order's lines among tours on one block; `sequencing` does so elsewhere.
- `batching` shares whole orders among tours.
- `paths` checks a plan, and turns it into the passes through lanes that a forklift makes.
- `measuring` gives lengths without planning, and `kernels` holds the compiled inner loops.
"""

from routing.errors import InputError, PlanError
from routing.floor import Layout, build_layout
from routing.loads import Stacking
from routing.paths.check import check_plan
from routing.plans import Line, Plan, Tour
from routing.routers.catalogue import get_strategy
from routing.strategy import Strategy

__all__ = [
    "InputError",
    "Layout",
    "Line",
    "Plan",
    "PlanError",
    "Stacking",
    "Strategy",
    "Tour",
    "build_layout",
    "check_plan",
    "get_strategy",
]
