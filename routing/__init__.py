"""Floors, plans and routing strategies. The names here are public; the modules inside are not.

Start at plans.py, which says what a strategy is given and what it returns, and at loads.py, which
says what a tour may carry. Each of the following imports only from those below it:

- router.py puts a strategy to work, and checks every plan.
- `strategies` finds a strategy by its name, and holds the built-in ones.
- `proofs` proves a plan of several tours the shortest, by branch and price.
- `batching` shares whole orders among tours.
- `many_tours` shares an order's lines among tours.
- `paths` turns a plan or a journey into the passes through lanes that a forklift makes.
- `floor` knows the floor, and answers how far and which way.
- `one_tour` finds the shortest tour through given stops.
- `compiling` compiles the inner loops of all these searches.
"""

from routing.errors import InputError, PlanError
from routing.floor import Layout, build_layout
from routing.loads import Stacking
from routing.paths.check import check_plan
from routing.plans import Line, Plan, Tour
from routing.strategies import Strategy
from routing.strategies.catalogue import get_strategy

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
