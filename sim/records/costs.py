"""What a scenario costs. Every command takes its prices from here.

A year is 365 days of the scenario's week, or as many working days as `[costs]` says. Closed dates
are not repeated through it.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats
from sim.model import Model, Prices
from sim.records.tables import Records
from sim.trucks import Costs

YEAR_DAYS = 365
WEEK_S = 7 * DAY_S

YearCosts = dict[str, float]
"""A year's `total`, and the items that add up to it."""


def year_costs(model: Model, overtime: float = 0.0) -> YearCosts:
    """Return a year's costs by item, given what a year's overtime costs."""
    items = {
        "shifts": _weeks(model) * sum(_shifts_costs(model, paid_week(model))),
        "overtime": overtime,
        "trucks": trucks_cost(model, model.trucks_by_type),
        "places": 0.0,
        "floor": 0.0,
        "doors": 0.0,
    }
    return {"total": sum(items.values()), **items}


def trucks_cost(model: Model, trucks: Mapping[str, int]) -> float:
    """Return what it costs to own so many trucks of each type for a year."""
    prices = {own.name: own.costs.truck_per_year for own in model.fleet.trucks if own.costs}
    return sum((prices.get(name, 0.0) * count for name, count in trucks.items()), 0.0)


def seasonal_extra(model: Model) -> float:
    """Return what to add to a year's costs, to compare fleets that work only for some months.

    A truck that is owned anyway is then free. Any other has only those months to earn its price.
    """
    needed, owned = model.trucks_by_type, dict(model.prices.owned)
    added = {name: max(count - owned.get(name, 0), 0) for name, count in needed.items()}
    return 12 / model.prices.months * trucks_cost(model, added) - trucks_cost(model, needed)


def priced(model: Model, records: Records, hours_s: float) -> tuple[float, YearCosts]:
    """Return what the measured time of a run costs, and what a year of such days costs.

    `hours_s` is the fleet's time on duty on the days that the measured work covers.
    """
    overtime, years = float(_overtime_costs(model, records).sum()), hours_s / year_duty_s(model)
    year = year_costs(model, overtime / years if years else 0.0)
    shifts = sum(_shifts_costs(model, model.calendar, model.warm_up_s, model.measured_until_s))
    return shifts + overtime + years * year["trucks"], year


def pay_by_crew(model: Model, records: Records, years: float) -> Floats:
    """Return each crew's shifts and overtime in a year, from a run that lasts so many `years`."""
    shifts = _weeks(model) * np.array(_shifts_costs(model, paid_week(model)))
    return np.asarray(shifts + _overtime_costs(model, records) / years)


def hourly_rates(model: Model) -> list[float]:
    """Return what an hour of shift costs for each truck type, with its premiums averaged."""
    week, rates = paid_week(model), []
    for staffing in map(model.staffing_of, range(len(model.fleet.trucks))):
        cost = sum(_shifts_costs(model.staffed(*staffing), week))
        rates.append(3600 * cost / (week.paid_s(staffing) or inf))
    return rates


def working_days_a_year(model: Model) -> float:
    """Return the number of days in a year on which some crew works."""
    return _weeks(model) * len(paid_week(model).working_days)


def year_duty_s(model: Model) -> float:
    """Return the fleet's time on duty in a year, which leaves out its breaks."""
    return _weeks(model) * paid_week(model).duty_s(model.staffing)


def paid_week(model: Model) -> Calendar:
    """Return the week that a year is made of."""
    calendar, weekdays = model.calendar, model.prices.weekdays
    crews, site_hours = (
        tuple(replace(c, weekdays=weekdays) if weekdays and c.weekdays else c for c in own)
        for own in (calendar.crews, calendar.site_hours)
    )
    return Calendar(crews=crews, site_hours=site_hours, days=7)


def _weeks(model: Model) -> float:
    days = model.prices.days_a_year
    return YEAR_DAYS / 7 if days is None else days / len(paid_week(model).working_days)


def _rates(model: Model) -> list[Costs]:
    """By crew."""
    return [model.fleet.trucks[crew.truck].costs or Costs() for crew in model.calendar.crews]


def _shifts_costs(
    model: Model, calendar: Calendar, from_s: float = 0, to_s: float = inf
) -> list[float]:
    """By crew."""
    found = []
    for count, rates, shifts in zip(model.staffing, _rates(model), calendar.shifts, strict=True):
        own, an_hour = shifts.within(from_s, to_s), count * rates.forklift_per_h
        hours = _paid_h(model.prices, calendar, own.starts_s, own.ends_s).sum() if an_hour else 0
        found.append(an_hour * float(hours))
    return found


def _overtime_costs(model: Model, records: Records) -> Floats:
    """By crew."""
    rates = np.array([own.overtime_per_h for own in _rates(model)])
    late_h = _paid_h(model.prices, model.calendar, *records.overtime_s.T)
    return np.asarray(rates * np.bincount(records.overtime_crew, late_h, len(rates)))


def _paid_h(prices: Prices, calendar: Calendar, starts_s: Floats, ends_s: Floats) -> Floats:
    """The length of each stretch of time, where an hour with a premium counts so many times."""
    clocks_s = [0.0, *(edge_s % DAY_S for own in prices.premiums for edge_s in own.between_s)]
    edges_s = np.append(np.unique(DAY_S * np.arange(7)[:, None] + clocks_s), WEEK_S)
    weekday, clock_s = np.divmod(edges_s[:-1], DAY_S)
    factor = np.ones(len(clock_s))
    for premium in prices.premiums:
        from_s, to_s = premium.between_s
        holds = np.isin(weekday, premium.weekdays) & ((clock_s - from_s) % DAY_S < to_s - from_s)
        factor[holds] = np.maximum(factor[holds], premium.factor)
    extra_s = np.append(0.0, np.cumsum((factor - 1) * np.diff(edges_s)))

    def since_monday_s(moments_s: Floats) -> Floats:
        """The premiums that one forklift would have earned by then, had it never gone home."""
        first_s = DAY_S * calendar.weekday(np.array(0)) + calendar.start_s
        weeks, into_s = np.divmod(first_s + moments_s, WEEK_S)
        return np.asarray(weeks * extra_s[-1] + np.interp(into_s, edges_s, extra_s))

    return (ends_s - starts_s + since_monday_s(ends_s) - since_monday_s(starts_s)) / 3600
