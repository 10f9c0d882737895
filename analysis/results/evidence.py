"""The sentences, tables and charts that the results of runs and studies have in common."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from analysis.charts import outline
from analysis.charts.chart import Chart
from analysis.measures import KPIS
from analysis.results.result import View
from analysis.runs.alternatives import Alternative
from analysis.runs.pick_lists import example_order, plan_of
from analysis.wording import NOTHING, STATE_NAMES, Method, counted, listed, percent
from sim.model import Model
from sim.records.log import Proofs
from sim.records.timesheet import STATES
from sim.trucks import KINDS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FILES = ("timeline.png", "time_use.png", "floor.png", "tours.png")


def for_the_work(model: Model, of_orders: str, of_pallets: str) -> list[str]:
    """Return the words for the kinds of work that the model has."""
    there = {of_orders: model.has_orders, of_pallets: model.has_pallets}
    return [words for words, has in there.items() if has]


def state_names(model: Model) -> dict[str, str]:
    """Return the words for each state of the timesheet. People on foot do not drive."""
    ways = ("driving", model.trucks), ("walking", model.on_foot)
    moving = " or ".join(word for word, some in ways if some) or "driving"
    return {state: STATE_NAMES.get(state, state) for state in STATES} | {"driving": moving}


def replication_notes(found: Sequence[Alternative], missed: float | None) -> list[str]:
    """Return notes on how many replications were run, and on any precision that they `missed`."""
    count = max(len(one.samples) for one in found)
    if not any(one.model.random for one in found):
        return ["Nothing in this scenario is random, so it ran once and there are no intervals."]
    if count == 1:
        return ["One replication of a random scenario gives no intervals: read it as a sketch."]
    means = Method(f"Figures are means of {count} replications, with 95% intervals in brackets.")
    if missed is None:
        return [means]
    return [means, f"The precision of {missed:g} was not reached in {count} replications."]


def load_sentences(kpis: Mapping[str, float | None]) -> list[str]:
    """How full the tours were, and which limits ended them."""
    fills = {name: kpis.get(f"{name}_fill") for name in ("weight", "volume")}
    ends = {name: kpis.get(f"ended_by_{name}") for name in ("weight", "volume", "stacking")}
    ends["max_orders"] = kpis.get("ended_by_orders")
    parts = []
    if any(fills.values()):
        parts.append(f"the mean tour is {_shares_by(fills, 'full by')}")
    if any(ends.values()):
        parts.append(_shares_by(ends, "of the tours are ended by"))
    return [f"Loads: {'; '.join(parts)}."] if parts else []


def _shares_by(shares: Mapping[str, float | None], verb: str) -> str:
    """Such as "80% full by weight and 40% by volume", which has its verb only once."""
    (first, share), *others = ((name, percent(share)) for name, share in shares.items() if share)
    return listed([f"{share} {verb} {first}", *(f"{own} by {name}" for name, own in others)])


def proof_sentences(model: Model, proofs: Proofs, batched: bool, strategy: str = "") -> list[str]:
    """How many plans were proved, and how far the rest can be from the optimum."""
    noun = "load" if batched else "part" if model.splits else "order"
    if proofs.bounded == 0:
        return []
    routes = f"With {strategy}: routes" if strategy else "Routes"
    sentence = (
        f"{routes} are proved shortest for {proofs.proved:,} of {counted(proofs.plans, noun)}"
    )
    if proofs.proved == proofs.plans:
        return [f"{sentence}."]
    if proofs.bounded < proofs.plans:
        return [f"{sentence}; {proofs.plans - proofs.bounded:,} have no bound."]
    total = proofs.distance_m / proofs.lower_bound_m - 1
    return [
        f"{sentence}. No other is more than {_rounded_up(proofs.worst_gap)} above its optimum, "
        f"and all travel together no more than {_rounded_up(total)}."
    ]


def _rounded_up(share: float) -> str:
    return f"{-(-share * 1000 // 1) / 10:.1f}%"


def kpi_rows(columns: Mapping[str, Alternative]) -> list[list[str]]:
    """A row for each figure that says something of the model, a column for each alternative."""
    rows, found = [["", *columns]], list(columns.values())
    for name, measure in KPIS.items():
        if measure.shown_for(found[0].model) and any(name in one.kpis for one in found):
            figures = (measure.with_interval(one.kpi(name)) for one in found)
            rows.append([measure.label_for(found[0].model), *figures])
    return rows


def headline_kpis(models: Sequence[Model], of_picking: tuple[str, ...]) -> tuple[str, ...]:
    """The four figures that alternatives are shown by. Pallets take the places that they need."""
    if not any(model.has_orders for model in models):
        return "pallet_lead_time_mean_s", "moves_per_forklift_h", "empty_travel_m", "utilisation"
    if not any(model.has_pallets for model in models):
        return of_picking
    instead = {"throughput_orders_h": "pallet_lead_time_mean_s"}
    return tuple(instead.get(kpi, kpi) for kpi in of_picking)


def work_view(columns: Mapping[str, Alternative], days: float = 1) -> View:
    """The hours by kind of work, as the mean of each alternative's runs over so many days."""
    rows = [["", "Kind", "Jobs", "Hours", "Share", "Jobs an hour of work"]]
    for name, one in columns.items():
        samples = one.samples
        kinds = [kind for kind in KINDS if any(kind in sample["work"] for sample in samples)]
        totals = [np.sum([s["work"].get(kind, [0, 0]) for s in samples], axis=0) for kind in kinds]
        all_h = sum(hours for _, hours in totals)
        for kind, (jobs, hours) in zip(kinds, totals, strict=True):
            each = [f"{jobs / len(samples) / days:,.0f}", f"{hours / len(samples) / days:,.1f}"]
            pace = f"{jobs / hours:,.1f}" if hours else NOTHING
            rows.append([name, kind, *each, percent(hours / (all_h or 1)), pace])
    models = [one.model for one in columns.values()]
    caption = "The hours include pauses, and waiting to enter an aisle."
    if any(model.has_pallets for model in models):
        caption += " A pallet that one forklift hands over to another counts as two jobs."
    if any(model.splits and model.has_orders for model in models):
        caption += " Each part of an order, or each batch of parts, is a job of picking."
    title = "Work a day" if days > 1 else "Work"
    if len(columns) == 1:
        return View(title, [row[1:] for row in rows], caption)
    return View(title, rows, caption, text_columns=2)


def shift_charts(
    model: Model,
    alternatives: Mapping[str, Alternative],
    floor_of: str,
    states_s: Mapping[str, Mapping[str, float]] | None = None,
) -> list[Chart]:
    """Return the charts of the timeline, of where the time went, and of the floor.

    The floor plan shows the alternative `floor_of`. The time has a bar for each name in `states_s`,
    or else for each alternative.
    """
    from analysis.charts import floor_plan, shift

    timelines = {name: one.mean("timeline") for name, one in alternatives.items()}
    bars = states_s or {
        name: {state: sum(s["states_s"][state] for s in one.samples) for state in STATES}
        for name, one in alternatives.items()
    }
    focus = alternatives[floor_of]
    means = " The figures are means of the runs." if len(focus.samples) > 1 else ""
    whose = f", with {floor_of}" if len(alternatives) > 1 else ""
    jobs = "jobs" if model.has_pallets else "orders"
    busy = "packing or out on a" if model.packing else "out on a"
    busy += " job" if model.has_pallets else " tour"
    who = "People" if model.on_foot else "Forklifts"
    waited = ", and where forklifts waited to enter an aisle" if model.trucks else ""
    done = listed(for_the_work(model, "lines were picked", "pallets were handled"))
    drops = outline.drops(model)
    stations = " Diamonds are stations." if len(model.stations) > len(drops) else ""
    stations += " Purple squares are the zones' drops." if drops else ""
    return [
        Chart(
            "timeline",
            "Over the shift",
            f"These are the distance covered so far, the {jobs} not yet done, and the share "
            f"of the fleet that is {busy}.{means}",
            lambda: shift.timeline(model.calendar, timelines, jobs, who),
        ),
        Chart(
            "time_use",
            "Where the time went",
            "Shares of the time on duty. Breaks and time off shift are left out.",
            lambda: shift.time_use(bars, state_names(model)),
        ),
        Chart(
            "floor",
            f"The floor{whose}",
            f"Where {done}{waited}.{means}{stations}",
            lambda: floor_plan.heat(model, focus.mean("aisles")),
        ),
    ]


def example_chart(models: Mapping[str, Model]) -> list[Chart]:
    """Return a chart of one order's tours under each of these models, if they have orders."""
    from analysis.charts import floor_plan

    model = next(iter(models.values()))
    if (example := example_order(model)) is None:
        return []

    def draw() -> "Figure":
        """The order is planned only now, as a solver may take seconds."""
        planned = {name: plan_of(own, example) for name, own in models.items()}
        lines = [piece.pick for piece in next(iter(planned.values())).pieces]
        return floor_plan.tours(model, lines, {name: one.plan for name, one in planned.items()})

    caption = (
        "Each colour is a tour and each dot a line. Tours in one aisle are drawn side by side."
    )
    if model.splits:
        caption += " Each zone's part is picked from that zone's drop, or else from the depot."
    return [Chart("tours", f"The tours of order {example.names[0]}", caption, draw)]
