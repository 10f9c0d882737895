"""Functions compiled with Numba. Importing one takes a while, so they load on first use."""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def load(name: str) -> ModuleType:
    """A kernel module, for callers so quick that an import statement would show in their time."""
    return import_module(f"{__name__}.{name}")
