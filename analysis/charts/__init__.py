"""Charts. Plotting libraries are slow to import, so these modules load on first use."""

from importlib import import_module
from types import ModuleType


def load(name: str) -> ModuleType:
    return import_module(f"{__name__}.{name}")
