"""Which columns say when an order arrives, when it is due, and when and by whom it was picked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from scenarios.exports import vocabulary
from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.mapping.identity import on_first_rows
from scenarios.exports.questions import Reply
from scenarios.exports.values.dates import NO_DATE, is_date, is_time_of_day, split
from scenarios.exports.values.moments import EXCEL_DAYS, PAIRS, UNIX_S, UNIX_UNITS
from scenarios.exports.values.numbers import is_number, roughly
from scenarios.exports.vocabulary import LIKELY, SURE

STAND_INS = ("due", "shipped", None, "picked", "started", "paid")
AS_ARRIVAL = (*STAND_INS, "", "ordered", "created", "released")
"""The events that may stand for an arrival, the worst first. "" is a plain date or time."""
OF_ARRIVAL = {"released", "created", "ordered"}


@dataclass(frozen=True)
class When:
    """A column of dates, of times, or one of each, and the event that it records."""

    event: str | None
    date: Profiled | None = None
    time: Profiled | None = None
    dated: bool = True

    @property
    def columns(self) -> list[Profiled]:
        return [column for column in (self.date, self.time) if column]

    def fields(self, name: str) -> dict[str, Profiled]:
        """Return these columns by their fields, as the moment of this name in `PAIRS`."""
        return {f: own for f, own in zip(PAIRS[name], (self.date, self.time), strict=True) if own}

    def answer(self, file: MappedFile) -> Reply:
        """Return the answer that takes these columns for the arrival."""
        words = (f"{own.header} ({next(iter(own.counts)):.30})" for own in self.columns)
        return Reply(" with ".join(words), file.keys(date=self.date, time=self.time))


def find_times(file: MappedFile) -> list[Reply]:
    """Choose the columns of times and the operator's. Return the other choices for the arrival."""
    said, logged = file.settled(*PAIRS["time"]), file.settled(*PAIRS["picked"])
    found = _whens(file, [own for own in [*file.free(), *said] if own not in logged])

    def may_arrive(when: When) -> bool:
        free = all(own in said or file.is_open(f) for f, own in when.fields("time").items())
        return free and (when.dated or when.event != "due")

    ranked = sorted(filter(may_arrive, found), key=lambda when: -_as_arrival(when, file))
    if said:  # The other half of a date or a time that the user has named.
        for when in [when for when in found if set(said) < set(when.columns)]:
            _take(file, "time", when)
    elif ranked:
        _choose_arrival(file, ranked)
    if not any(when.dated for when in ranked) and "" not in map(file.headers.get, PAIRS["time"]):
        for field in PAIRS["time"]:  # The reader then names the cells that are no dates.
            file.take_called(field, lambda own: not any(own in when.columns for when in found))
    arrival = file.settled(*PAIRS["time"])
    _find_due(file, found, dated=any(_kind(own) in ("date", "moment") for own in arrival))
    _find_log(file, [when for when in found if when.event == "picked" and when.time])
    if (order := file.get("order")) and any(_heads(own, order) for own in arrival):
        file.decisions.decide("fill_down", True, "times stand on an order's first row only")
    if (date := file.get("date")) and date.filled < 0.5 and on_first_rows(date, file):
        file.decisions.decide("fill_down", True, f"{date.header} stands on a day's first row only")
    others = (when for when in ranked if when.dated and when.event != "due")
    return [when.answer(file) for when in others if when.columns[-1] not in arrival]


def _find_due(file: MappedFile, found: list[When], *, dated: bool) -> None:
    """A due date is of no use where the arrivals have no dates."""
    for when in [w for w in found if w.event == "due" and set(w.columns) <= set(file.free())][:1]:
        usable = dated or not when.dated or when.columns[0].header == "due"
        if usable and all(map(file.is_open, PAIRS["due"])):
            for field, column in zip(PAIRS["due"], when.columns, strict=False):
                file.take(field, column)


def _take(file: MappedFile, name: str, when: When, rivals: Sequence[When] = ()) -> None:
    for field, column in when.fields(name).items():
        file.take(field, column, [own.columns[-1] for own in rivals if column is when.columns[-1]])


def _as_arrival(when: When, file: MappedFile) -> float:
    order = file.get("order")
    blank = max(0 if order and _heads(own, order) else 1 - own.filled for own in when.columns)
    merit = AS_ARRIVAL.index(when.event) + 10 * when.dated + 1.5 * bool(when.time)
    return merit if file.decisions.keys.fill_down else merit - 20 * blank


def _choose_arrival(file: MappedFile, ranked: list[When]) -> None:
    def days(when: When) -> set[str]:
        return {split(text)[0] for text in when.columns[0].counts}

    best, *others = ranked
    least = _as_arrival(best, file) - (2 if best.event is None else 0.5)
    if rivals := [w for w in others if _as_arrival(w, file) > least and days(w) != days(best)]:
        answers = [when.answer(file) for when in [best, *rivals[:3]]]
        file.ask("When does an order arrive, ready to be picked?", answers)
    else:
        rivals = [when for when in others[:2] if when.event not in ("due", "shipped", "picked")]
        _take(file, "time", best, rivals)


def _find_log(file: MappedFile, times: list[When]) -> None:
    """A time for each line beats one for a whole order."""
    order = file.get("order")

    def merit(when: When) -> tuple[float, bool]:
        return when.columns[-1].match("picked"), _differs_by_line(when.columns[-1], order)

    if times and file.is_open("picked"):
        best = max(times, key=merit)
        _take(file, "picked", best, [when for when in times if merit(when) == merit(best)])
    if file.get("picked"):
        # Where a header occurs twice, the first person made the task and the second did it.
        called = file.called("operator")
        people = [own for own in called if not own.timed and f"{own.header} (2)" not in file.all]
        for first in people[:1]:
            alike = (own for own in people if own.match("operator") == first.match("operator"))
            file.take("operator", first, [own for own in alike if not own.same_as(first)])


def _whens(file: MappedFile, among: list[Profiled]) -> list[When]:
    """An order arrives once, so a time that differs from line to line is that of their picking.

    Where each order is one line, so is a plain time beside the name of an operator, unless another
    column is headed as the time of picking.
    """
    order, found = file.get("order"), _paired(among, file.get("order"))
    single = order is None or len(order.counts) == len(order.rows)
    signed = single and any(column.match("operator") >= LIKELY for column in among)
    signed &= not file.get("picked") and all(when.event != "picked" for when in found)

    def is_of_picks(time: Profiled) -> bool:
        return (signed and time.timed) or (not file.get("picked") and _differs_by_line(time, order))

    return [
        replace(w, event="picked") if not w.event and w.time and is_of_picks(w.time) else w
        for w in found
    ]


def _differs_by_line(column: Profiled, order: Profiled | None) -> bool:
    if order is None:
        return False
    orders, rows = len(order.sample.texts), len(order.rows)
    filled = min(order.filled, column.filled) > 0.8
    return filled and column.timed and order.pairs(column) - orders > max((rows - orders) / 3, 2)


def _paired(among: list[Profiled], order: Profiled | None) -> list[When]:
    kinds = {column: _kind(column) for column in among}
    events = {c: event for c, kind in kinds.items() if kind and (event := _event(c)) != "unrelated"}
    clocks = [column for column in events if kinds[column] in ("clock", "number")]
    days = [column for column in events if kinds[column] == "date"]
    found = [When(events[column], time=column) for column in events if kinds[column] == "moment"]
    if order:  # A date that differs from line to line is the goods'.
        own = [c for c in days if events[c] is not None or _heads(c, order) or order.determines(c)]
        days = own or days

    def distance(pair: tuple[Profiled, Profiled]) -> tuple[bool, float, float]:
        date, clock = pair
        apart = abs(clock.number - date.number - 0.9)
        return events[date] != events[clock], -clock.match("picked"), apart

    for date, clock in sorted(((date, clock) for date in days for clock in clocks), key=distance):
        ours, theirs = events[date], events[clock]
        vague = not ours or not theirs or {ours, theirs} <= OF_ARRIVAL
        fits = ours == theirs or (vague and "due" not in (ours, theirs))
        if fits and date in days and clock in clocks and _may_be_clock(clock):
            found.append(When(max(ours, theirs, key=lambda e: (bool(e), e == "")), date, clock))
            days.remove(date)
            clocks.remove(clock)
    # Bare numbers are seconds since the start only under a plain header, not under Pick time.
    found += [When(events[date], date) for date in days]
    for clock in clocks:
        plain = max(clock.match("time"), clock.match("due")) >= LIKELY and events[clock] != "picked"
        if plain or kinds[clock] == "clock":
            found.append(When(events[clock], time=clock, dated=False))
    return found


def _event(column: Profiled) -> str | None:
    for name, pair in PAIRS.items():
        if max(map(column.match, pair)) > SURE:  # A system's profile says so.
            return "released" if name == "time" else name
    plain = any(map(column.match, PAIRS["time"]))
    return vocabulary.event(column.header) or ("" if plain else None)


def _kind(column: Profiled) -> str | None:
    """`date`, `clock`, `moment` for both in one, or `number` under a header of times."""
    said = max(column.match(field) for pair in PAIRS.values() for field in pair)
    share = 0.4 if said >= LIKELY else 0.9
    if column.share(lambda t: is_date(t) or NO_DATE.fullmatch(split(t)[0])) > share:
        clocks = (split(text)[1] for text in column.counts)
        return "moment" if any(re.search("[1-9]", clock[:8]) for clock in clocks) else "date"
    if column.share(is_time_of_day) > share:
        brief = column.share(lambda text: re.match(r"0?0:", split(text)[1])) > 0.95
        return None if brief and said < SURE else "clock"
    if not (said or _event(column) in (*OF_ARRIVAL, "picked")) or column.share(is_number) < 0.9:
        return None
    unix = column.share(lambda t: any(UNIX_S[0] <= roughly(t) / n <= UNIX_S[1] for n in UNIX_UNITS))
    if unix > 0.99:
        return "moment" if said or _event(column) != "ordered" else None
    if column.share(lambda text: EXCEL_DAYS[0] <= roughly(text) <= EXCEL_DAYS[1]) > 0.99:
        if column.share(str.isdecimal) < 1:
            return "moment"
        if said:  # Under any other header, whole numbers of five digits may be anything.
            return "date"
    return "number" if any(map(column.match, ("time", "due", "due_time", "picked"))) else None


def _may_be_clock(column: Profiled) -> bool:
    """As 630, 063000, 6.30 or Excel's part of a day; not as the seconds that a pick took."""
    digits = column.share(lambda text: re.fullmatch(r"[012]?\d([0-5]\d){1,2}|0+", text)) > 0.95
    dotted = column.share(lambda text: re.fullmatch(r"[012]?\d([.,][0-5]\d?)?", text)) > 0.95
    parts = column.share(lambda text: 0 <= roughly(text) < 1) > 0.95
    dotted &= column.share(str.isdecimal) < 0.9
    return bool(column.share(is_time_of_day)) or digits or parts or dotted


def _heads(column: Profiled, order: Profiled) -> bool:
    """Whether it is filled on each order's first row, and mostly blank below."""
    filled, names = column.sample.where(bool), order.sample
    first = (np.diff(names.codes, prepend=-1) != 0) & names.where(bool)
    both = first.any() and not first.all()
    return bool(both and filled[first].mean() > 0.9 and filled[~first].mean() < 0.1)
