"""From `[shift]` to a calendar, and an order file's times onto that calendar."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import ceil, nan
from typing import Any, TypeVar

import numpy as np

from analysis.wording import counted, listed, weekday_names
from routing.errors import InputError
from scenarios import limits
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile
from scenarios.exports.work.times import TimeKind, Times
from scenarios.keys.settings import CrewKeys, Settings, ShiftKeys, SiteHoursKeys
from scenarios.keys.zones import folded
from sim.calendar.days import WorkingDays
from sim.calendar.shifts import A_MONDAY, DAY_S, EVERY_DAY, WEEKDAYS, Calendar, Crew
from sim.columns import Floats, Ints
from sim.demand.arrivals import Rates, Replayed
from sim.model import Dispatch
from sim.trucks import FLEET

F = TypeVar("F", OrderFile, FlowFile)
Team = tuple[str, tuple[str, ...]]

ONE_SHIFT = ("start", "hours", "breaks")
"""The keys that `crews` replaces."""


@dataclass(frozen=True)
class Schedule:
    """The calendar of a run, and the scenario's files with their jobs timed on it."""

    calendar: Calendar
    file: OrderFile | None
    flow_files: Mapping[int, FlowFile]
    """By the number of each flow that has a file."""
    notes: list[str]


def calendar_of(shift: ShiftKeys) -> Calendar:
    """Check `[shift]` and return its calendar. `scheduled` sets the first day and the length."""
    weekdays = _weekdays(shift.weekdays, "shift") or EVERY_DAY
    if shift.crews is None:
        crews = [_crew(shift, "", weekdays, "shift")]
    else:
        if beside := [key for key in ONE_SHIFT if key in shift.model_fields_set]:
            raise InputError(
                f"shift.crews: each crew has its own {beside[0]}, so leave out shift.{beside[0]}"
            )
        if not 1 <= len(shift.crews) <= limits.CREWS:
            raise InputError(f"shift.crews: list from 1 to {limits.CREWS} crews")
        crews = []
        for number, given in enumerate(shift.crews, 1):
            key, name = f"shift.crews[{number}]", (given.name or "").strip() or f"crew {number}"
            if name.casefold() in (crew.name.casefold() for crew in crews):
                raise InputError(
                    f"{key}.name: {name!r:.40} is listed twice; a crew has one shift a day"
                )
            crew = _crew(given, name, _weekdays(given.weekdays, key) or weekdays, key)
            crews.append(replace(crew, truck=teams(shift).index(_team(given))))
    site_hours = (
        _shift(given, _weekdays(given.weekdays, f"shift.site_hours[{number}]") or weekdays)
        for number, given in enumerate(shift.site_hours or (), 1)
    )
    return Calendar(
        crews=tuple(crews),
        site_hours=tuple(site_hours),
        clock_starts_s=None if shift.clock_starts is None else clock_s(shift.clock_starts),
        closed=tuple(sorted({_ordinal(day) for day in shift.closed})),
        overtime_s=3600 * shift.overtime_h,
        finish_backlog=shift.finish_backlog,
    )


def teams(shift: ShiftKeys) -> list[Team]:
    """Return each truck type with each list of zones that its crews have, in the model's order."""
    return list(dict.fromkeys(map(_team, shift.crews or ()))) or [(FLEET, ())]


def _team(crew: CrewKeys) -> Team:
    return crew.truck or FLEET, tuple(dict.fromkeys(map(folded, crew.zones or ())))


def scheduled(
    given: Settings, calendar: Calendar, file: OrderFile | None, flow_files: Mapping[int, FlowFile]
) -> Schedule:
    """Settle the calendar's week, first day and length, and put the files' jobs on it.

    If the jobs have dates, the first day is that of the first shift in which one can be done.
    """
    shift, notes = given.shift, list[str]()
    first_day = A_MONDAY if shift.first_day is None else _ordinal(shift.first_day)
    read = [own.times for own in (file, *flow_files.values()) if own]
    if dated := [times for times in read if times.dated]:
        # Until the first day is known, dated times count from ordinal 0.
        late_clocks = {late[0] // DAY_S: late for times in dated for late in times.late_clocks}
        calendar = replace(calendar, first_day=0, late_clocks=tuple(late_clocks.values()))
        arrival_s = np.concatenate([_arrivals_s(times, calendar) for times in dated])
        if _files_tell_the_week(given, file):
            calendar = _with_their_week(shift, calendar, arrival_s, notes)
        first_s = np.array([min(_arrivals_s(times, calendar).min() for times in dated)])
        first_day = int(calendar.day_that_works(first_s)[0])
        if _crews_add_days(given, file) and len(dated) == len(read) and not shift.warm_up_hours:
            # Other crews than the site's may work on the evening of the first job.
            first_day = int(calendar.next_working(calendar.day_of(first_s))[0])
    elif shift.closed and shift.first_day is None:
        raise InputError("shift.closed: the orders have no dates, so shift.first_day is required")
    calendar = replace(calendar, first_day=first_day)
    file = file and _timed(file, file.book.first[:-1], calendar, notes)
    flows = {k: _timed(f, np.arange(len(f.book)), calendar, notes) for k, f in flow_files.items()}
    files = [own for own in (file, *flows.values()) if own]
    ends_s = [own.book.arrival_s.max() for own in files]
    if file:  # The days must last until the last order has been released.
        dispatch = Dispatch(waves_s=waves_s(given.dispatch.waves))
        ends_s.append(dispatch.released_s(file.book.arrival_s, calendar).max())
    if (last_s := max([0.0, *ends_s])) > (limits.DAYS + 7) * DAY_S:
        raise InputError(
            f"the times of {listed(list(dict.fromkeys(own.name for own in files)))} together span "
            f"{last_s // DAY_S:,.0f} days, over the limit of {limits.DAYS:,} days"
        )
    by_crews = replace(calendar, site_hours=(), clock_starts_s=calendar.start_s)
    each = (calendar, by_crews) if _crews_add_days(given, file) else (calendar,)
    needed = max(int(own.day_that_works(np.array([last_s]))[0]) for own in each) + 1
    calendar = replace(calendar, days=shift.days or needed)
    if len(calendar.working_days) == 0 or len(calendar.open.ends_s) == 0:
        start = WEEKDAYS[int(calendar.weekday(np.array(0)))]
        raise InputError(
            f"shift.days: there is no working day in {counted(calendar.days, 'day')} from {start}; "
            "see shift.first_day, shift.weekdays and shift.closed"
        )
    return Schedule(calendar, file, flows, notes)


def _timed(file: F, first: Ints, calendar: Calendar, notes: list[str]) -> F:
    """The file with its jobs on the calendar. `first` is each job's first row among the times."""
    times = file.times
    own = replace(calendar, first_day=0) if times.dated else calendar
    arrival_s = _arrivals_s(times, own)
    due_s = np.fmin.reduceat(_dues_s(times, arrival_s, own, notes), first)
    book = replace(file.book, arrival_s=np.minimum.reduceat(arrival_s, first), due_s=due_s)
    return replace(file, book=book.later(-calendar.first_day * DAY_S) if times.dated else book)


def _files_tell_the_week(given: Settings, file: OrderFile | None) -> bool:
    """Whether the scenario leaves its week open, and its orders, or all its moves, are files."""
    if given.shift.weekdays is not None or given.shift.days is not None:
        return False
    if file is not None:
        return file.times.dated
    return given.demand.orders_per_hour is None and all(f.file for f in given.pallets.flows)


def _crews_add_days(given: Settings, file: OrderFile | None) -> bool:
    """Whether crews may lengthen the run that `shift.site_hours` gives, as that adds no work."""
    generated = file is None and given.demand.orders_per_hour is not None
    generated |= not all(flow.file for flow in given.pallets.flows)
    return bool(given.shift.site_hours) and not (generated or given.shift.days)


def _with_their_week(
    shift: ShiftKeys, calendar: Calendar, arrival_s: Floats, notes: list[str]
) -> Calendar:
    """Give the weekdays that bring the files' work to each crew that has none of its own."""
    left_open = [crew.weekdays is None for crew in shift.crews or ()] or [True]
    hours_left_open = [own.weekdays is None for own in shift.site_hours or ()]
    always = replace(calendar, closed=())
    arriving = WorkingDays.by_arrival(always, arrival_s)
    doing = WorkingDays.by_shift(always, arrival_s)
    # Friday evening's orders do not make Saturday a working day, unless most orders come so.
    in_shift = arriving.of_job == doing.of_job
    if in_shift.mean() >= 0.5:
        doing = replace(arriving, sizes=in_shift)
    if not any(left_open + hours_left_open) or (week := doing.week) == EVERY_DAY:
        return calendar
    notes.append(
        f"The work comes on {weekday_names(week)}, so those days are "
        "worked and paid. shift.weekdays sets others."
    )
    crews, site_hours = (
        tuple(replace(c, weekdays=week) if is_open else c for c, is_open in zip(*own, strict=True))
        for own in ((calendar.crews, left_open), (calendar.site_hours, hours_left_open))
    )
    return replace(calendar, crews=crews, site_hours=site_hours)


def replayed(file: OrderFile | FlowFile, given: Settings) -> Replayed[Any]:
    """Wrap the jobs of a schedule's file as a source of demand for the simulation."""
    return Replayed(
        book=file.book,
        dates_only=file.times.dates_only,
        scattered=file.times.dates_only and file.export.decisions.keys.release == "spread",
        sets_days=given.shift.days is None,
        sets_week=not given.shift.has_weekdays,
        scale=given.demand.scale,
    )


def since_the_start_s(kind: TimeKind, times_s: Floats, calendar: Calendar) -> Floats:
    """Count a file's times from the time of day at which the calendar starts.

    Times with a date count from that time on the day with ordinal 0.
    """
    times_s = times_s + calendar.zero_s if kind == "seconds" else times_s - calendar.start_s
    if kind == "clock":  # Under a shift that crosses midnight, the small hours come last.
        closes_s = calendar.opens_s + calendar.span_s
        return np.where(times_s + DAY_S < closes_s, times_s + DAY_S, times_s)
    return times_s


def _arrivals_s(times: Times, calendar: Calendar) -> Floats:
    arrival_s = since_the_start_s(times.kind, times.arrival_s, calendar)
    days = (times.arrival_s[times.whole_day] // DAY_S).astype(np.int64)
    arrival_s[times.whole_day] = (
        calendar.hours_of(days)[0]
        if calendar.clock_starts_s is None
        else DAY_S * days + calendar.zero_s
    )
    return arrival_s


def _dues_s(times: Times, arrival_s: Floats, calendar: Calendar, notes: list[str]) -> Floats:
    """A date means the end of that day's last shift.

    A time of day means the next time that it comes on a working day.
    """
    if (due := times.due) is None:
        return np.full(len(arrival_s), nan)
    into_s = due.clock_s - calendar.start_s
    by_clock_s = arrival_s + (into_s - arrival_s) % DAY_S
    if tomorrow := int((np.isnan(due.day) & (by_clock_s - arrival_s > DAY_S / 2)).sum()):
        notes.append(
            "Due times earlier in the day than their order mean the next working day: "
            f"{counted(tomorrow, 'row')}."
        )
    clocked = np.isfinite(by_clock_s)
    days = calendar.day_of(by_clock_s[clocked])
    by_clock_s[clocked] += DAY_S * (calendar.next_working(days) - days)
    undated_s = np.where(np.isnan(due.seconds), by_clock_s, due.seconds + calendar.zero_s)
    due_s = np.where(np.isnan(due.day), undated_s, due.day * DAY_S + into_s)
    whole_day = np.isfinite(due.day) & (np.isnan(into_s) | due.dates_only)
    due_s[whole_day] = calendar.hours_of(due.day[whole_day].astype(np.int64))[1]
    return np.where(np.isinf(due_s), nan, due_s)


def _shift(given: ShiftKeys | CrewKeys | SiteHoursKeys, weekdays: tuple[int, ...]) -> Crew:
    shift_s = round(given.hours * 3600, 6)
    return Crew(start_s=clock_s(given.start), shift_s=shift_s, weekdays=weekdays)


def _crew(given: ShiftKeys | CrewKeys, name: str, weekdays: tuple[int, ...], key: str) -> Crew:
    crew = _shift(given, weekdays)
    start_s, shift_s = crew.start_s, crew.shift_s
    breaks = sorted(
        ((clock_s(b.start) - start_s) % DAY_S, b.minutes * 60, b.start) for b in given.breaks
    )
    free_from_s = 0.0
    for into_s, length_s, start in breaks:
        if into_s + length_s > shift_s:
            raise InputError(
                f"{key}.breaks: the break at {start} is not within the shift "
                f"({given.hours:g} h from {given.start})"
            )
        if into_s < free_from_s:
            raise InputError(f"{key}.breaks: the break at {start} overlaps another")
        free_from_s = into_s + length_s
    if sum(length_s for _, length_s, _ in breaks) >= shift_s:
        raise InputError(f"{key}.breaks: the breaks take up the whole shift")
    pauses = tuple((into_s, length_s) for into_s, length_s, _ in breaks)
    return replace(crew, name=name, breaks=pauses)


def waves_s(waves: list[str] | None) -> tuple[float, ...]:
    """Turn times such as "14:30" into seconds since midnight, in rising order and each once."""
    return tuple(sorted({clock_s(wave) for wave in waves or ()}))


def between_s(times: list[str]) -> tuple[float, float]:
    """Turn two times of day into seconds since midnight. The second may be the next day's."""
    from_s, to_s = map(clock_s, times)
    return from_s, to_s if to_s > from_s else to_s + DAY_S


def rates_of(
    per_hour: float | list[float], between: list[str] | None, key: str, calendar: Calendar
) -> Rates:
    """Return the rates of generated work, and check that a list has one for each of its hours."""
    hours_s, what = None, "a shift of {} hours"
    if between is not None:
        hours_s, what = _beside_the_shifts(between, calendar), "the {} hours of between"
    elif calendar.site_hours:
        what = "the {} hours from the first start to the last end of shift.site_hours"
    elif calendar.crews[0].name:
        what = "the {} hours from the earliest crew's start to the latest's end"
    if not isinstance(per_hour, list):
        return Rates((per_hour,), hours_s)
    first_s, last_s = hours_s or (0.0, calendar.span_s)
    if len(per_hour) != (hours := ceil((last_s - first_s) / 3600)):
        raise InputError(f"{key}: {len(per_hour)} rates for {what.format(hours)}")
    return Rates(tuple(per_hour), hours_s)


def _beside_the_shifts(between: list[str], calendar: Calendar) -> tuple[float, float]:
    """Hours on the date of the shifts, or on the one before or after if they overlap more so."""
    opens_s = calendar.opens_s
    from_s, to_s = (at_s - calendar.start_s - opens_s for at_s in between_s(between))

    def overlap_s(by_s: float) -> float:
        return max(min(to_s + by_s, calendar.span_s) - max(from_s + by_s, 0), 0)

    by_s = max((0.0, -DAY_S, DAY_S), key=overlap_s)
    return opens_s + from_s + by_s, opens_s + to_s + by_s


def _weekdays(names: list[str] | None, key: str) -> tuple[int, ...]:
    if names == []:
        raise InputError(f"{key}.weekdays: there is no working day")
    return tuple(sorted({WEEKDAYS.index(name) for name in names or ()}))


def _ordinal(text: str) -> int:
    return date.fromisoformat(text).toordinal()


def clock_s(text: str) -> float:
    """Return the seconds since midnight of a time such as 06:30."""
    return 3600.0 * int(text[:2]) + 60 * int(text[3:])
