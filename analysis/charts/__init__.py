"""The charts. Plotting libraries are slow to import, so these modules load on first use.

Start at style.py, which makes every figure and gives it its look, with help from fonts.py.

- floor_plan.py and site.py draw the floor, with the shapes from outline.py.
- shift.py and days.py show how a run went.
- studies.py sets a study's alternatives side by side.
- outlook.py, improvements.py, calibration.py and experiment.py each serve one command.
"""

from importlib import import_module
from types import ModuleType


def load(name: str) -> ModuleType:
    """Import and return the chart module of this name, such as "shift"."""
    return import_module(f"{__name__}.{name}")
