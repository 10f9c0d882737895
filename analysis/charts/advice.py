"""Charts of what `plan` and `improve` advise: the fleet, what moves it, and what changes save."""

from collections.abc import Mapping, Sequence
from textwrap import fill

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.charts.studies import means_and_errors, whiskered
from analysis.charts.style import COLOURS, figure, legend, series_style
from analysis.improvement.judging import Outcome
from analysis.sizing.plan import Sensitivity
from analysis.sizing.verdict import JudgedFleet
from analysis.sizing.year import Year, headcount
from analysis.wording import hours_name, kind_name
from sim.calendar.shifts import MONTHS
from sim.model import Model

PANELS = {
    "work_s": "Hours of work saved",
    "travel_m": "Travel saved",
    "lead_time_s": "Lead time saved",
}


def service_levels(candidates: Mapping[JudgedFleet, float], varied: str) -> Figure:
    """Plot each candidate's service level against its fleet or demand, and mark the target."""
    made, (axes,) = figure(3.6)
    x, first = list(candidates.values()), next(iter(candidates))
    target = first.target
    means, errors = means_and_errors([candidate.service_level for candidate in candidates], 1)
    hollow = [not candidate.meets for candidate in candidates]
    by_crew = varied == "forklift_h_a_week"
    whiskered(axes, x, means, errors, hollow, 0, joined=not by_crew)
    for candidate, at, mean in zip(candidates, x, means, strict=True) if by_crew else ():
        crews = " + ".join(map(str, candidate.model.staffing))
        axes.annotate(crews, (at, mean), (7, -9), textcoords="offset points", fontsize=8)
    axes.axhline(target.service_level, color=COLOURS[5], linestyle="--")
    axes.annotate(
        f"target {100 * target.service_level:g}%",
        (0.005, target.service_level),
        (0, -11),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        color=COLOURS[5],
    )
    lowest = np.nanmin([*(means - errors[0]), target.service_level - 0.05])
    axes.set(ylim=(lowest - 0.1 * (1 - lowest), 1 + 0.04 * (1 - lowest)))
    kinds = {candidate.worst_kind for candidate in candidates} - {None}
    jobs = kind_name(str(*kinds)).capitalize() if len(kinds) == 1 else "Worst-served work"
    axes.set_ylabel(f"{jobs} finished in time")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if by_crew:
        names = " + ".join(crew.name for crew in first.model.calendar.crews)
        axes.set_xlabel(f"{hours_name(first.model).capitalize()} a week ({names})")
        axes.margins(x=0.12)
    elif varied in ("forklifts", "people"):
        axes.set_xlabel(varied.title())
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        axes.set_xlabel("Demand, as a share of today's")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return made


def service_by_fleet(labels: Mapping[JudgedFleet, str], chosen: JudgedFleet | None) -> Figure:
    """Draw a row for each candidate's service level, since many crews fit on no one axis."""
    names = [fill(label, 60) + (" (chosen)" if c is chosen else "") for c, label in labels.items()]
    lines = 1 + max(name.count("\n") for name in names)
    made, (axes,) = figure(1.2 + (0.14 + 0.17 * lines) * len(names))
    rows, target = range(len(names)), next(iter(labels)).target.service_level
    means, errors = means_and_errors([candidate.service_level for candidate in labels], 1)
    axes.errorbar(means, rows, xerr=errors, linestyle="none", capsize=3, color=COLOURS[0])
    faces = [COLOURS[0] if candidate.meets else "white" for candidate in labels]
    axes.scatter(means, rows, 45, faces, edgecolors=COLOURS[0], zorder=4)
    line = axes.axvline(target, color=COLOURS[5], linestyle="--")
    axes.set(yticks=rows, yticklabels=names, ylim=(len(names) - 0.5, -0.5))
    for candidate, text in zip(labels, axes.get_yticklabels(), strict=True):
        text.set_fontweight("bold" if candidate is chosen else "normal")
    axes.set_xlabel("Worst-served work finished in time")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    legend(made, {f"target {100 * target:g}%": line})
    return made


def steps(by_scale: Mapping[float, Year | None]) -> Figure:
    """Plot the fleet against the volume, as a staircase.

    Between two volumes it shows the larger one's fleet, which is the one that is known to do.
    """
    made, (axes,) = figure(3.4)
    fleets = {scale: fleet.model.people if fleet else None for scale, fleet in by_scale.items()}
    known = {scale: count for scale, count in sorted(fleets.items()) if count is not None}
    axes.plot(known.keys(), known.values(), drawstyle="steps-pre", marker="o", color=COLOURS[0])
    for scale, count in fleets.items():
        text = "none\nwill do" if count is None else str(count)
        axes.annotate(text, (scale, count or 0), (-3, 5), textcoords="offset points", ha="right")
    room = 0.1 * (max(fleets) - min(fleets)) or 0.1
    axes.set(xlabel="Demand, as a share of the scenario's", xticks=list(fleets))
    axes.set_ylabel(_counted([fleet.model for fleet in by_scale.values() if fleet]))
    axes.set_xlim(min(fleets) - room, max(fleets) + room)
    axes.set_ylim(0, 1.2 * max(known.values(), default=1))
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return made


def by_month(year: Year) -> Figure:
    """Draw each month's fleet and headcount side by side, and mark the trucks to own."""
    made, (axes,) = figure(3.2)
    models = {k: own.model for k, factor in enumerate(year.factors) if (own := year.fleets[factor])}
    series = {"forklifts at once": [model.trucks for model in models.values()]}
    series["people on foot at once"] = [model.on_foot for model in models.values()]
    series["people to employ"] = list(map(headcount, models.values()))
    series = {name: counts for name, counts in series.items() if any(counts)}
    shown, width = {}, 0.8 / max(len(series), 1)
    for k, (name, counts) in enumerate(series.items()):
        at = np.array(list(models)) - 0.4 + (k + 0.5) * width
        shown[name] = axes.bar(at, counts, width, color=COLOURS[k], linewidth=0)
        axes.bar_label(shown[name], fontsize=8)
    for month in sorted(set(range(12)) - set(models)):
        axes.annotate("none\nwill do", (month, 0), (0, 5), textcoords="offset points", ha="center")
    if year.bill and (owned := sum(year.bill.trucks.values())):
        shown["trucks to own"] = axes.axhline(owned, color="black", linestyle="--", zorder=0.9)
    pairs = zip(MONTHS, year.factors, strict=True)
    axes.set_xticks(range(12), [f"{month.title()}\n{factor:.0%}" for month, factor in pairs])
    axes.set(xlabel="Month, and its demand", xlim=(-0.6, 11.6), ylim=(0, 1.08 * axes.get_ylim()[1]))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.grid(False, axis="x")
    legend(made, shown)
    return made


def swings(found: Sensitivity, chosen: Model) -> Figure:
    """Draw a row for each assumption, with a bar to the fleet that each value tried would need."""
    forklifts = chosen.people
    trials: dict[str, list[tuple[str, int | None]]] = {}
    for own, fleet in found:
        bar = (f"{own.tried:g}", fleet.model.people if fleet else None)
        trials.setdefault(f"{own.key} = {own.value:g}", []).append(bar)
    made, (axes,) = figure(1.0 + 0.42 * len(trials))
    counts = [count for tried in trials.values() for _, count in tried if count]
    least, most = min([forklifts, *counts]), max([forklifts, *counts])
    for row, tried in enumerate(trials.values()):
        for count in dict.fromkeys(count for _, count in tried):
            end, values = count or most + 1, " or ".join(v for v, its in tried if its == count)
            more = end >= forklifts
            colour, hatch = COLOURS[5 if more else 2], "" if count else "//"
            axes.barh(row, end - forklifts, 0.6, forklifts, color=colour, hatch=hatch)
            text = f"at {values}" if count else f"at {values}, no fleet will do"
            left = not more or (end == forklifts and any((n or most + 1) > end for _, n in tried))
            side = {"xytext": (-5 if left else 5, 0), "ha": "right" if left else "left"}
            axes.annotate(text, (end, row), textcoords="offset points", va="center", **side)
    room = 1 + 0.25 * (most - least)
    axes.axvline(forklifts, color="black", linewidth=0.8)
    for_none = 2 if len(counts) < len(found) else 0
    axes.set(xlabel=_counted([chosen]), xlim=(least - room, most + room + for_none))
    axes.set(yticks=range(len(trials)), yticklabels=list(trials), ylim=(len(trials) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False, axis="y")
    return made


def _counted(models: Sequence[Model]) -> str:
    return "People on shift at once" if any(own.on_foot for own in models) else "Forklifts"


def ranking(outcomes: Sequence[Outcome]) -> Figure:
    """Draw bars of the work, travel and lead time that each change saves, with their intervals."""
    made, panels = figure(1.1 + 0.4 * len(outcomes), columns=len(PANELS), sharey=True)
    rows, names = range(len(outcomes)), [outcome.lever.replace("_", " ") for outcome in outcomes]
    colours = [COLOURS[0 if outcome.recommended else 7] for outcome in outcomes]
    for axes, (name, label) in zip(panels, PANELS.items(), strict=True):
        means, (_, above) = means_and_errors([outcome.saved(name) for outcome in outcomes], 1)
        bars = axes.barh(rows, means, xerr=above, color=colours, capsize=3)
        texts = [f"{round(mean, 3) + 0.0:.1%}" for mean in means]
        axes.bar_label(bars, texts, padding=4, fontsize=9)
        axes.set(xlabel=label, yticks=rows, yticklabels=names)
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(False, axis="y")
    panels[0].invert_yaxis()
    return made


def curves(moves: Sequence[int], chosen_on: Sequence[float], judged_on: Sequence[float]) -> Figure:
    """Plot the share of travel that is saved against the number of SKUs moved."""
    made, (axes,) = figure(3.4)
    for k, shares in enumerate((judged_on, chosen_on)):
        axes.plot([0, *moves], [0, *shares], marker="o", markersize=3, **series_style(k))
    axes.set(xlabel="SKUs moved", ylabel="Travel saved", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend(made, dict(zip(["days judged on", "days chosen on"], axes.get_lines(), strict=True)))
    return made
