"""`sweep`: every combination of some scenario keys."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import pandas as pd

from analysis.charts.chart import Chart
from analysis.measures import KPIS
from analysis.results import breakdown, evidence
from analysis.results.evidence import headline_kpis
from analysis.results.result import Result, View, as_json, tidy_rows
from analysis.runs.alternatives import Alternative
from analysis.wording import counted, duration, percent
from sim.model import Model

SHOWN = ("travel_per_line_m", "lead_time_mean_s", "throughput_orders_h", "utilisation")
DONE = ("lines_picked", "pallets_moved")
MOST_SERIES = 8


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
    def columns(self) -> dict[str, Any]:
        """The combination as a table has it: numbers as they are, and other values as text."""
        return self.texts | {k: v for k, v in self.values.items() if isinstance(v, int | float)}

    @property
    def short_label(self) -> str:
        """The combination without the keys' sections, such as "forklifts 3, cage.pick_s 20"."""
        short = (".".join(key.split(".")[1:][-2:]) or key for key in self.texts)
        return ", ".join(map(" ".join, zip(short, self.texts.values(), strict=True)))


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SweepResult(Result):
    """The result of `sweep`: the KPIs of each combination, and whether its fleet keeps up."""

    _cells: dict[Alternative, Cell]

    command = "sweep"
    title = "Sweep"
    file_names = ("sweep.csv", "lines.png", "heat_maps.png", *evidence.FILES, *breakdown.FILES)

    @property
    def _keys(self) -> list[str]:
        return list(next(iter(self._cells.values())).texts)

    @property
    def _shown(self) -> tuple[str, ...]:
        return headline_kpis([one.model for one in self._cells], SHOWN)

    @cached_property
    def _without_effect(self) -> list[str]:
        """The keys whose values all give exactly the same figures, whatever the other keys are."""
        found = []
        for key in self._keys:
            alike = defaultdict(list)
            for one, cell in self._cells.items():
                alike[tuple(text for k, text in cell.texts.items() if k != key)].append(one)
            if all(rest and all(map(one.ran_as, rest)) for one, *rest in alike.values()):
                found.append(key)
        return found

    @cached_property
    def _labels(self) -> dict[Alternative, str]:
        """The combinations that are told apart by keys with an effect, named by those keys."""
        named: dict[str, Alternative] = {}
        for one, cell in self._cells.items():
            texts = {k: text for k, text in cell.texts.items() if k not in self._without_effect}
            named.setdefault(replace(cell, texts=texts).label, one)
        return {one: label for label, one in named.items()}

    def _sentences(self) -> list[str]:
        if not any(one.kpi(kpi).mean for one in self._cells for kpi in DONE):
            pallets = any(one.model.has_pallets for one in self._cells)
            return [f"No {'work was done' if pallets else 'lines were picked'} in any combination."]
        sentences = []
        if self._without_effect != self._keys:
            travel, notable = self._travel()
            lead_times = self._lead_time("lead_time_mean_s", "Lead time")
            lead_times += self._lead_time("pallet_lead_time_mean_s", "The pallets' lead time")
            sentences = travel + lead_times if notable else lead_times + travel
        sentences += [
            f"{key} has no effect on this scenario: its values give exactly the same figures."
            for key in self._without_effect
        ]
        if behind := sum(one.falls_behind for one in self._cells):
            sentences.append(
                f"The fleet cannot keep up in {behind} of "
                f"{counted(len(self._cells), 'combination')}. There it gets through less of the "
                "work, and its lead times grow for as long as such days go on."
            )
        coping = (one for one in self._labels if not one.falls_behind)
        for best in _ranked(coping, "lead_time_mean_s")[:1]:
            sentences += breakdown.sentences(best, self._labels[best])
        return sentences

    def _travel(self) -> tuple[list[str], bool]:
        """A sentence on the picking's travel, and whether that differs enough to come first."""
        kpi = "travel_per_line_m"
        if not (ranked := _ranked(self._labels, kpi)):
            return [], False
        best, worst = ranked[0], ranked[-1]
        least, most = best.kpis[kpi].mean or 0, worst.kpis[kpi].mean or 0
        sentence = (
            f"There is no clear difference in travel: {least:,.1f} to {most:,.1f} m per line."
        )
        if best.less(worst, kpi).excludes_zero:
            sentence = (
                f"Travel is least with {self._labels[best]}: {least:,.1f} m per line, "
                f"{percent(1 - least / most)} less than the {most:,.1f} m with "
                f"{self._labels[worst]}."
            )
        return [sentence], most - least > 0.02 * most

    def _lead_time(self, kpi: str, name: str) -> list[str]:
        """Which of the combinations that keep up has the shortest."""
        if not (coping := _ranked((one for one in self._labels if not one.falls_behind), kpi)):
            return []
        best, *others = coping
        lead = duration(best.kpis[kpi].mean)
        text = f"{name} is shortest with {self._labels[best]}: {lead} on average"
        if others and not best.less(others[0], kpi).excludes_zero:
            text += f", with no clear difference from {self._labels[others[0]]}"
        return [f"{text}."]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        rows = []
        for one, cell in self._cells.items():
            rows += tidy_rows({**cell.columns, "keeps_up": not one.falls_behind}, one.kpis)
        keyed = ((cell.columns, one) for one, cell in self._cells.items())
        return {"sweep": pd.DataFrame(rows), **breakdown.tables(keyed)}

    def to_json(self) -> dict[str, Any]:
        combinations = [
            {
                "values": cell.values,
                "kpis": as_json(one.kpis),
                "keeps_up": not one.falls_behind,
                "replications": len(one.samples),
                **breakdown.rows_of(one),
            }
            for one, cell in self._cells.items()
        ]
        return {"combinations": combinations, **self._told()}

    def views(self) -> list[View]:
        shown, measured = self._shown, {kpi for one in self._cells for kpi in one.kpis}
        extra = [kpi for kpi, measure in KPIS.items() if measure.in_sweeps and kpi in measured]
        rows = [[*self._keys, "Keeps up", *(KPIS[kpi].label for kpi in (*shown, *extra))]]
        for one, cell in self._cells.items():
            figures = [KPIS[kpi].with_interval(one.kpi(kpi)) for kpi in shown]
            figures += [KPIS[kpi].write(one.kpi(kpi).mean) for kpi in extra]
            rows.append([*cell.texts.values(), "no" if one.falls_behind else "yes", *figures])
        combinations = View("Combinations", rows, text_columns=len(self._keys) + 1)
        return [combinations, *breakdown.views({name: one for one, name in self._labels.items()})]

    def charts(self) -> list[Chart]:
        from analysis.charts import studies

        # The key with the most values runs along the x axis; the others make the series.
        cells, found = self._cells, []
        along = max(self._keys, key=lambda key: len({cell.texts[key] for cell in cells.values()}))
        others = [key for key in self._keys if key != along]
        series: dict[str, dict[str, Alternative]] = {}
        for one, cell in cells.items():
            name = ", ".join(cell.texts[key] for key in others)
            series.setdefault(name, {})[cell.texts[along]] = one
        if len(series) <= MOST_SERIES:
            caption = "Whiskers are 95% intervals. Hollow points: the fleet cannot keep up."
            draw = partial(studies.lines, series, along, others, self._shown)
            found.append(Chart("lines", "Trends", caption, draw))
        if others:
            caption = "Means. An asterisk: the fleet cannot keep up."
            draw = partial(studies.heat_maps, series, along, others, self._shown)
            found.append(Chart("heat_maps", "All combinations", caption, draw))

        # Timelines share an axis, so only combinations with the busiest one's calendar are drawn.
        by_work = sorted(cells, key=lambda one: -sum(one.kpi(kpi).mean or 0 for kpi in DONE))
        busiest = by_work[0]
        alike = [one for one in by_work if one.model.calendar == busiest.model.calendar]
        shown = {cells[one].short_label: one for one in cells if one in alike[:MOST_SERIES]}
        return found + evidence.shift_charts(busiest.model, shown, cells[busiest].short_label)


def _ranked(among: Iterable[Alternative], kpi: str) -> list[Alternative]:
    """Those that have the KPI, the least first."""
    measured = (one for one in among if one.kpi(kpi).mean is not None)
    return sorted(measured, key=lambda one: one.kpis[kpi].mean or 0)
