"""The work that arrives in each hour of the week, and who is on duty then.

An array here has a row for each of the model's truck types, and a column for each hour from
Monday at midnight on.
"""

from math import inf

import numpy as np

from analysis.days.file_days import FileDays
from analysis.days.studied import cycle_in
from sim.calendar.shifts import DAY_S, Calendar
from sim.calendar.spans import Spans
from sim.columns import Floats, Ints
from sim.demand.arrivals import Replayed
from sim.model import Model
from sim.records.costs import paid_week
from sim.records.kpis import measured
from sim.records.tables import Records
from sim.trucks import Kind

HOURS = 7 * 24


def arrived_h(model: Model, records: Records) -> dict[str, Floats]:
    """Return the hours of work that a run's measured jobs bring, by the hour of their arrival.

    The jobs of `files` and the `generated` ones are kept apart, as they may cover different days.
    """
    sources, arrival_s = model.demand.sources, records.requests["arrival_s"]
    each = [sources.orders, *(flow.source for flow in sources.flows)]
    listed, source = np.array([isinstance(own, Replayed) for own in each]), np.zeros_like(arrival_s)
    source[len(records.book) : records.work.jobs] = records.pallets.flow
    listed, counted = listed[source.astype(np.int64)], measured(model, arrival_s)
    hour, work_h = _hour_of(model.calendar, arrival_s), _work_s(model, records) / 3600
    return {
        name: np.array([np.bincount(hour[own], of_type[own], HOURS) for of_type in work_h], float)
        for name, own in (("files", counted & listed), ("generated", counted & ~listed))
    }


def _work_s(model: Model, records: Records) -> Floats:
    """By type and request: the time that it takes, with its packing and both legs of a move.

    A batch is shared among its orders by their lines. What is not done in the measured time takes
    as long, for each line or pallet, as the rest of its kind.
    """
    trips, parts, requests = records.trips, records.parts, records.requests
    truck = np.repeat([crew.truck for crew in model.calendar.crews], model.staffing)
    truck, is_tour = truck[trips["forklift"] - 1], trips["kind"] == Kind.PICKING
    lines = np.bincount(parts["batch"], parts["lines"], 1)
    found = np.zeros((len(model.fleet.trucks), len(requests["kind"])))
    for number, work_s in enumerate(found):
        tours, others = (truck == number) & is_tour, (truck == number) & ~is_tour
        batch_s = np.bincount(trips["batch"][tours], trips["busy_s"][tours], len(lines))
        part_s = (batch_s / lines.clip(1))[parts["batch"]] * parts["lines"]
        work_s += np.bincount(parts["order"], part_s, len(work_s))
        work_s += np.bincount(trips["request"][others], trips["busy_s"][others], len(work_s))
    units = np.ones(found.shape[1])
    units[: len(records.book)] = records.book.line_counts
    whole = measured(model, requests["arrival_s"]) & (requests["done_s"] < model.measured_until_s)
    for kind in np.unique(requests["kind"][whole]):
        known, cut = (own & (requests["kind"] == kind) for own in (whole, ~whole))
        found[:, cut] = np.outer(found[:, known].sum(axis=1) / units[known].sum(), units[cut])
    return found


def usual_week_h(model: Model, arrived: dict[str, Floats]) -> Floats:
    """Return the mean work of each hour of the week, or NaN for one that the run does not cover.

    A day that stands for all others is repeated on each working day.
    """
    calendar, found = model.calendar, []
    days = np.arange(calendar.days)
    run = _whole_days(calendar, days[~np.isin(calendar.first_day + days, calendar.closed)])
    repeats = bool(model.prices.weekdays or not (model.demand.sources.files or calendar.weekly))
    for name, work_h in arrived.items():
        if work_h.any():
            spans = _exported(model) if name == "files" else run
            times = _by_hour(
                calendar, spans.within(model.warm_up_s or -inf, model.measured_until_s)
            )
            if repeats:
                work_h, times = _all_days_together(work_h), _all_days_together(times)
            seen = (times > 0) | work_h.any(axis=0)
            found.append(np.where(seen, work_h / times.clip(1), np.nan))
    week = np.nansum([0 * arrived["files"], *found], axis=0)
    if model.prices.weekdays:
        paid = paid_week(model)
        starts_s = 3600.0 * np.arange(HOURS) - paid.start_s
        return np.asarray(week * np.isin(paid.day_of(starts_s) % 7, model.prices.weekdays))
    return np.where(np.isnan(found).all(axis=0), np.nan, week) if found else week


def _exported(model: Model) -> Spans:
    """The time that the files cover, without holidays and the days of a few stragglers."""
    calendar, cycle, own = model.calendar, cycle_in(model), FileDays.of(model)
    assert own is not None
    days = np.arange(calendar.days)
    if model.demand.sources.files[0].sets_days:
        busy = own.days.numbers[~own.days.quiet]
        days = np.arange(busy[0], busy[-1] + 1)
    spans = _whole_days(calendar, days[~np.isin(calendar.first_day + days, cycle.calendar.closed)])
    if cycle.missing_jobs or len(days) > cycle.calendar.days:  # It begins or ends within a day.
        arrival_s = np.concatenate([book.arrival_s for book in own.books])
        first, last = (np.array([min(arrival_s), max(arrival_s)]) + calendar.start_s) // 3600
        return spans.within(3600 * first - calendar.start_s, 3600 * (last + 1) - calendar.start_s)
    return spans


def on_duty(model: Model) -> Floats:
    """Return how many are on duty in each hour of a week, on average. A break is no duty."""
    week = paid_week(model)
    found = np.zeros((len(model.fleet.trucks), HOURS))
    for count, crew, shifts in zip(model.staffing, week.crews, week.shifts, strict=True):
        found[crew.truck] += count * _by_hour(week, shifts)
        for into_s, length_s in crew.breaks:
            starts_s = shifts.starts_s + into_s
            found[crew.truck] -= count * _by_hour(week, Spans(starts_s, starts_s + length_s))
    return found.round(9)


def _whole_days(calendar: Calendar, days: Ints) -> Spans:
    starts_s = DAY_S * days - calendar.early_s
    return Spans(starts_s, starts_s + DAY_S)


def _all_days_together(by_hour: Floats) -> Floats:
    """Each hour gets the total of that hour of the day over the whole week."""
    return np.asarray(sum(np.roll(by_hour, 24 * day, axis=-1) for day in range(7)))


def _by_hour(calendar: Calendar, spans: Spans) -> Floats:
    """How many hours of these spans fall in each hour of the week."""
    first, last = (spans.starts_s.min(initial=0) // 3600, spans.ends_s.max(initial=0) // 3600)
    edges_s = 3600 * np.arange(first, last + 3) - calendar.start_s % 3600
    hours = np.diff(spans.passed_s(edges_s)) / 3600
    return np.bincount(_hour_of(calendar, edges_s[:-1]), hours, HOURS).astype(float)


def _hour_of(calendar: Calendar, moments_s: Floats) -> Ints:
    hours = ((moments_s + calendar.start_s + 1e-6) // 3600).astype(np.int64)
    return (hours + 24 * calendar.weekday(np.array(0))) % HOURS
