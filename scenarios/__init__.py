"""Everything between the user and the model. The names here are public; the modules inside are not.

Start at assembly/built.py, which takes a scenario through `reading`, `keys` and `assembly`.
`tables` opens files, `exports` reads the work in them, and `init` guesses a scenario from that.
`api` and `cli` offer the commands, and `output` writes their output.

The names load on first use, so that the command line starts without pandas and the solvers.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routing import InputError, PlanError
    from scenarios.api.commands import (
        calibrate,
        compare,
        experiment,
        headroom,
        improve,
        plan,
        route,
        run,
        sweep,
    )
    from scenarios.api.scenario import Scenario, load

__all__ = [
    "InputError",
    "PlanError",
    "Scenario",
    "calibrate",
    "compare",
    "experiment",
    "headroom",
    "improve",
    "load",
    "plan",
    "route",
    "run",
    "sweep",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = "scenarios.api.scenario" if name in ("Scenario", "load") else "scenarios.api.commands"
    return getattr(import_module("routing" if name.endswith("Error") else home), name)


def __dir__() -> list[str]:
    return __all__
