"""The public `Scenario`, and `load`, which makes one."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routing.errors import InputError
from routing.strategies import Strategy
from routing.strategies.plugins import RULE, STRATEGY
from scenarios.assembly.built import Built
from scenarios.keys.overrides import table_of
from scenarios.keys.paths import files_in
from scenarios.keys.scenario_file import Files, described
from scenarios.output.resolved import resolved
from scenarios.tables.frame import Frame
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
        frames = {key: own for key, own in files_in(document).items() if isinstance(own, Frame)}
        copies = {frame: frame.data.copy(deep=False) for frame in frames.values()}
        for key, value in (
            {k: copies[own] for k, own in frames.items()} | {**self._built.own}
        ).items():
            table_of(document, key)[key.rpartition(".")[2]] = value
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
    given = {STRATEGY.key: strategy, RULE.key: rule}
    if isinstance(source, Mapping):  # It may hold an object where a file would have a name.
        source = dict(source)
        for role in (STRATEGY, RULE):
            section = role.key.partition(".")[0]
            if isinstance(table := source.get(section), Mapping) and hasattr(
                table.get(role.noun), role.method
            ):
                source[section] = {key: value for key, value in table.items() if key != role.noun}
                if given[role.key] is None and role.key not in (overrides or {}):
                    given[role.key] = table[role.noun]
    names = {key: name for key, name in given.items() if isinstance(name, str)}
    own = {key: it for key, it in given.items() if key not in names and it is not None}
    found = described(source, orders, None, seed, {**(overrides or {}), **names})
    return Scenario(Built(*found, own))


def inside(scenario: Scenario) -> Built:
    """Return the built scenario that a public `Scenario` wraps."""
    return scenario._built  # noqa: SLF001


def built_of(source: Source) -> Built:
    """Return the built scenario for a command's argument, and load it first if need be."""
    built = inside(source if isinstance(source, Scenario) else load(source))
    forewarn([built])
    return built


def with_orders(built: Built, command: str) -> Built:
    """Return the scenario, or refuse it if it has no orders for a command about picking."""
    if not built.model.has_orders:
        raise InputError(
            f"{built.name}: {command} is about picking, and this scenario only moves pallets; "
            "use run, plan, sweep or improve"
        )
    return built


def forewarn(scenarios: Iterable[Built]) -> None:
    """Warn if a scenario sets a time limit for the strategy `heuristic`, which ignores it."""
    models = (scenario.model for scenario in scenarios)
    if any(m.strategy.name == "heuristic" and m.options.time_limit_s is not None for m in models):
        logging.getLogger("aislesim").warning(
            "Strategy heuristic ignores routing.time_limit_s and runs to its end. Its time grows "
            "with the square of an order's lines, to minutes at 1,000; search obeys the limit."
        )
