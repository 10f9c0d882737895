"""Words that many sentences share: counts, shares, times, days and fleets."""

from collections.abc import Mapping, Sequence
from math import floor, log10

import numpy as np

from sim.calendar.shifts import MONTHS, WEEKDAYS, Calendar
from sim.model import Model
from sim.trucks import FLEET, TruckType

NOTHING = "n/a"
FEW_CREWS = 3
"""More crews than this are left to a table, and a sentence counts them by type."""


class Method(str):
    """A note on how a result was got. Such notes are told last."""


class Urgent(str):
    """A note that a notebook shows beside the answer, while it folds the others away."""


STATE_NAMES = {"entering": "entering aisles", "queueing": "queueing to unload"}


def counted(count: float, noun: str) -> str:
    """Return a count with its noun in the singular or plural, as in "1 order" or "1,200 orders"."""
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def percent(share: float | None) -> str:
    """Write a share in whole percent, but with a decimal where it is near to none or all."""
    if share is None:
        return NOTHING
    return f"{share:.0%}" if 0.0995 < abs(share) < 0.9 or share in (0, 1) else f"{share:.1%}"


def duration(seconds: float | None) -> str:
    """Write a time in the unit that suits it, such as "45 s", "12.5 min" or "3.2 h"."""
    if seconds is None:
        return NOTHING
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"


def significant(value: float, digits: int = 2) -> str:
    """Write a number to about so many significant digits, and never with an exponent."""
    decimals = max(0, digits - 1 - floor(log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"


def time_of_day(since_midnight_s: float) -> str:
    """Write a time of day, such as "06:30"."""
    minutes = round(since_midnight_s / 60) % 1440
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def clock(calendar: Calendar, time_s: float) -> str:
    """Return the time of day at a moment of the run."""
    return time_of_day(calendar.start_s + time_s)


def weekday_names(weekdays: Sequence[int]) -> str:
    """Name some rising weekdays, as in "Mon to Fri" or "Mon, Wed and Sat"."""
    names = [WEEKDAYS[day].title() for day in weekdays]
    in_a_row = len(names) > 2 and weekdays[-1] - weekdays[0] == len(names) - 1
    return f"{names[0]} to {names[-1]}" if in_a_row else listed(names)


def months_name(months: Sequence[int]) -> str:
    """Name some rising months, counted from 0, as in "Jan to Oct and Dec"."""
    names: list[str] = []
    for run in np.split(np.array(months), np.flatnonzero(np.diff(months) > 1) + 1):
        own = [MONTHS[month].title() for month in run]
        names += [f"{own[0]} to {own[-1]}"] if len(own) > 2 else own
    return listed(names)


def day_name(calendar: Calendar, day: int) -> str:
    """Name a day by its date, or else by its number, with the weekday where that matters."""
    weekday = WEEKDAYS[int(calendar.weekday(np.array(day)))].title()
    if when := calendar.date_of(day):
        return f"{weekday} {when.isoformat()}"
    return f"{weekday}, day {day + 1}" if calendar.weekly else f"day {day + 1}"


def fleet_name(model: Model) -> str:
    """Name a fleet by its size and its crews, as in "5 forklifts (early 5, late 3)"."""
    return _with_walkers(model, counted(model.trucks, "forklift")) + _crews(model)


def fleet_size(model: Model) -> str:
    """Name a fleet where the noun is understood, as in "5 (early 5, late 3)"."""
    return fleet_name(model) if model.on_foot else f"{model.trucks:,}{_crews(model)}"


def _with_walkers(model: Model, trucks: str, on_foot: int = 0) -> str:
    if not (count := on_foot or model.on_foot):
        return trucks
    walkers = f"{count:,} {'person' if count == 1 else 'people'} on foot"
    return f"{trucks} and {walkers}" if model.trucks else walkers


def _crews(model: Model) -> str:
    pairs = zip(model.calendar.crews, model.staffing, strict=True)
    crews = ", ".join(f"{crew.name} {count}" for crew, count in pairs)
    return f" ({crews})" if len(model.staffing) > 1 else ""


def trucks_name(model: Model) -> str:
    """The trucks that the site needs, by type where it has types, and its people on foot."""
    by_type = model.trucks_by_type
    size = counted(sum(by_type.values()), "forklift")
    return _with_walkers(
        model, f"{size} ({types_name(by_type)})" if set(by_type) - {FLEET} else size
    )


def types_name(by_type: Mapping[str, int]) -> str:
    """Count trucks or people by their types, as in "5 of type vna and 2 of type reach"."""
    return listed([f"{count} of type {name}" for name, count in by_type.items()])


def brief_name(model: Model) -> str:
    """Name a fleet by its crews if they are few, and otherwise by its truck types."""
    return fleet_name(model) if len(model.staffing) <= FEW_CREWS else trucks_name(model)


def needs_name(model: Model) -> str:
    """Count what a fleet needs, as in "7 trucks: 5 of type vna and 2 of type reach"."""
    by_type, trucks = model.people_by_type, sum(model.trucks_by_type.values())
    size = _with_walkers(model, counted(trucks, "truck"), sum(by_type.values()) - trucks)
    return f"{size}: {types_name(by_type)}" if len(by_type) > 1 else size


def team_name(model: Model, truck: TruckType) -> str:
    """Name a truck type with any zones that it keeps to, as in "walker in shelving and cage"."""
    zones = listed([model.zones[zone].name for zone in truck.zones])
    return f"{truck.name} in {zones}" if zones else truck.name


def hours_name(model: Model) -> str:
    """Return what the hours of all the crews together are called."""
    return "person-hours" if model.on_foot else "forklift-hours"


def money(model: Model, amount: float, digits: int = 0) -> str:
    """Write an amount with the scenario's currency if it names one, as in "41,714 EUR"."""
    return f"{amount:,.{digits}f} {model.prices.currency}".strip()


def kind_name(kind: str) -> str:
    """Return the plural noun for the jobs of a kind of work, such as "orders" or "put-aways"."""
    return "orders" if kind == "picking" else f"{kind}s"


def listed(names: list[str]) -> str:
    """Join names as a sentence would, as in "a, b and c"."""
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def first_few(names: list[str], most: int = 5) -> str:
    """List the first names and count the rest, as in "a, b, c, d, e and 12 others"."""
    others = [counted(len(names) - most, "other")] if len(names) > most else []
    return listed([*names[:most], *others])
