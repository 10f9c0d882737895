"""The further fleets that `plan` tells of: for months, design days, volumes and assumptions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.days.file_days import RANKS
from analysis.measures import A_YEAR
from analysis.results import months
from analysis.results.result import View
from analysis.results.sizing import crews_of, size_of
from analysis.sizing.design_days import DecidingDay, Design, DesignDays
from analysis.sizing.plan import FleetPlan, Sensitivity
from analysis.sizing.verdict import JudgedFleet
from analysis.sizing.year import Year
from analysis.wording import (
    FEW_CREWS,
    brief_name,
    day_name,
    duration,
    fleet_name,
    fleet_size,
    hours_name,
    listed,
    percent,
)
from sim.demand.arrivals import Replayed
from sim.model import Model

TITLES = {rank: f"{rank.title()} day" for rank in RANKS} | {"last_week": "Last week"}

Fleet = JudgedFleet | Year | None
Row = tuple[list[str], Fleet]
"""The first cells of a row of a table, and the fleet that fills the rest."""


@dataclass(frozen=True)
class Outlook:
    """What some further fleets add to `plan`. `name` is that of its table and its field in JSON."""

    name: str
    sentences: list[str]
    rows: list[dict[str, Any]]
    json: Any
    view: View


def outlooks_of(found: FleetPlan) -> list[Outlook]:
    """Return an outlook for each kind of further fleet that was sized."""
    outlooks, season = [], ""
    if year := found.months:
        rows, season = months.rows(year), months.season(year.factors)
        outlooks.append(Outlook("by_month", [], rows, rows, months.view(year)))
    if found.design_days:
        outlooks.append(_design_days(found.design_days, found.whole, season))
    if found.by_scale:
        outlooks.append(_growth(found.by_scale, season))
    if found.sensitivity is not None:
        outlooks.append(_sensitivity(found.sensitivity, found.chosen))
    return outlooks


def _design_days(found: DesignDays, model: Model, season: str) -> Outlook:
    calendar, designs = model.calendar, found.designs
    fields = {}
    for name, (days, lines, fleet) in designs.items():
        date = calendar.date_of(days[0])
        fields[name] = {"date": date and date.isoformat(), "lines": lines, **_fields(fleet)}

    def when(design: Design) -> str:
        first = day_name(calendar, design.days[0])
        return f"from {first}" if len(design.days) > 1 else first

    typical, busy, peak = (designs[name] for name in RANKS)
    short = fleet_size if len(model.staffing) <= FEW_CREWS else brief_name
    sentences = [
        f"By itself, a typical day{season} takes {_name(typical.fleet)}, a busy day takes "
        f"{_name(busy.fleet, short)}, and the peak day ({when(peak)}) takes "
        f"{_name(peak.fleet, short)}."
    ]
    if week := designs.get("last_week"):
        way = "rises" if found.drift > 0 else "falls"
        sentences.append(
            f"Demand {way} through the file, and its last week takes {_name(week.fleet)}."
        )
    if found.rest:
        sentences += _deciding(found.deciding, found.rest)

    listed_moves = any(isinstance(flow.source, Replayed) for flow in model.demand.sources.flows)
    view = _view(
        "Design days",
        ["", "Date", "Lines and pallets a day" if listed_moves else "Lines a day"],
        [([TITLES[name], when(own), f"{own.lines:,}"], own.fleet) for name, own in designs.items()],
        "Each is sized for its own crews, as if all days were like it. By their work, the "
        "typical day is the median, and at most one day in twenty has more than the busy day.",
        words=2,
    )
    rows = [{"design": name, **own} for name, own in fields.items()]
    return Outlook("design_days", sentences, rows, fields, view)


def _deciding(days: Sequence[DecidingDay], rest: Model) -> list[str]:
    """`rest` has the fleet that does each of the other days."""
    names = [day_name(rest.calendar, own.day) for own in days]
    times = [f"{own.times_typical:.1f}" for own in days]
    start = "One day decides the answer" if len(days) == 1 else "Two days decide the answer"
    sentences = [
        f"{start}: {listed(names)}, with {listed(times)} times the work of a typical day. "
        f"Every other day can be done with {fleet_name(rest)}."
    ]
    for name, own in zip(names, days, strict=True):
        overtime = "next to no overtime"
        if own.overtime_h >= 0.5:
            late = duration(own.after_shift_s)
            overtime = (
                f"{own.overtime_h:,.1f} {hours_name(rest)} of overtime, {late} after the shift"
            )
        sentences.append(
            f"That fleet would finish {name} with {overtime}, "
            f"and {percent(own.in_time)} of its work would be in time."
        )
    return sentences


def _growth(fleets: dict[float, Year | None], season: str) -> Outlook:
    rows = [{"scale": scale, **_fields(fleet)} for scale, fleet in fleets.items()]
    takes = listed([f"{100 * scale:g}% takes {_name(fleet)}" for scale, fleet in fleets.items()])
    cells = [([f"{100 * scale:g}%"], fleet) for scale, fleet in fleets.items()]
    view = _view("As demand changes", ["Demand"], cells, "")
    return Outlook("by_scale", [f"As demand changes, {takes}{season}."], rows, rows, view)


def _sensitivity(found: Sensitivity, chosen: JudgedFleet | None) -> Outlook:
    rows = [{"key": a.key, "value": a.value, "tried": a.tried, **_fields(f)} for a, f in found]
    cells = [([own.key, f"{own.value:g}", f"{own.tried:g}"], fleet) for own, fleet in found]
    header = ["Assumption", "Set at", "Tried"]
    view = _view("If an assumption is off", header, cells, "Each is changed by itself.")
    staffing = chosen and chosen.model.staffing
    moving = [(own, fleet) for own, fleet in found if (fleet and fleet.model.staffing) != staffing]
    return Outlook("sensitivity", _to_measure(moving), rows, rows, view)


def _to_measure(moving: Sensitivity) -> list[str]:
    if not moving:
        return ["Each assumption was tried off by a usual margin, and none changes the answer."]
    first, *others = dict.fromkeys(own.key for own, _ in moving)
    ways = [f"{own.tried:g} takes {_name(fleet)}" for own, fleet in moving if own.key == first]
    measure = f"Measure {first} first: it is set at {moving[0][0].value:g}, but {listed(ways)}."
    return [measure, f"The answer also depends on {listed(others)}."] if others else [measure]


def _fields(fleet: Fleet) -> dict[str, Any]:
    """A fleet's size, crews and cost a year. Each is None where it is not known."""
    return {
        **(size_of(fleet.model) if fleet else {"forklifts": None}),
        "crews": fleet and crews_of(fleet.model),
        "cost_per_year": _a_year(fleet),
    }


def _a_year(fleet: Fleet) -> float | None:
    """A day of the largest month says nothing of what a year with seasons costs."""
    of_one_month = isinstance(fleet, JudgedFleet) and fleet.model.months
    return fleet.cost_per_year if fleet and not of_one_month else None


def _view(title: str, header: list[str], rows: Sequence[Row], caption: str, words: int = 1) -> View:
    """A table of these rows, each with its fleet and any cost."""
    on_foot = any(fleet and fleet.model.on_foot for _, fleet in rows)
    table = [[*header, "Fleet" if on_foot else "Forklifts", A_YEAR.label]]
    for cells, fleet in rows:
        size = fleet_size(fleet.model) if fleet else "none will do"
        table.append([*cells, size, A_YEAR.write(_a_year(fleet))])
    priced = any(_a_year(fleet) is not None for _, fleet in rows)
    return View(title, table if priced else [r[:-1] for r in table], caption, text_columns=words)


def _name(fleet: Fleet, name: Callable[[Model], str] = brief_name) -> str:
    return name(fleet.model) if fleet else "more than any fleet can do"
