"""`compare`: the same orders under each strategy, against the first."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analysis.charts.chart import Chart
from analysis.measures import MEASURES, Estimate
from analysis.replications.intervals import estimate, paired_difference
from analysis.replications.samples import Replications, Sample, proofs_of
from analysis.replications.study import Study, falls_behind, kpi_estimates, relative_widths
from analysis.results import evidence
from analysis.results.result import (
    Result,
    View,
    as_json,
    frame,
    headline_kpis,
    kpi_rows,
    tidy_rows,
    work_view,
)
from analysis.wording import listed, percent, proof_sentences, significant
from sim.model import Model

if TYPE_CHECKING:
    import pandas as pd

LEAD = "travel_per_line_m"
SHOWN = (LEAD, "throughput_orders_h", "utilisation", "lead_time_mean_s")
OPEN = ("orders_open", "pallets_open")


def compare(models: Mapping[str, Model], study: Study) -> "CompareResult":
    """Simulate each strategy's model on the same orders, and set the others against the first."""
    samples = study.replicate([Replications(model) for model in models.values()], relative_widths)
    notes = study.notes(samples, random=next(iter(models.values())).random)
    return CompareResult(
        _models=models, _samples=dict(zip(models, samples, strict=True)), notes=notes
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CompareResult(Result):
    """The result of `compare`: each strategy's KPIs, and its paired differences from the first."""

    _models: Mapping[str, Model]
    _samples: dict[str, list[Sample]]

    command = "compare"
    title = "Routing strategies compared"
    file_names = (
        "strategies.csv",
        "differences.csv",
        "replications.csv",
        "strategies.png",
        *evidence.FILES,
    )

    @property
    def _base(self) -> str:
        return next(iter(self._samples))

    @property
    def _model(self) -> Model:
        return self._models[self._base]

    @property
    def _shown(self) -> tuple[str, ...]:
        return headline_kpis([self._model], SHOWN)

    @cached_property
    def _estimates(self) -> dict[str, dict[str, Estimate]]:
        return {name: kpi_estimates(got) for name, got in self._samples.items()}

    @cached_property
    def _differences(self) -> dict[str, dict[str, Estimate]]:
        return {
            name: {kpi: self._difference(name, self._base, kpi) for kpi in self._estimates[name]}
            for name in list(self._samples)[1:]
        }

    @cached_property
    def _planning_s(self) -> dict[str, Estimate]:
        return {
            name: estimate(
                s["proofs"]["solve_s"] / s["proofs"]["plans"] for s in got if s["proofs"]["plans"]
            ).within(0)
            for name, got in self._samples.items()
        }

    @cached_property
    def _ranked(self) -> list[str]:
        measured = [name for name in self._samples if self._estimates[name][LEAD].mean is not None]
        return sorted(measured, key=lambda name: round(self._estimates[name][LEAD].mean or 0, 9))

    @cached_property
    def _behind(self) -> list[str]:
        return [name for name, found in self._estimates.items() if falls_behind(found)]

    def _sentences(self) -> list[str]:
        if not self._model.has_orders:
            return [
                "Routing strategies plan the picking, and this scenario only moves pallets, "
                "so they all give the same figures."
            ]
        if self._base not in self._ranked:
            return ["No lines were picked, so there is nothing to compare."]
        sentences = self._travel_sentences()
        if self._behind:
            sentences.append(
                f"The fleet cannot keep up under {listed(self._behind)}: it gets through less of "
                "the work, and its lead times grow for as long as such days go on."
            )
        if len(self._behind) < len(self._samples):
            which = "the others" if self._behind else "every strategy"
            sentences.append(
                f"Under {which} the fleet keeps up, so in the long run throughput follows demand."
            )
        best = self._ranked[0]
        batched = self._models[best].batching.policy != "none"
        proofs = proof_sentences(proofs_of(self._samples[best]), batched=batched)
        return sentences + [f"With {best}: {text[0].lower()}{text[1:]}" for text in proofs]

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        def tidy(found: Mapping[str, Mapping[str, Estimate]]) -> "pd.DataFrame":
            rows = [row for name, e in found.items() for row in tidy_rows({"strategy": name}, e)]
            return frame(rows, ("strategy", "kpi", "mean", "low", "high"))

        timed = {n: e | {"solve_s": self._planning_s[n]} for n, e in self._estimates.items()}
        replications = [
            {"strategy": name, "replication": number, **sample["kpis"]}
            for name, got in self._samples.items()
            for number, sample in enumerate(got, 1)
        ]
        return {
            "strategies": tidy(timed),
            "differences": tidy(self._differences),
            "replications": frame(replications),
        }

    def to_json(self) -> dict[str, Any]:
        return {
            "strategies": {name: as_json(found) for name, found in self._estimates.items()},
            "differences": {name: as_json(found) for name, found in self._differences.items()},
            "solve_s": {name: asdict(found) for name, found in self._planning_s.items()},
            "cannot_keep_up": self._behind,
            "replications": len(self._samples[self._base]),
            **self._told(),
        }

    def _difference(self, name: str, base: str, kpi: str) -> Estimate:
        values = ([s["kpis"].get(kpi) for s in self._samples[which]] for which in (name, base))
        return paired_difference(*values)

    def _travel_sentences(self) -> list[str]:
        best, base, measure = self._ranked[0], self._base, MEASURES[LEAD]
        metres = {name: self._estimates[name][LEAD].mean or 0.0 for name in self._ranked}
        if len(self._ranked) == 1:
            return [f"{best} drives {metres[best]:,.1f} m per line."]
        rival = self._ranked[1] if best == base else base
        saving = self._difference(rival, best, LEAD)
        if not saving.excludes_zero:
            return [
                f"There is no clear difference in travel between {best} and {rival}: "
                f"{metres[best]:,.1f} and {metres[rival]:,.1f} m per line."
            ]
        sentences = [
            f"{best} drives the least: {metres[best]:,.1f} m per line, "
            f"{percent((saving.mean or 0) / metres[rival])} less than {rival} "
            f"(a saving of {measure.with_interval(saving)} m per line)."
        ]
        tied = [n for n in self._ranked[1:] if not self._difference(n, best, LEAD).excludes_zero]
        return sentences + [f"There is no clear difference from {listed(tied)}."] * bool(tied)

    def views(self) -> list[View]:
        header = ["Strategy", *(MEASURES[kpi].label for kpi in self._shown)]
        costs = ["cost_per_year"] * ("cost_per_year" in self._estimates[self._base])
        means = [
            [*header, "Left open", *(MEASURES[kpi].label for kpi in costs), "Planning (ms/plan)"]
        ]
        for name, found in self._estimates.items():
            cells = (MEASURES[kpi].with_interval(found[kpi]) for kpi in self._shown)
            left_open = f"{sum(found[kpi].mean or 0 for kpi in OPEN if kpi in found):,.0f}"
            planning_ms = significant(1000 * (self._planning_s[name].mean or 0))
            means.append(
                [
                    name + " (cannot keep up)" * (name in self._behind),
                    *cells,
                    left_open,
                    *(MEASURES[kpi].write(found[kpi].mean) for kpi in costs),
                    planning_ms,
                ]
            )
        differences = [header]
        for name, found in self._differences.items():
            cells = (
                MEASURES[kpi].with_interval(found[kpi], "+")
                if found[kpi].excludes_zero or found[kpi].mean is None
                else "no clear difference"
                for kpi in self._shown
            )
            differences.append([name, *cells])
        paired = "Paired by replication: every strategy picks the same orders."
        return [
            View("Strategies", means),
            *[View(f"Difference from {self._base}", differences, paired)] * bool(self._differences),
            *[work_view(self._samples)] * self._model.has_pallets,
            View("All figures", kpi_rows(self._model, self._estimates), in_terminal=False),
        ]

    def charts(self) -> list[Chart]:
        from analysis.charts import studies

        bars = Chart(
            "strategies",
            "Side by side",
            "Whiskers are 95% intervals. Hatched: the fleet cannot keep up.",
            lambda: studies.bars(self._estimates, self._shown, self._behind),
        )
        best = self._ranked[0] if self._ranked else self._base
        shift = evidence.shift_charts(self._models[best], self._samples, best)
        return [bars, *shift, *evidence.example_chart(self._models)]
