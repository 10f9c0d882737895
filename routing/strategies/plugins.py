"""Loading users' own code: routing strategies and dispatch rules."""

import hashlib
import sys
from dataclasses import dataclass
from difflib import get_close_matches
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, cast

from routing.errors import InputError
from routing.plans import Options
from routing.strategies import Strategy

GROUP = "aislesim.strategies"


@dataclass(frozen=True)
class PluginKind:
    """What a user's code stands in for: the key that names it, and the method that it needs."""

    key: str
    method: str
    arguments: str

    @property
    def noun(self) -> str:
        """What messages call this kind of code: "strategy" or "rule"."""
        return self.key.rpartition(".")[2]

    def split_file_name(self, name: str) -> tuple[str, str] | None:
        """Split `path/file.py:name` in two, or return None for any other kind of name."""
        if name.lower().endswith(".py"):
            raise InputError(
                f"{self.key}: say which {self.noun} in the file, as in {name}:My{self.noun.title()}"
            )
        path, _, attribute = name.rpartition(":")
        return (path, attribute) if path.lower().endswith(".py") else None

    def instance(self, found: Any, place: str) -> Any:
        """Return an object that has the kind's method. A class is instantiated first."""
        if not callable(getattr(found, self.method, None)):
            raise InputError(
                f"{place}: a {self.noun} needs a method {self.method}({self.arguments})"
            )
        try:
            return found() if isinstance(found, type) else found
        except Exception as error:
            raise _unloadable(place, error) from error

    def unknown(self, name: str, known: list[str]) -> InputError:
        """Return the error for an unknown name, which suggests a close one or lists the choices."""
        close = get_close_matches(name.lower(), known, n=1)
        others = f"choose from {', '.join(known)} or file.py:name"
        hint = f"did you mean {close[0]}?" if close else others
        return InputError(f"{self.key}: there is no {self.noun} {name!r}; {hint}")


STRATEGY = PluginKind("routing.strategy", "plan", "layout, lines, capacity_kg")
RULE = PluginKind("dispatch.rule", "choose", "now_s, forklift, waiting")


def installed() -> dict[str, EntryPoint]:
    """Return the strategies that installed packages offer as entry points, by name."""
    return {point.name: point for point in entry_points(group=GROUP)}


@dataclass(frozen=True)
class FromFile:
    """Builds a strategy or a dispatch rule from a user's Python file.

    It carries the file's text, so that workers on other machines need no copy of it.
    """

    kind: PluginKind
    path: Path
    attribute: str
    source: bytes
    identity: str

    @classmethod
    def read(cls, kind: PluginKind, name: str, attribute: str) -> "FromFile":
        """Read the file without running it.

        Its identity is a hash of all the Python files in its folder, since it may import them.
        """
        path = Path(name)
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path}: cannot read this {kind.noun}: {error.strerror}") from None
        digest = hashlib.sha256(source)
        for neighbour in sorted(path.parent.glob("*.py")):  # It may import any of them.
            if neighbour.is_file():
                digest.update(neighbour.read_bytes())
        return cls(kind, path.resolve(), attribute, source, digest.hexdigest())

    @property
    def name(self) -> str:
        return f"{self.path.name}:{self.attribute}"

    def __call__(self, options: Options | None = None) -> Any:
        """The file is run anew each time, so nothing is remembered from the last."""
        # Last on the path, so that a user's analysis.py beside it cannot stand in for ours.
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        module = ModuleType(f"aislesim_{self.kind.noun}_{self.identity[:12]}")
        module.__file__ = str(self.path)
        sys.modules[module.__name__] = module
        try:
            exec(compile(self.source, self.path, "exec"), module.__dict__)
        except Exception as error:
            raise _unloadable(self.path.name, error) from error
        if not hasattr(module, self.attribute):
            raise InputError(f"{self.path.name}: nothing in it is called {self.attribute!r}")
        return self.kind.instance(getattr(module, self.attribute), self.name)


@dataclass(frozen=True)
class FromEntryPoint:
    """Builds a strategy that an installed package offers under this name."""

    name: str

    def __call__(self, options: Options) -> Strategy:
        place = f"entry point {self.name}"
        try:
            found = installed()[self.name].load()
        except Exception as error:
            raise _unloadable(place, error) from error
        return cast(Strategy, STRATEGY.instance(found, place))


def _unloadable(place: str, error: Exception) -> InputError:
    return InputError(f"{place}: cannot be loaded: {type(error).__name__}: {error}")
