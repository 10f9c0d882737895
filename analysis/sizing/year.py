"""A year with its seasons: the crews of each month, the trucks to own and the people to employ."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil

import numpy as np

from analysis.runs.bill import Bill
from analysis.sizing.verdict import JudgedFleet
from sim.model import Model
from sim.records.costs import paid_week, trucks_cost

Sizing = Callable[[Model], JudgedFleet | None]
"""Finds a model's cheapest fleet, or None if none will do."""


@dataclass(frozen=True, eq=False)
class Year:
    """The fleets of a year's months. Without `demand.months`, all twelve are alike."""

    factors: tuple[float, ...]
    """The demand of each month from January on, as a multiple of the scenario's."""
    fleets: dict[float, JudgedFleet | None]
    """By factor, the largest first. It is None where no fleet will do."""

    @property
    def largest(self) -> JudgedFleet | None:
        """The fleet of the month with the most demand."""
        return self.fleets[max(self.factors)]

    @property
    def model(self) -> Model:
        """The model of the largest month, which must have a fleet."""
        assert self.largest is not None
        return self.largest.model

    @cached_property
    def bill(self) -> Bill | None:
        """The year's trucks and costs; None if some month has no fleet."""
        if None in self.fleets.values():
            return None
        return Bill({own: self.factors.count(f) / 12 for f, own in self.fleets.items() if own})

    @property
    def cost_per_year(self) -> float | None:
        """The total; None without costs, or if some month has no fleet."""
        return self.bill.costs["total"] if self.bill and self.model.has_costs else None


def headcount(model: Model) -> int:
    """Return the people to employ for a week's shifts, and at least those of its fullest day."""
    week = paid_week(model)
    people = week.paid_s(model.staffing) / 3600 / (model.contract_h * (1 - model.absence))
    return max(ceil(round(people, 9)), int(max(model.staffing @ week.works(np.arange(7)))))


def scaled(model: Model, factor: float) -> Model:
    """Return the model with so many times the demand."""
    return model if factor == 1 else replace(model, demand=model.demand.scaled(factor))


def in_months(model: Model, factor: float, owned: Mapping[str, int] = {}) -> Model:
    """Return the model of the months that have this factor, beside trucks that are owned anyway."""
    months = model.months.count(factor) or 12
    prices = replace(model.prices, months=months, owned=tuple(owned.items()))
    return scaled(replace(model, prices=prices), factor)


def sized_year(model: Model, sized: Sizing, largest: Sizing | None = None) -> Year:
    """Size each different month. The one with the most demand is sized by `largest`, if given.

    A month pays for a whole year of any truck that it adds. But several months together may gain
    from a truck that is too dear for each alone, so the year is also tried with such trucks owned.
    """
    factors = model.months or (1.0,) * 12

    def owning(trucks: dict[str, int]) -> Year:
        fleets: dict[float, JudgedFleet | None] = {}
        for factor in sorted(set(factors), reverse=True):
            size = sized if fleets else largest or sized
            fleets[factor] = fleet = size(in_months(model, factor, trucks))
            needs = fleet.model.trucks_by_type if fleet else {}
            trucks = trucks | {name: max(n, trucks.get(name, 0)) for name, n in needs.items()}
        return Year(factors, fleets)

    best = owning({})
    while True:
        total, others = best.cost_per_year or 0, map(owning, _worth_owning(best))
        better = next((y for y in others if (y.cost_per_year or total) < total - 1e-6), None)
        if better is None:
            return best
        best = better


def _worth_owning(year: Year) -> list[dict[str, int]]:
    """The trucks that a smaller month has added, and one more wherever overtime costs more."""
    if len(year.fleets) == 1 or not (year.bill and year.cost_per_year):
        return []
    model, owned, costs = year.model, year.bill.trucks, year.bill.costs
    added = [owned] if costs["trucks"] > trucks_cost(model, model.trucks_by_type) else []
    cheap = (name for name in owned if 0 < trucks_cost(model, {name: 1}) < costs["overtime"])
    return added + [owned | {name: owned[name] + 1} for name in cheap]
