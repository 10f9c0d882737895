"""Loading users' own strategies."""

import hashlib
import sys
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import cast

from routing.errors import InputError
from routing.strategy import Options, Strategy

GROUP = "aislesim.strategies"


def installed() -> dict[str, EntryPoint]:
    return {point.name: point for point in entry_points(group=GROUP)}


def split_file_name(name: str) -> tuple[str, str] | None:
    """`path/file.py:name` as its two parts, or None for any other kind of name."""
    if name.lower().endswith(".py"):
        raise InputError(
            f"routing.strategy: say which strategy in the file, as in {name}:MyStrategy"
        )
    path, _, attribute = name.rpartition(":")
    return (path, attribute) if path.lower().endswith(".py") else None


def as_strategy(found: object, place: str) -> Strategy:
    """An object with a `plan` method, or an instance of a class that has one."""
    if not callable(getattr(found, "plan", None)):
        raise InputError(f"{place}: a strategy needs a method plan(layout, lines, capacity_kg)")
    try:
        return cast(Strategy, found() if isinstance(found, type) else found)
    except Exception as error:
        raise _unloadable(place, error) from error


@dataclass(frozen=True)
class FromFile:
    """Carries the file's text, so that workers on other machines need no copy of it."""

    path: Path
    attribute: str
    source: bytes
    identity: str

    @classmethod
    def read(cls, path: Path, attribute: str) -> "FromFile":
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read this strategy: {error.strerror}") from None
        digest = hashlib.sha256(source)
        for neighbour in sorted(path.parent.glob("*.py")):  # It may import any of them.
            if neighbour.is_file():
                digest.update(neighbour.read_bytes())
        return cls(path.resolve(), attribute, source, digest.hexdigest())

    def __call__(self, options: Options) -> Strategy:
        # Last on the path, so that a user's analysis.py beside it cannot stand in for ours.
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        module = ModuleType(f"aislesim_strategy_{self.identity[:12]}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        except Exception as error:
            raise _unloadable(self.path.name, error) from error
        if not hasattr(module, self.attribute):
            raise InputError(f"{self.path.name}: nothing in it is called {self.attribute!r}")
        return as_strategy(getattr(module, self.attribute), f"{self.path.name}:{self.attribute}")


@dataclass(frozen=True)
class FromEntryPoint:
    name: str

    def __call__(self, options: Options) -> Strategy:
        place = f"entry point {self.name}"
        try:
            found = installed()[self.name].load()
        except Exception as error:
            raise _unloadable(place, error) from error
        return as_strategy(found, place)


def _unloadable(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: cannot be loaded: {type(error).__name__}: {error}")
