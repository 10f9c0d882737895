"""The public `Scenario`, which shows only its name and notes."""

import logging
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from routing.errors import InputError
from routing.strategy import Strategy
from scenarios.building.built import Built
from scenarios.reading.scenario_file import Files, described
from sim.rules import Chooser


class Scenario:
    """Make one with `load`. It has a `name`, and `notes` on what was assumed in reading it."""

    def __init__(self, built: Built) -> None:
        self.name, self._built = built.name, built

    @property
    def notes(self) -> list[str]:
        return self._built.notes

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"


Source = Scenario | str | Path | None


def load(
    source: str | Path | None = None,
    *,
    orders: Files | None = None,
    strategy: str | Strategy | None = None,
    rule: str | Chooser | None = None,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read a TOML file or a bundled scenario. `overrides` are by key: {"fleet.forklifts": 3}."""
    given = {"routing.strategy": strategy, "dispatch.rule": rule}
    names = {key: name for key, name in given.items() if isinstance(name, str)}
    own = {key: it for key, it in given.items() if key not in names and it is not None}
    name, document = described(source, orders, None, seed, {**(overrides or {}), **names})
    return Scenario(Built(name, document, own))


def inside(scenario: Scenario) -> Built:
    return scenario._built  # noqa: SLF001


def built_of(source: Source) -> Built:
    built = inside(source if isinstance(source, Scenario) else load(source))
    forewarn([built])
    return built


def with_orders(built: Built, command: str) -> Built:
    """For the commands that are about picking."""
    if not built.model.has_orders:
        raise InputError(
            f"{built.name}: {command} is about picking, and this scenario only moves pallets; "
            "use run, plan, sweep or improve"
        )
    return built


def forewarn(scenarios: Iterable[Built]) -> None:
    """Of a wait that the user has tried to rule out."""
    models = (scenario.model for scenario in scenarios)
    if any(m.strategy.name == "heuristic" and m.options.time_limit_s is not None for m in models):
        logging.getLogger("aislesim").warning(
            "Strategy heuristic ignores routing.time_limit_s and runs to its end. Its time grows "
            "with the square of an order's lines, to minutes at 1,000; search obeys the limit."
        )
