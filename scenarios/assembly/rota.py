"""From `[rota]` to the rules of a rota, and from a rota to the keys of a scenario."""

from collections.abc import Sequence

from analysis.rota.rotas import LONGEST_WITHOUT_BREAK_S, Crews, Rules
from analysis.wording import team_name, time_of_day, weekday_names
from routing.errors import InputError
from scenarios import limits
from scenarios.assembly.built import Built
from scenarios.assembly.schedule import ONE_SHIFT, between_s
from scenarios.keys.check import naming
from scenarios.keys.overrides import Document
from scenarios.keys.values import Section
from sim.calendar.shifts import WEEKDAYS, Crew
from sim.trucks import FLEET


def rules_of(built: Built) -> Rules:
    """Check `[rota]`, and return what it allows."""
    given = built.settings.rota
    rules = Rules(
        lengths_s=tuple(sorted({round(3600 * hours, 6) for hours in given.hours})),
        break_s=60 * given.break_min,
        most_shifts=given.most_shifts,
        between_s=between_s(given.between) if given.between else None,
        most_crews=limits.CREWS,
    )
    with naming(built.name):
        if not given.hours:
            raise InputError("rota.hours: allows no length of shift; list some, as in [4, 8]")
        for length_s in rules.lengths_s:
            if LONGEST_WITHOUT_BREAK_S < length_s <= rules.break_s:
                raise InputError(
                    f"rota.break_min: a break of {given.break_min:g} min takes up a whole shift "
                    f"of {length_s / 3600:g} h"
                )
        if given.between and not rules.shifts:
            raise InputError(
                f"rota.between: no shift of {min(given.hours):g} h (rota.hours) that starts on a "
                f"whole hour fits between {' and '.join(given.between)}"
            )
    return rules


def with_crews(built: Built, crews: Crews) -> Built:
    """Return the scenario with these crews in place of its own, and with the very same work."""
    shift, calendar = built.settings.shift, built.model.calendar
    kept = {k: v for k, v in built.document.get("shift", {}).items() if k not in ONE_SHIFT}
    kept.pop("crews", None)
    if not shift.site_hours:
        # Weekdays that are left open stay so, since the files may be what tells them.
        fields = {"start", "hours", "weekdays"} if shift.crews else {"start", "hours"}
        given: Sequence[Section] = shift.crews or [shift]
        each = [own.model_dump(include=fields, exclude_none=True) for own in given]
        kept["site_hours"] = [own for k, own in enumerate(each) if own not in each[:k]]
    # Where days open at different times, orders with only a date go on arriving at each day's own.
    shifts, week = calendar.site.crews, {day for own in calendar.site.crews for day in own.weekdays}
    opens_s = {min(own.start_s for own in shifts if day in own.weekdays) for day in week}
    if shift.clock_starts is None and len(opens_s) == 1:
        kept["clock_starts"] = time_of_day(*opens_s)
    changes = {"shift": kept | {"crews": [_written(built, *own, week) for own in crews]}}
    if "forklifts" in (fleet := built.document.get("fleet", {})):
        changes["fleet"] = {key: value for key, value in fleet.items() if key != "forklifts"}
    return built.variant(changes)


def _written(built: Built, crew: Crew, people: int, week: set[int]) -> Document:
    model, weekdays = built.model, [day for day in crew.weekdays if day in week] or crew.weekdays
    truck, start = model.fleet.trucks[crew.truck], time_of_day(crew.start_s)
    name = [team_name(model, truck)] if len(model.fleet.trucks) > 1 else []
    name += [f"{start}-{time_of_day(crew.start_s + crew.shift_s)}"]
    name += [] if set(weekdays) == week else [weekday_names(weekdays)]
    breaks = ((time_of_day(crew.start_s + into_s), own_s / 60) for into_s, own_s in crew.breaks)
    return {
        "name": crew.name or " ".join(name),
        "start": start,
        "hours": _plain(crew.shift_s / 3600),
        "weekdays": [WEEKDAYS[day] for day in weekdays],
        "forklifts": people,
        **({} if truck.name == FLEET else {"truck": truck.name}),
        **({"zones": [model.zones[zone].name for zone in truck.zones]} if truck.zones else {}),
        "breaks": [{"start": at, "minutes": _plain(minutes)} for at, minutes in breaks],
    }


def _plain(number: float) -> float:
    return number if number % 1 else int(number)
