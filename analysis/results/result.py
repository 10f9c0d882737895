"""What every result offers to the terminal, the report and the output folder."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

from analysis.charts.chart import Chart
from analysis.measures import Estimate
from analysis.wording import listed
from sim.model import Model

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class View:
    """A table for people. The first row is the header; all cells are plain text."""

    title: str
    rows: Sequence[Sequence[str]]
    caption: str = ""
    in_terminal: bool = True
    text_columns: int = 1
    """So many columns from the left are words; the rest are numbers."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result(ABC):
    """The answer of a command, as sentences, tables and charts.

    `summary`, `notes`, `tables`, `to_json` and `figures` are public; the rest serves reports.
    """

    notes: list[str] = field(default_factory=list)
    """What was assumed, and how the result was got."""
    assumed: dict[str, str] = field(default_factory=dict)
    """The weighty keys that are still defaults or guesses, with their values."""
    card: "Callable[[Result], str] | None" = None
    """Makes the HTML that a notebook shows. Results know no HTML, so they are given this."""

    command: ClassVar[str]
    title: ClassVar[str]
    file_names: ClassVar[tuple[str, ...]]
    """Every table and chart that the result may write, so that a clash is found before the work."""

    @property
    def summary(self) -> list[str]:
        """The answer in sentences, the main one first."""
        if not self.assumed:
            return self._sentences()
        values = listed([f"{key} = {value}" for key, value in self.assumed.items()])
        return [*self._sentences(), f"This rests on defaults or guesses: {values}."]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The endings, such as ".forklifts", of the keys that this answer does not rest on.

        A guess at one of these keys need not be named among the `assumed`.
        """
        return ()

    @abstractmethod
    def _sentences(self) -> list[str]: ...

    def _told(self) -> dict[str, Any]:
        """The fields that every result has in JSON."""
        return {"assumed": list(self.assumed), "summary": self.summary, "notes": self.notes}

    @property
    @abstractmethod
    def tables(self) -> "dict[str, pd.DataFrame]":
        """What `--out` writes as CSV, by name."""

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """What `--json` prints."""

    @abstractmethod
    def views(self) -> list[View]:
        """Return the tables that the report shows, and the terminal if they are `in_terminal`."""

    @abstractmethod
    def charts(self) -> list[Chart]:
        """Return the result's charts, which are not drawn until they are needed."""

    def main_view(self) -> View | None:
        """The table that a notebook shows."""
        return next((view for view in self.views() if view.in_terminal), None)

    def figures(self) -> "dict[str, Figure]":
        """The charts as matplotlib figures, by the names that `--out` gives their files."""
        from analysis.charts.style import drawn

        return {chart.name: drawn(chart.draw)[0] for chart in self.charts()}

    def _repr_html_(self) -> str | None:
        return self.card(self) if self.card else None

    def replay(self) -> dict[str, Any] | None:
        """Return the data for the report's animation of the forklifts, or None if it has none."""
        return None

    def __repr__(self) -> str:
        return "\n".join(self.summary + self.notes)


def with_aisle_names(model: Model, table: "pd.DataFrame") -> "pd.DataFrame":
    """Add a column `aisle_name` to a table, if the site names its aisles. Aisle 0 has no name."""
    names = dict(enumerate(("", *model.aisle_names)))
    return table.assign(aisle_name=table["aisle"].map(names)) if model.aisle_names else table


def as_json(estimates: Mapping[str, Estimate]) -> dict[str, dict[str, float | None]]:
    """Return each estimate as a dict of its `mean`, `low` and `high`."""
    return {name: asdict(estimate) for name, estimate in estimates.items()}


def tidy_rows(
    keys: Mapping[str, object], estimates: Mapping[str, Estimate]
) -> list[dict[str, Any]]:
    """Return a row for each KPI, with these keys and then its name, mean and interval."""
    return [{**keys, "kpi": name, **asdict(estimate)} for name, estimate in estimates.items()]
