"""A year's costs, as `run` and `plan` tell them."""

from collections.abc import Sequence
from statistics import fmean

from analysis.measures import A_YEAR
from analysis.replications.samples import Sample
from analysis.wording import counted, listed, money
from sim.model import Model
from sim.outcome.costs import YearCosts, working_days_a_year

ITEMS = {
    "shifts": "shifts",
    "overtime": "overtime",
    "trucks": "owning the trucks",
    "places": "rack places",
    "floor": "the floor",
    "doors": "doors",
}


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
