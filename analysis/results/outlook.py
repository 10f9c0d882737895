"""What a fleet rests on: which day it is sized for, the volume, and the assumptions."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

from analysis.charts.chart import Chart
from analysis.measures import A_YEAR
from analysis.results.result import View
from analysis.results.sizing import crews_of
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import fleet_name, listed
from sim.model import Model

Sizer = Callable[[Model], JudgedFleet | None]
"""Finds the smallest fleet that meets the target."""


class Outlook(ABC):
    """Further fleets that `plan` tells of. `name` is that of its table and its field in JSON."""

    name: ClassVar[str]

    @abstractmethod
    def sentences(self) -> list[str]:
        """Return what it adds to the summary of `plan`."""

    @abstractmethod
    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each fleet, for its CSV file."""

    @abstractmethod
    def view(self) -> View:
        """Return its table for the terminal and the report."""

    def to_json(self) -> Any:
        """Return its part of what `--json` prints. By default, that is its rows."""
        return self.rows()

    def charts(self) -> list[Chart]:
        """Return its charts. By default, it has none."""
        return []


def fleet_fields(fleet: JudgedFleet | None) -> dict[str, Any]:
    """Return a fleet's size, crews and cost a year. Each is None where it is not known."""
    cost = fleet.kpis.get("cost_per_year") if fleet else None
    return {
        "forklifts": fleet and fleet.model.trucks,
        "crews": fleet and crews_of(fleet.model),
        "cost_per_year": cost and cost.mean,
    }


def fleets_view(
    title: str,
    rows: list[list[str]],
    fleets: Sequence[JudgedFleet | None],
    caption: str,
    words: int = 1,
) -> View:
    """Return a table of these rows, each with its fleet and any cost. Row 0 is the header."""
    costs = [fleet_fields(fleet)["cost_per_year"] for fleet in fleets]
    priced = any(cost is not None for cost in costs)
    cells = [["Forklifts", *[A_YEAR.label] * priced]]
    cells += [
        [count_of(f), *[A_YEAR.write(c)] * priced] for f, c in zip(fleets, costs, strict=True)
    ]
    return View(
        title, [a + b for a, b in zip(rows, cells, strict=True)], caption, text_columns=words
    )


def count_of(fleet: JudgedFleet | None) -> str:
    """Return a fleet's size for a table, such as "5 (early 5, late 3)" or "none will do"."""
    if fleet is None:
        return "none will do"
    return fleet_name(fleet.model).replace(" forklifts", "", 1).replace(" forklift", "", 1)


def name_of(fleet: JudgedFleet | None) -> str:
    """Return a fleet's size for a sentence, such as "5 forklifts", or say that none will do."""
    return fleet_name(fleet.model) if fleet else "more than any fleet can do"


@dataclass(frozen=True)
class Growth(Outlook):
    """The fleet that each multiple of the scenario's demand takes."""

    fleets: dict[float, JudgedFleet | None]

    name = "by_scale"

    def sentences(self) -> list[str]:
        parts = [f"{100 * scale:g}% takes {name_of(fleet)}" for scale, fleet in self.fleets.items()]
        return [f"As demand changes, {listed(parts)}."]

    def rows(self) -> list[dict[str, Any]]:
        return [{"scale": scale, **fleet_fields(fleet)} for scale, fleet in self.fleets.items()]

    def view(self) -> View:
        rows = [["Demand"], *([f"{100 * scale:g}%"] for scale in self.fleets)]
        return fleets_view("As demand changes", rows, list(self.fleets.values()), "")

    def charts(self) -> list[Chart]:
        from analysis.charts.outlook import steps

        counts = {row["scale"]: row["forklifts"] for row in self.rows()}
        caption = (
            "Dots are the volumes that were sized. Between two, the step may come later than drawn."
        )
        return [
            Chart(
                self.name,
                "The fleet as demand changes",
                caption,
                lambda: steps(counts),
            )
        ]


class Assumption(NamedTuple):
    """The model with one assumption off."""

    key: str
    value: float
    tried: float
    model: Model


@dataclass(frozen=True)
class Sensitivity(Outlook):
    """The fleets that are needed if one assumption at a time is wrong."""

    base: JudgedFleet | None
    found: list[tuple[Assumption, JudgedFleet | None]]
    """The assumptions that move the fleet most come first."""

    name = "sensitivity"

    @classmethod
    def of(
        cls, base: JudgedFleet | None, trials: Sequence[Assumption], sized: Sizer
    ) -> "Sensitivity":
        """Size a fleet for each trial, and put first the assumptions that move it most."""
        found = [(trial, sized(trial.model)) for trial in trials]

        def swing(key: str) -> float:
            fleets = [base, *(fleet for trial, fleet in found if trial.key == key)]
            sizes = [sum(fleet.model.staffing) if fleet else 1e6 for fleet in fleets]
            return max(sizes) - min(sizes)

        return cls(base, sorted(found, key=lambda pair: -swing(pair[0].key)))

    def sentences(self) -> list[str]:
        moving = [(t, fleet) for t, fleet in self.found if count_of(fleet) != count_of(self.base)]
        if not moving:
            return ["Each assumption was tried off by a usual margin, and none changes the answer."]
        first, *others = dict.fromkeys(trial.key for trial, _ in moving)
        own = [(trial, fleet) for trial, fleet in moving if trial.key == first]
        ways = listed([f"{trial.tried:g} takes {name_of(fleet)}" for trial, fleet in own])
        return [
            f"Measure {first} first: it is set at {own[0][0].value:g}, but {ways}.",
            *[f"The answer also depends on {listed(others)}."] * bool(others),
        ]

    def rows(self) -> list[dict[str, Any]]:
        return [
            {"key": trial.key, "value": trial.value, "tried": trial.tried, **fleet_fields(fleet)}
            for trial, fleet in self.found
        ]

    def view(self) -> View:
        rows = [["Assumption", "Set at", "Tried"]]
        rows += [[trial.key, f"{trial.value:g}", f"{trial.tried:g}"] for trial, _ in self.found]
        fleets = [fleet for _, fleet in self.found]
        return fleets_view("If an assumption is off", rows, fleets, "Each is changed by itself.")

    def charts(self) -> list[Chart]:
        from analysis.charts.outlook import swings

        if (base := self.base) is None or not self.found:
            return []
        trials: dict[str, list[tuple[str, int | None]]] = {}
        for row in self.rows():
            name = f"{row['key']} = {row['value']:g}"
            trials.setdefault(name, []).append((f"{row['tried']:g}", row["forklifts"]))
        return [
            Chart(
                self.name,
                "Which assumptions change the fleet",
                "The line is the answer. Each bar ends at the fleet for the value beside it.",
                lambda: swings(trials, base.model.trucks),
            )
        ]
