"""`compare`: the same orders under each strategy, against the first."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from analysis.charts.chart import Chart
from analysis.measures import A_YEAR, MEASURES, Estimate, Measure
from analysis.results import breakdown, evidence
from analysis.results.evidence import headline_kpis, kpi_rows, proof_sentences, work_view
from analysis.results.result import Result, View, as_json, tidy_rows
from analysis.runs.alternatives import Alternative
from analysis.wording import listed, percent, significant
from sim.model import Model

TABLES = ("strategies", "differences", "replications")
LEAD = "travel_per_line_m"
SHOWN = (LEAD, "throughput_orders_h", "utilisation", "lead_time_mean_s")
OPEN = ("orders_open", "pallets_open")
PLANNING = MEASURES["solve_s"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CompareResult(Result):
    """The result of `compare`: each strategy's KPIs, and its paired differences from the first."""

    _strategies: dict[str, Alternative]
    """The first is the baseline."""

    command = "compare"
    title = "Routing strategies compared"
    file_names = (
        *(f"{name}.csv" for name in TABLES),
        *("strategies.png", *evidence.FILES, *breakdown.FILES),
    )

    @property
    def _base(self) -> str:
        return next(iter(self._strategies))

    @property
    def _model(self) -> Model:
        return self._strategies[self._base].model

    @cached_property
    def _differences(self) -> dict[str, dict[str, Estimate]]:
        (_, base), *others = self._strategies.items()
        return {name: {kpi: one.less(base, kpi) for kpi in one.kpis} for name, one in others}

    @cached_property
    def _metres(self) -> dict[str, float]:
        """The travel per line of the strategies that picked any, the least first."""
        means = ((name, one.kpis[LEAD].mean) for name, one in self._strategies.items())
        known = {name: mean for name, mean in means if mean is not None}
        return dict(sorted(known.items(), key=lambda pair: round(pair[1], 9)))

    @property
    def _behind(self) -> list[str]:
        return [name for name, one in self._strategies.items() if one.falls_behind]

    def _sentences(self) -> list[str]:
        if not self._model.has_orders:
            return [
                "Routing strategies plan the picking, and this scenario only moves pallets, "
                "so they all give the same figures."
            ]
        if self._base not in self._metres:
            return ["No lines were picked, so there is nothing to compare."]
        sentences = self._travel_sentences()
        if self._behind:
            sentences.append(
                f"The fleet cannot keep up under {listed(self._behind)}: it gets through less of "
                "the work, and its lead times grow for as long as such days go on."
            )
        if len(self._behind) < len(self._strategies):
            which = "the others" if self._behind else "every strategy"
            sentences.append(
                f"Under {which} the fleet keeps up, so in the long run throughput follows demand."
            )
        best, batched = next(iter(self._metres)), self._model.batching.policy != "none"
        proofs = self._strategies[best].proofs
        sentences += breakdown.sentences(self._strategies[best], best)
        return sentences + proof_sentences(self._model, proofs, batched, best)

    def _travel_sentences(self) -> list[str]:
        metres, strategies = self._metres, self._strategies
        best, *others = metres
        drives = "travels" if self._model.on_foot else "drives"
        if not others:
            return [f"{best} {drives} {metres[best]:,.1f} m per line."]
        savings = {name: strategies[name].less(strategies[best], LEAD) for name in others}
        rival = others[0] if best == self._base else self._base
        if not (saving := savings[rival]).excludes_zero:
            return [
                f"There is no clear difference in travel between {best} and {rival}: "
                f"{metres[best]:,.1f} and {metres[rival]:,.1f} m per line."
            ]
        least = (
            f"{best} {drives} the least: {metres[best]:,.1f} m per line, "
            f"{percent((saving.mean or 0) / metres[rival])} less than {rival} "
            f"(a saving of {MEASURES[LEAD].with_interval(saving)} m per line)."
        )
        tied = [name for name in others if not savings[name].excludes_zero]
        return [least, f"There is no clear difference from {listed(tied)}."] if tied else [least]

    @cached_property
    def _breakdown(self) -> dict[str, pd.DataFrame]:
        return breakdown.tables(({"strategy": name}, one) for name, one in self._strategies.items())

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        def tidy(found: Mapping[str, Mapping[str, Estimate]]) -> pd.DataFrame:
            rows = [row for name, e in found.items() for row in tidy_rows({"strategy": name}, e)]
            return pd.DataFrame(rows, columns=("strategy", "kpi", "mean", "low", "high"))

        timed = {n: one.kpis | {"solve_s": one.solve_s} for n, one in self._strategies.items()}
        replications = [
            {"strategy": name, "replication": number, **sample["kpis"]}
            for name, one in self._strategies.items()
            for number, sample in enumerate(one.samples, 1)
        ]
        return {
            "strategies": tidy(timed),
            "differences": tidy(self._differences),
            "replications": pd.DataFrame(replications),
            **self._breakdown,
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "strategies": {name: as_json(one.kpis) for name, one in self._strategies.items()},
            "differences": {name: as_json(found) for name, found in self._differences.items()},
            "solve_s": {name: asdict(one.solve_s) for name, one in self._strategies.items()},
            "cannot_keep_up": self._behind,
            "replications": len(self._strategies[self._base].samples),
            **{name: table.to_dict("records") for name, table in self._breakdown.items()},
            **self._told(),
        }

    def views(self) -> list[View]:
        shown = {kpi: MEASURES[kpi] for kpi in headline_kpis([self._model], SHOWN)}
        costs = {"cost_per_year": A_YEAR} if self._model.has_costs else {}
        header = ["Strategy", *(measure.label for measure in shown.values())]
        means = [[*header, "Left open", *(own.label for own in costs.values()), PLANNING.label]]
        for name, one in self._strategies.items():
            means.append(
                [
                    f"{name} (cannot keep up)" if one.falls_behind else name,
                    *(measure.with_interval(one.kpis[kpi]) for kpi, measure in shown.items()),
                    f"{sum(one.kpi(kpi).mean or 0 for kpi in OPEN):,.0f}",
                    *(measure.write(one.kpis[kpi].mean) for kpi, measure in costs.items()),
                    significant(PLANNING.unit.factor * (one.solve_s.mean or 0)),
                ]
            )
        views = [View("Strategies", means)]
        if self._differences:
            rows = [
                [name, *(_difference(measure, found[kpi]) for kpi, measure in shown.items())]
                for name, found in self._differences.items()
            ]
            paired = "Paired by replication: every strategy picks the same orders."
            views.append(View(f"Difference from {self._base}", [header, *rows], paired))
        if self._model.has_pallets or self._model.packing:
            views.append(work_view(self._strategies))
        views += breakdown.views(self._strategies)
        return [*views, View("All figures", kpi_rows(self._strategies), in_terminal=False)]

    def charts(self) -> list[Chart]:
        from analysis.charts import studies

        bars = Chart(
            "strategies",
            "Side by side",
            "Whiskers are 95% intervals. Hatched: the fleet cannot keep up.",
            lambda: studies.bars(self._strategies, headline_kpis([self._model], SHOWN)),
        )
        models = {name: one.model for name, one in self._strategies.items()}
        best = next(iter(self._metres), self._base)
        shift = evidence.shift_charts(models[best], self._strategies, best)
        return [bars, *shift, *evidence.example_chart(models)]


def _difference(measure: Measure, found: Estimate) -> str:
    if found.excludes_zero or found.mean is None:
        return measure.with_interval(found, "+")
    return "no clear difference"
