"""`sweep`: every combination of some scenario keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analysis.charts.chart import Chart
from analysis.measures import KPIS, MEASURES, Estimate
from analysis.replications.intervals import paired_difference
from analysis.replications.samples import Replications, Sample
from analysis.replications.study import Study, falls_behind, kpi_estimates, relative_widths
from analysis.results import evidence
from analysis.results.result import Result, View, as_json, frame, headline_kpis, tidy_rows
from analysis.wording import counted, duration, percent
from sim.model import Model

if TYPE_CHECKING:
    import pandas as pd

SHOWN = ("travel_per_line_m", "lead_time_mean_s", "throughput_orders_h", "utilisation")
MOST_SERIES = 8
NONE = Estimate(None)


@dataclass(frozen=True)
class Cell:
    """One combination: the values by key, the same as text, and the model that they make."""

    values: dict[str, Any]
    texts: dict[str, str]
    model: Model

    @property
    def label(self) -> str:
        """The combination in full, such as "fleet.forklifts = 3"."""
        return ", ".join(f"{key} = {text}" for key, text in self.texts.items())

    @property
    def short_label(self) -> str:
        """The combination without the keys' sections, such as "forklifts 3"."""
        return ", ".join(f"{key.rpartition('.')[2]} {text}" for key, text in self.texts.items())


def sweep(cells: Sequence[Cell], study: Study) -> "SweepResult":
    """Simulate every combination with the same replications."""
    samples = study.replicate([Replications(cell.model) for cell in cells], relative_widths)
    notes = study.notes(samples, random=any(cell.model.random for cell in cells))
    return SweepResult(_cells=cells, _samples=samples, notes=notes)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SweepResult(Result):
    """The result of `sweep`: the KPIs of each combination, and whether its fleet keeps up."""

    _cells: Sequence[Cell]
    _samples: list[list[Sample]]

    command = "sweep"
    title = "Sweep"
    file_names = ("sweep.csv", "lines.png", "heat_maps.png", *evidence.FILES)

    @cached_property
    def _estimates(self) -> list[dict[str, Estimate]]:
        return [kpi_estimates(got) for got in self._samples]

    @property
    def _shown(self) -> tuple[str, ...]:
        return headline_kpis([cell.model for cell in self._cells], SHOWN)

    @cached_property
    def _behind(self) -> list[bool]:
        return [falls_behind(found) for found in self._estimates]

    def _sentences(self) -> list[str]:
        travel, notable = self._travel()
        lead_times = self._lead_time("lead_time_mean_s", "Lead time")
        lead_times += self._lead_time("pallet_lead_time_mean_s", "The pallets' lead time")
        sentences = travel + lead_times if notable else lead_times + travel
        if not travel and not any(cell.model.has_pallets for cell in self._cells):
            return ["No lines were picked in any combination."]
        if not sentences and not any(self._behind):
            return ["No work was done in any combination."]
        if any(self._behind):
            sentences.append(
                f"The fleet cannot keep up in {sum(self._behind)} of "
                f"{counted(len(self._cells), 'combination')}. There it gets through less of the "
                "work, and its lead times grow for as long as such days go on."
            )
        return sentences

    def _travel(self) -> tuple[list[str], bool]:
        """A sentence on the picking's travel, and whether that differs enough to come first."""
        kpi = "travel_per_line_m"
        if not (ranked := self._ranked(kpi, range(len(self._cells)))):
            return [], False
        least, most = (self._estimates[i][kpi].mean or 0 for i in (ranked[0], ranked[-1]))
        sentence = (
            f"There is no clear difference in travel: {least:,.1f} to {most:,.1f} m per line."
        )
        if self._differ(kpi, ranked[0], ranked[-1]):
            sentence = (
                f"Travel is least with {self._cells[ranked[0]].label}: {least:,.1f} m per line, "
                f"{percent(1 - least / most)} less than the {most:,.1f} m with "
                f"{self._cells[ranked[-1]].label}."
            )
        return [sentence], most - least > 0.02 * most

    def _lead_time(self, kpi: str, name: str) -> list[str]:
        """Which of the combinations that keep up has the shortest."""
        if not (coping := self._ranked(kpi, [i for i, b in enumerate(self._behind) if not b])):
            return []
        lead = duration(self._estimates[coping[0]][kpi].mean)
        text = f"{name} is shortest with {self._cells[coping[0]].label}: {lead} on average"
        if len(coping) > 1 and not self._differ(kpi, *coping[:2]):
            text += f", with no clear difference from {self._cells[coping[1]].label}"
        return [f"{text}."]

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        rows = []
        for cell, found, behind in zip(self._cells, self._estimates, self._behind, strict=True):
            keys = {
                k: v if isinstance(v, int | float) else cell.texts[k]
                for k, v in cell.values.items()
            }
            rows += tidy_rows({**keys, "keeps_up": not behind}, found)
        return {"sweep": frame(rows)}

    def to_json(self) -> dict[str, Any]:
        combinations = [
            {
                "values": cell.values,
                "kpis": as_json(found),
                "keeps_up": not behind,
                "replications": len(got),
            }
            for cell, found, behind, got in zip(
                self._cells, self._estimates, self._behind, self._samples, strict=True
            )
        ]
        return {"combinations": combinations, **self._told()}

    def _ranked(self, kpi: str, among: Sequence[int]) -> list[int]:
        measured = [i for i in among if self._estimates[i].get(kpi, NONE).mean is not None]
        return sorted(measured, key=lambda i: self._estimates[i][kpi].mean or 0)

    def _differ(self, kpi: str, a: int, b: int) -> bool:
        first, second = ([sample["kpis"][kpi] for sample in self._samples[i]] for i in (a, b))
        # A combination with nothing random ran once, and would give the same every time.
        count = max(len(first), len(second))
        return paired_difference((first * count)[:count], (second * count)[:count]).excludes_zero

    def views(self) -> list[View]:
        keys = list(self._cells[0].texts)
        extra = [
            kpi
            for kpi, measure in KPIS.items()
            if measure.in_sweeps and any(kpi in found for found in self._estimates)
        ]
        rows = [[*keys, "Keeps up", *(MEASURES[kpi].label for kpi in (*self._shown, *extra))]]
        for cell, found, behind in zip(self._cells, self._estimates, self._behind, strict=True):
            figures = [MEASURES[kpi].with_interval(found.get(kpi, NONE)) for kpi in self._shown]
            figures += [MEASURES[kpi].write(found.get(kpi, NONE).mean) for kpi in extra]
            rows.append([*cell.texts.values(), "no" if behind else "yes", *figures])
        return [View("Combinations", rows, text_columns=len(keys) + 1)]

    def charts(self) -> list[Chart]:
        from analysis.charts import studies

        # The key with the most values runs along the x axis; the others make the series.
        keys = list(self._cells[0].texts)
        along = max(keys, key=lambda key: len({cell.texts[key] for cell in self._cells}))
        series: dict[str, dict[str, tuple[dict[str, Estimate], bool]]] = {}
        for cell, found, behind in zip(self._cells, self._estimates, self._behind, strict=True):
            name = ", ".join(text for key, text in cell.texts.items() if key != along)
            series.setdefault(name, {})[cell.texts[along]] = (
                dict.fromkeys(self._shown, NONE) | found,
                behind,
            )
        others = ", ".join(key for key in keys if key != along)
        found_charts = []
        if len(series) <= MOST_SERIES:
            caption = "Whiskers are 95% intervals. Hollow points: the fleet cannot keep up."
            found_charts.append(
                Chart(
                    "lines",
                    "Trends",
                    caption,
                    lambda: studies.lines(series, along, others, self._shown),
                )
            )
        if others:
            caption = "Means. An asterisk: the fleet cannot keep up."
            found_charts.append(
                Chart(
                    "heat_maps",
                    "All combinations",
                    caption,
                    lambda: studies.heat_maps(series, along, others, self._shown),
                )
            )

        # Timelines share an axis, so only combinations with the busiest one's calendar are drawn.
        done = ("lines_picked", "pallets_moved")
        lines = [sum(found.get(kpi, NONE).mean or 0 for kpi in done) for found in self._estimates]
        order = sorted(range(len(lines)), key=lambda i: -lines[i])
        busiest = self._cells[order[0]]
        alike = [i for i in order if self._cells[i].model.calendar == busiest.model.calendar]
        shown = {self._cells[i].short_label: self._samples[i] for i in sorted(alike[:MOST_SERIES])}
        return found_charts + evidence.shift_charts(busiest.model, shown, busiest.short_label)
