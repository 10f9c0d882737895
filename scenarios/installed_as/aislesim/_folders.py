"""Keeping a user's own `analysis.py`, say, from standing in for our package of that name."""

import sys
import warnings
from importlib.machinery import PathFinder
from pathlib import Path

OURS = ("routing", "sim", "analysis", "scenarios")


def put_ours_first() -> None:
    """Move any folder that hides one of our packages to the end of the import path, and warn.

    This is needed because Python looks in the working folder first.
    """
    for name in OURS:
        loaded = getattr(sys.modules.get(name), "__spec__", None)
        if loaded and not _is_ours(loaded.origin):
            raise ImportError(
                f"aislesim has a package called {name}, but your own "
                f"{loaded.origin or f'folder {name}'} was imported under that name. Rename yours."
            )
        for folder in list(sys.path):
            if (found := PathFinder.find_spec(name, [folder])) and found.origin:
                if _is_ours(found.origin):
                    break
                sys.path.remove(folder)
                sys.path.append(folder)
                warnings.warn(
                    f"{found.origin} has the name of one of aislesim's packages, so "
                    f"`import {name}` now gives aislesim's. Rename yours to import it.",
                    stacklevel=3,
                )


def _is_ours(origin: str | None) -> bool:
    """Ours are packages that lie side by side."""
    package = Path(origin or "").parent
    return package.name in OURS and all(
        (package.parent / own / "py.typed").exists() for own in OURS
    )


put_ours_first()
