"""The charts that runs and studies have in common."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.charts.chart import Chart
from analysis.replications.samples import Sample, mean_of
from routing.plans import Line, Plan
from sim.fleet.timesheet import STATES
from sim.model import Model

FILES = ("timeline.png", "time_use.png", "floor.png", "tours.png")
EXAMPLE_LINES = 25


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
    done = ["lines were picked"] * model.has_orders + ["pallets were handled"] * model.has_pallets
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
            f"Where {' and '.join(done)}, and where forklifts waited to enter an aisle.{means}"
            + " Diamonds are stations." * bool(model.stations),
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


def example_chart(models: Mapping[str, Model]) -> list[Chart]:
    """Return a chart of one order's tours under each model, or no chart if there are no orders.

    The order is from the first replication, and as large as can still be read.
    """
    from analysis.charts import floor_plan

    first = next(iter(models.values()))
    book = first.arrivals()
    most_g, most_ml = first.limits.room
    readable = (book.line_counts <= EXAMPLE_LINES) & (book.order_weights_g / 4 <= most_g)
    readable &= book.order_volumes_ml / 4 <= most_ml
    if len(book) == 0:
        return []
    order = int(np.argmax(np.where(readable, book.line_counts, -book.line_counts)))
    lines = [part.pick for part in book.parts(order, first.limits)]

    def plans() -> dict[str, tuple[Sequence[Line], Plan]]:
        routers = {name: model.router() for name, model in models.items()}
        return {name: (lines, r.route(lines, "the example").plan) for name, r in routers.items()}

    return [
        Chart(
            "tours",
            f"The tours of order {book.names[order]}",
            "Each colour is a tour and each dot a line. Tours in one aisle are drawn side by side.",
            lambda: floor_plan.tours(first.layout, plans(), first.aisle_name),
        )
    ]
