"""Inner loops, compiled with Numba. Importing one takes a while, so they load on first use.

Start at `support`, which says how a kernel is written. `lengths` measures and routes one tour.
`splitting`, `sequencing` and `batching` serve the packages of the same names in `routing`, and
`proving` serves the strategy `exact`.
"""

from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def load(name: str) -> ModuleType:
    """A kernel module, for callers so quick that an import statement would show in their time."""
    return import_module(f"{__name__}.{name}")
