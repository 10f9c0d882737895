"""The sentences, tables and charts that the results of runs and studies have in common."""

from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np

from analysis.charts.chart import Chart
from analysis.measures import A_YEAR, KPIS, Estimate
from analysis.results.result import View
from analysis.runs.alternatives import Replicated
from analysis.runs.pick_lists import Example
from analysis.runs.samples import Sample, mean_of
from analysis.wording import NOTHING, Method, counted, listed, money, percent
from sim.model import Model
from sim.records.costs import YearCosts, working_days_a_year
from sim.records.log import Proofs
from sim.records.timesheet import STATES
from sim.trucks import KINDS

FILES = ("timeline.png", "time_use.png", "floor.png", "tours.png")
ITEMS = {
    "shifts": "shifts",
    "overtime": "overtime",
    "trucks": "owning the trucks",
    "places": "rack places",
    "floor": "the floor",
    "doors": "doors",
}


def for_the_work(model: Model, of_orders: str, of_pallets: str) -> list[str]:
    """Return the words for the kinds of work that the model has."""
    there = {of_orders: model.has_orders, of_pallets: model.has_pallets}
    return [words for words, has in there.items() if has]


def replication_notes(found: Replicated) -> list[str]:
    """Return notes on how many replications were run, and on what their intervals mean."""
    count = max(len(one.samples) for one in found.alternatives)
    if not any(one.model.random for one in found.alternatives):
        return ["Nothing in this scenario is random, so it ran once and there are no intervals."]
    if count == 1:
        return ["One replication of a random scenario gives no intervals: read it as a sketch."]
    means = Method(f"Figures are means of {count} replications, with 95% intervals in brackets.")
    if (missed := found.missed_precision) is None:
        return [means]
    return [means, f"The precision of {missed:g} was not reached in {count} replications."]


def mean_costs(samples: Sequence[Sample]) -> YearCosts:
    """Return a year's total and its items, as the means of these runs; nothing without costs."""
    return {
        name: fmean(sample["costs"][name] for sample in samples) for name in samples[0]["costs"]
    }


def cost_sentence(model: Model, costs: YearCosts) -> str:
    """Say what the fleet costs in a year of how many working days, and what that pays for."""
    days = counted(working_days_a_year(model), "working day")
    items = [f"{A_YEAR.write(costs[k])} for {words}" for k, words in ITEMS.items() if costs[k] >= 1]
    parts = f": {listed(items)}" if len(items) > 1 else ""
    return f"The fleet costs {money(model, costs['total'])} in a year of {days}{parts}."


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


def proof_sentences(proofs: Proofs, batched: bool, strategy: str = "") -> list[str]:
    """How many plans were proved, and how far the rest can be from the optimum."""
    noun = "load" if batched else "order"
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


def kpi_rows(model: Model, columns: Mapping[str, Mapping[str, Estimate]]) -> list[list[str]]:
    """A row for each figure that says something of this model, a column for each alternative."""
    rows = [["", *columns]]
    for name, measure in KPIS.items():
        found = [estimates.get(name, Estimate(None)) for estimates in columns.values()]
        if measure.shown_for(model) and any(name in estimates for estimates in columns.values()):
            rows.append([measure.label, *map(measure.with_interval, found)])
    return rows


def headline_kpis(models: Sequence[Model], of_picking: tuple[str, ...]) -> tuple[str, ...]:
    """The four figures that alternatives are shown by. Pallets take the places that they need."""
    if not any(model.has_orders for model in models):
        return "pallet_lead_time_mean_s", "moves_per_forklift_h", "empty_travel_m", "utilisation"
    if not any(model.has_pallets for model in models):
        return of_picking
    instead = {"throughput_orders_h": "pallet_lead_time_mean_s"}
    return tuple(instead.get(kpi, kpi) for kpi in of_picking)


def work_view(columns: Mapping[str, Sequence[Sample]], days: float = 1) -> View:
    """The hours by kind of work, as the mean of each alternative's runs over so many days."""
    rows = [["", "Kind", "Jobs", "Hours", "Share", "Jobs an hour of work"]]
    for name, samples in columns.items():
        kinds = [kind for kind in KINDS if any(kind in sample["work"] for sample in samples)]
        totals = [np.sum([s["work"].get(kind, [0, 0]) for s in samples], axis=0) for kind in kinds]
        all_h = sum(hours for _, hours in totals)
        for kind, (jobs, hours) in zip(kinds, totals, strict=True):
            each = [f"{jobs / len(samples) / days:,.0f}", f"{hours / len(samples) / days:,.1f}"]
            pace = f"{jobs / hours:,.1f}" if hours else NOTHING
            rows.append([name, kind, *each, percent(hours / (all_h or 1)), pace])
    caption = (
        "The hours include pauses, and waiting to enter an aisle. A pallet that one forklift hands "
        "over to another counts as two jobs."
    )
    title = "Work a day" if days > 1 else "Work"
    if len(columns) == 1:
        return View(title, [row[1:] for row in rows], caption)
    return View(title, rows, caption, text_columns=2)


def shift_charts(
    model: Model,
    samples: Mapping[str, Sequence[Sample]],
    floor_of: str,
) -> list[Chart]:
    """Return the charts of the timeline, of where the time went, and of the floor.

    `samples` holds the replications of each alternative. The floor plan shows the alternative
    `floor_of`.
    """
    from analysis.charts import floor_plan, shift

    several = len(samples[floor_of]) > 1
    means = " The figures are means of the runs." if several else ""
    timelines = {name: mean_of([s["timeline"] for s in got]) for name, got in samples.items()}
    states_s = {
        name: {state: sum(s["states_s"][state] for s in got) for state in STATES}
        for name, got in samples.items()
    }
    aisles = mean_of([sample["aisles"] for sample in samples[floor_of]])
    whose = f", with {floor_of}" if len(samples) > 1 else ""
    jobs, trip = ("jobs", "job") if model.has_pallets else ("orders", "tour")
    done = listed(for_the_work(model, "lines were picked", "pallets were handled"))
    stations = " Diamonds are stations." if model.stations else ""
    return [
        Chart(
            "timeline",
            "Over the shift",
            f"These are the distance driven so far, the {jobs} not yet done, and the share "
            f"of the fleet that is out on a {trip}.{means}",
            lambda: shift.timeline(model.calendar, timelines, jobs),
        ),
        time_use_chart(states_s),
        Chart(
            "floor",
            f"The floor{whose}",
            f"Where {done}, and where forklifts waited to enter an aisle.{means}{stations}",
            lambda: floor_plan.heat(model.layout, aisles, model.aisle_name, model.stations),
        ),
    ]


def time_use_chart(states_s: Mapping[str, Mapping[str, float]]) -> Chart:
    """Return the chart of where the time on duty went, with a bar for each name in `states_s`."""
    from analysis.charts import shift

    return Chart(
        "time_use",
        "Where the time went",
        "Shares of the time on duty. Breaks and time off shift are left out.",
        lambda: shift.time_use(states_s),
    )


def example_chart(example: Example | None) -> list[Chart]:
    """Return a chart of one order's tours under each strategy, if there is such an order."""
    from analysis.charts import floor_plan

    if example is None:
        return []
    model = next(iter(example.models.values()))
    return [
        Chart(
            "tours",
            f"The tours of order {example.name}",
            "Each colour is a tour and each dot a line. Tours in one aisle are drawn side by side.",
            lambda: floor_plan.tours(model.layout, example.lines, example.plans, model.aisle_name),
        )
    ]
