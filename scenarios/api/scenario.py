"""The public `Scenario`, and `load`, which makes one."""

import logging
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routing.strategies import Strategy
from routing.strategies.plugins import RULE, STRATEGY
from scenarios.assembly.built import Built
from scenarios.keys.overrides import set_key
from scenarios.keys.paths import files_in
from scenarios.keys.scenario_file import Files, described
from scenarios.output.resolved import resolved
from scenarios.tables.frame import Frame
from sim.model import Model
from sim.rules import Chooser

if TYPE_CHECKING:
    import pandas as pd


class Scenario:
    """A site and its work, checked and ready for any command.

    Make one with `load`. It has a `name`, and `notes` on what was assumed in reading it.
    """

    def __init__(self, built: Built) -> None:
        self.name, self._built = built.name, built

    @property
    def notes(self) -> list[str]:
        """Warnings about the scenario, and remarks on what was assumed in reading it."""
        return self._built.notes

    @property
    def settings(self) -> dict[str, Any]:
        """Every key with its value, shaped like the TOML file. It is a copy, which `load` takes."""
        document = resolved(self._built)
        copies: dict[Frame, pd.DataFrame] = {}
        for key, own in files_in(document).items():
            if isinstance(own, Frame):
                set_key(document, key, copies.setdefault(own, own.data.copy(deep=False)))
        for key, own in self._built.own.items():
            set_key(document, key, own)
        return document

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    def _repr_html_(self) -> str:
        from scenarios.api.overview import overview

        return overview(self._built)


Source = Scenario | str | Path | Mapping[str, Any] | None


def load(
    source: str | Path | Mapping[str, Any] | None = None,
    *,
    orders: "Files | pd.DataFrame | None" = None,
    strategy: str | Strategy | None = None,
    rule: str | Chooser | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read a TOML file, a bundled scenario, or a dictionary that is shaped like the file.

    `orders` is a file, several files or a DataFrame. `overrides` are by key, as in
    {"fleet.forklifts": 3}.
    """
    given, changes = {STRATEGY.key: strategy, RULE.key: rule}, dict(overrides or {})
    if seed is not None:
        changes["seed"] = seed
    if isinstance(source, Mapping):  # It may hold an object where a file would have a name.
        source = dict(source)
        for role in (STRATEGY, RULE):
            section = role.key.partition(".")[0]
            table = source.get(section)
            if isinstance(table, Mapping) and hasattr(table.get(role.noun), role.method):
                source[section] = {key: value for key, value in table.items() if key != role.noun}
                if given[role.key] is None and role.key not in changes:
                    given[role.key] = table[role.noun]
    names = {key: name for key, name in given.items() if isinstance(name, str)}
    own = {key: it for key, it in given.items() if key not in names and it is not None}
    return Scenario(Built(*described(source, orders, changes | names), own))


def inside(scenario: Scenario) -> Built:
    """Return the built scenario that a public `Scenario` wraps."""
    return scenario._built  # noqa: SLF001


def built_of(source: Source) -> Built:
    """Return the built scenario for a command's argument, and load it first if need be."""
    built = inside(source if isinstance(source, Scenario) else load(source))
    forewarn(built.model)
    return built


def forewarn(model: Model) -> None:
    """Warn if a scenario sets a time limit for the strategy `heuristic`, which ignores it."""
    if model.strategy.name == "heuristic" and model.options.time_limit_s is not None:
        logging.getLogger("aislesim").warning(
            "Strategy heuristic ignores routing.time_limit_s and runs to its end. Its time grows "
            "with the square of an order's lines, to minutes at 1,000; search obeys the limit."
        )
