"""`experiment`: the thesis's two experiments, with our strategies beside its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from analysis.charts.chart import Chart
from analysis.results.result import Result, View
from analysis.thesis import INSTANCE, STRATEGIES
from analysis.wording import counted, significant

FIGURES = {
    "figure_9": ("One tour: error", "one tour", "error"),
    "figure_10": ("One tour: planning time", "one tour", "solve_s"),
    "figure_16": ("Many tours: error", "many tours", "error"),
    "figure_17": ("Many tours: planning time", "many tours", "solve_s"),
}
CAPTIONS = {
    "error": "Mean error against exact, with the least and greatest shaded.",
    "solve_s": "Mean seconds for an order, with the least and greatest shaded.",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ExperimentResult(Result):
    """The result of `experiment`: each method's error and planning time on each instance."""

    _raw: pd.DataFrame

    command = "experiment"
    title = "The thesis's experiments"
    file_names = (
        "instances.csv",
        "scenarios.csv",
        "clusterings.png",
        *(f"{name}.png" for name in FIGURES),
    )

    @classmethod
    def of(cls, raw: pd.DataFrame) -> "ExperimentResult":
        """Return the result, with a note on how many instances were planned."""
        planned = raw.groupby("method")["instance"].max()
        note = (
            f"{counted(planned.max(), 'instance')} of each scenario; mip ran on "
            f"{planned['mip']} of each, and its time-outs count with the plan "
            "and time that it had reached."
        )
        return cls(_raw=raw, notes=[note])

    def _sentences(self) -> list[str]:
        error = self._raw.groupby(["method", "experiment"])["error"].mean()
        exact = self._raw[self._raw["method"] == "exact"]
        return [
            f"The thesis's heuristic is {error['heuristic', 'one tour']:.1%} longer than exact "
            f"on one tour and {error['heuristic', 'many tours']:.1%} on many; search is "
            f"{error['search', 'one tour']:.2%} and {error['search', 'many tours']:.2%} longer.",
            f"exact proved {exact['optimal'].sum():,} of "
            f"{counted(len(exact), 'instance')} optimal.",
        ]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"instances": self._raw, "scenarios": _summed(self._raw, [*INSTANCE[:-1], "method"])}

    def to_json(self) -> dict[str, Any]:
        scenarios = self.tables["scenarios"]
        rows = scenarios.astype(object).where(scenarios.notna(), None).to_dict("records")
        return {"scenarios": rows, **self._told()}

    def views(self) -> list[View]:
        def error(row: Any) -> str:
            spread = "" if pd.isna(row.error_sd) else f" ± {100 * row.error_sd:.1f}"
            return f"{100 * row.error_mean:.2f}{spread}"

        def time(row: Any) -> str:
            stopped = f" ({row.timed_out}/{row.instances} timed out)" if row.timed_out else ""
            return significant(1000 * row.solve_mean_s) + stopped

        views = []
        for (name, spread), raw in self._raw.groupby(["experiment", "spread"], sort=False):
            title = f"{str(name).capitalize()}, {spread}"
            others, timed = raw[raw["method"] != "exact"], raw[raw["method"].isin(STRATEGIES)]
            views.append(_by_lines(f"{title}: mean error ± standard deviation (%)", others, error))
            views.append(_by_lines(f"{title}: mean planning time (ms)", timed, time))
        return views

    def charts(self) -> list[Chart]:
        from analysis.charts.studies import methods

        raw, found = self._raw, []
        for name, (title, which, figure) in FIGURES.items():
            rows = raw[(raw["experiment"] == which) & raw["method"].isin(STRATEGIES)]
            caption = (
                f"{CAPTIONS[figure]} A cross marks time-outs. "
                f"After the thesis's {name.replace('_', ' ')}."
            )
            found.append(Chart(name, title, caption, partial(methods, rows, figure)))
        solvers = raw["method"].isin(set(STRATEGIES) - {"heuristic"})
        rows = raw[(raw["experiment"] == "many tours") & ~solvers]
        title = "Many tours: the heuristic with K-means and with two other clusterings"
        draw = partial(methods, rows, "error")
        return [*found, Chart("clusterings", title, CAPTIONS["error"], draw)]


def _summed(raw: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    return raw.groupby(keys, sort=False, as_index=False).agg(
        instances=("error", "size"),
        error_mean=("error", "mean"),
        error_sd=("error", "std"),
        error_min=("error", "min"),
        error_max=("error", "max"),
        proved=("optimal", "sum"),
        timed_out=("timed_out", "sum"),
        solve_mean_s=("solve_s", "mean"),
    )


def _by_lines(title: str, raw: pd.DataFrame, cell: Callable[[Any], str]) -> View:
    rows = [["Lines", *map(str, raw["lines"].unique())]]
    for method, found in _summed(raw, ["method", "lines"]).groupby("method", sort=False):
        rows.append([str(method), *map(cell, found.itertuples())])
    return View(title, rows)
