"""Everything between the user and the model. The names here are public; the modules inside are not.

Start at assembly/built.py, which takes a scenario through `keys` and `assembly`.
`tables` opens files, `exports` reads the work in them, and `init` guesses a scenario from that.
`api` and `cli` offer the commands, and `output` writes their output.

The names load on first use, so that the command line starts without pandas and the solvers.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from routing import InputError, PlanError
    from scenarios.api.calibrating import calibrate
    from scenarios.api.commands import compare, experiment, route, run, sweep
    from scenarios.api.improving import improve
    from scenarios.api.scenario import Scenario, load
    from scenarios.api.sizing import headroom, plan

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
    match name:
        case "InputError" | "PlanError":
            import routing

            return getattr(routing, name)
        case "Scenario" | "load":
            from scenarios.api import scenario

            return getattr(scenario, name)
        case "plan" | "headroom":
            from scenarios.api import sizing

            return getattr(sizing, name)
        case "improve":
            from scenarios.api.improving import improve

            return improve
        case "calibrate":
            from scenarios.api.calibrating import calibrate

            return calibrate
    from scenarios.api import commands

    return getattr(commands, name)


def __dir__() -> list[str]:
    return __all__
