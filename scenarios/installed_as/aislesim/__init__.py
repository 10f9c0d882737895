"""aislesim simulates forklift work in narrow aisles. Start with `load`, then `run` or `plan`.

These are the public names of the packages `scenarios` and `routing`. The build installs this
folder under the name `aislesim`, as pyproject.toml says.
"""

from . import _folders  # noqa: F401

# isort: split
from analysis import version as _version
from routing import (
    InputError,
    Layout,
    Line,
    Plan,
    PlanError,
    Stacking,
    Strategy,
    Tour,
    build_layout,
    check_plan,
    get_strategy,
)
from scenarios import (
    Scenario,
    calibrate,
    compare,
    experiment,
    headroom,
    improve,
    load,
    plan,
    route,
    run,
    sweep,
)

__version__ = _version.VERSION
__all__ = [
    "InputError",
    "Layout",
    "Line",
    "Plan",
    "PlanError",
    "Scenario",
    "Stacking",
    "Strategy",
    "Tour",
    "build_layout",
    "calibrate",
    "check_plan",
    "compare",
    "experiment",
    "get_strategy",
    "headroom",
    "improve",
    "load",
    "plan",
    "route",
    "run",
    "sweep",
]
