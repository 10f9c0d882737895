"""Which columns say when an order arrives, and when it is due."""

import re
from dataclasses import dataclass, replace

import numpy as np

from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.values import dates
from scenarios.orderfile.values.date_columns import EXCEL_DAYS
from scenarios.orderfile.values.kinds_of_cell import is_date, is_number, is_time_of_day
from scenarios.starting.evidence.export import Candidate, Export
from scenarios.starting.guesses import Answer

AS_ARRIVAL = {
    "released": 9,
    "created": 8,
    "ordered": 7,
    "": 6,
    "paid": 5,
    "started": 4,
    "picked": 3,
    None: 2,
    "shipped": 1,
    "due": 0,
}
"""How well each event stands for an order's arrival. "" is a plain date or time, None unknown."""
STANDS_IN = ("started", "picked", "shipped", "due")
RUN_ON = re.compile(r"1?[12]\d(0[1-9]|1[012])(0[1-9]|[12]\d|3[01])")
UNIX_S = (946_684_800, 2_524_608_000)
"""The years 2000 to 2049."""


@dataclass(frozen=True)
class When:
    """A column of dates, of times, or one of each."""

    event: str | None
    date: Candidate | None = None
    time: Candidate | None = None
    dated: bool = True

    @property
    def columns(self) -> list[Candidate]:
        return [column for column in (self.date, self.time) if column]

    def words(self) -> str:
        """Name the columns for the user, each with one of its values as an example."""
        return " with ".join(f"{c.header} ({next(iter(c.counts)):.30})" for c in self.columns)


def find_times(export: Export) -> None:
    """Choose the columns that say when an order arrives and when it is due."""
    found = whens(list(export.free()), export.taken.get("order"))
    if not {"date", "time"} & set(export.taken):
        _choose_arrival(export, found)
    elif export.is_open("date") and not export.taken["time"].share(is_date):
        _take_other_half(export, "date", [when.date for when in found])
    elif export.is_open("time") and _kind(export.taken["date"]) == "date":
        _take_other_half(export, "time", [when.time for when in found if not when.dated])
    arrival = [export.taken[name] for name in ("date", "time") if name in export.taken]
    dated = any(_kind(column) in ("date", "moment") for column in arrival)
    for due in (when for when in found if when.event == "due" and (dated or not when.dated)):
        free = not set(due.columns) & set(export.taken.values())
        if free and export.is_open("due") and export.is_open("due_time"):
            for name, column in zip(("due", "due_time"), due.columns, strict=False):
                export.take(name, column)
    if any(_is_unix(column) for column in arrival):
        export.guesses.add("orders.time_numbers", "unix", "seconds since 1970, in UTC")
    if (order := export.taken.get("order")) and any(_heads(column, order) for column in arrival):
        export.guesses.add("orders.fill_down", True, "times stand on an order's first row only")


def _take_other_half(export: Export, name: str, found: list[Candidate | None]) -> None:
    """Beside the date or time that the user has named, only a header's plain word will do."""
    for column in [c for c in found if c and c.match(name) >= Match.LIKELY][:1]:
        export.take(name, column)


def _choose_arrival(export: Export, found: list[When]) -> None:
    found = [w for w in found if all(export.is_open(name) for name in _fields(w))]
    found = [w for w in found if w.dated or w.event != "due"]

    def weight(when: When) -> float:
        order = export.taken.get("order")
        blank = max(0 if order and _heads(c, order) else 1 - c.filled for c in when.columns)
        blank *= not export.guesses.orders.fill_down
        return AS_ARRIVAL[when.event] + 10 * when.dated + 1.5 * bool(when.time) - 20 * blank

    ranked = sorted(found, key=lambda when: -weight(when))
    if not any(when.dated for when in ranked):
        _ask_about_unreadable(export, [column for when in found for column in when.columns])
    if not ranked:
        return
    best = ranked[0]
    margin = 2 if best.event is None else 0.5
    rivals = [
        w for w in ranked[1:] if weight(w) > weight(best) - margin and _days(w) != _days(best)
    ]
    if rivals:
        answers = [Answer(when.words(), _keys(when, export)) for when in [best, *rivals[:3]]]
        export.guesses.ask("When does an order arrive, ready to be picked?", answers)
        export.taken |= _fields(best)
        return
    unset = {f"{export.key}.{name}": "" for name in ("date", "time") if export.is_open(name)}
    export.guesses.rivals["arrival"] = [
        unset | _keys(when, export) for when in ranked[1:] if when.dated and when.event != "due"
    ]
    others = [when.columns[0] for when in ranked[1:3] if when.event not in ("due", "shipped")]
    for name, column in _fields(best).items():
        export.take(name, column, others if column is best.columns[0] else ())
    if best.event in STANDS_IN and not (best.time and best.event in ("picked", "shipped")):
        # Of those two the reader warns by itself.
        export.guesses.offers.append(
            f"No column says when orders arrive, so {best.columns[0].header} stands in, although "
            f"it seems to say when they are {best.event}. Waits and lead times count from then."
        )


def _fields(when: When) -> dict[str, Candidate]:
    return {name: c for name, c in (("date", when.date), ("time", when.time)) if c}


def _keys(when: When, export: Export) -> dict[str, str]:
    return {f"{export.key}.{name}": column.header for name, column in _fields(when).items()}


def _ask_about_unreadable(export: Export, read: list[Candidate]) -> None:
    """Without its dates, a month of orders would fall in one shift."""

    def may_be_dates(column: Candidate) -> bool:
        if column in read or len(column.counts) < 2 or _event(column) == "unrelated":
            return False
        said = column.match("date") or (column.match("time") and column.share(is_number) < 0.5)
        return bool(said) or (not vocabulary.matches(column.header) and _is_run_on(column))

    unread = next(filter(may_be_dates, export.free()), None)
    if unread and export.is_open("date") and export.named["time"] is None:
        export.guesses.ask(
            f"The values of {unread.header} ({unread.examples}) are no dates that can be read. "
            "Export them as 2026-03-13, or all orders will fall in one day.",
            [Answer("They do fall in one day", {f"{export.key}.date": ""})],
        )


def _is_run_on(column: Candidate) -> bool:
    """As 260313, which could be several dates or a plain number."""
    return column.share(RUN_ON.fullmatch) == 1 and len(column.counts) < 400


def whens(among: list[Candidate], order: Candidate | None) -> list[When]:
    """Return the dates and times among these columns, each with the event that it records.

    An order arrives once, so a time that differs from line to line is that of their picking.

    Where each order is one line, so is a plain time beside the name of an operator, unless
    another column is headed as the time of picking.
    """
    found = _paired(among, order)
    single = order is None or len(order.counts) == len(order.rows)
    signed = single and any(column.match("operator") >= Match.LIKELY for column in among)
    signed &= all(when.event != "picked" for when in found)

    def is_of_picks(time: Candidate) -> bool:
        return (signed and time.timed) or bool(order and differs_by_line(time, order))

    return [
        replace(when, event="picked")
        if not when.event and when.time and is_of_picks(when.time)
        else when
        for when in found
    ]


def differs_by_line(column: Candidate, order: Candidate) -> bool:
    """Whether a column of times often differs between the lines of one order."""
    orders, rows = len(order.sample.texts), len(order.rows)
    pairs = np.unique(order.sample.codes * len(column.sample.texts) + column.sample.codes)
    filled = min(order.filled, column.filled) > 0.8
    return filled and column.timed and len(pairs) - orders > max((rows - orders) / 3, 2)


def _paired(among: list[Candidate], order: Candidate | None) -> list[When]:
    kinds = {column: _kind(column) for column in among}
    events = {column: _event(column) for column, kind in kinds.items() if kind}
    columns = [column for column, event in events.items() if event != "unrelated"]
    clocks = [c for c in columns if kinds[c] in ("clock", "number")]
    found = [When(events[c], time=c) for c in columns if kinds[c] == "moment"]
    days = [column for column in columns if kinds[column] == "date"]
    if order:  # A date that differs from line to line is the goods'.
        days = [c for c in days if events[c] is not None or _is_the_orders(c, order)] or days
    pairs = sorted(
        ((date, clock) for date in days for clock in clocks),
        key=lambda pair: (
            events[pair[0]] != events[pair[1]],
            abs(pair[1].number - pair[0].number - 0.9),
        ),
    )
    for date, clock in pairs:
        ours, theirs = events[date], events[clock]
        vague = not ours or not theirs or {ours, theirs} <= {"released", "created", "ordered"}
        fits = ours == theirs or (vague and "due" not in (ours, theirs))
        if fits and date in days and clock in clocks and _may_be_clock(clock):
            found.append(
                When(ours or theirs or ("" if "" in (ours, theirs) else None), date, clock)
            )
            days.remove(date)
            clocks.remove(clock)
    found += [When(events[date], date) for date in days]
    # Bare numbers are seconds since the start only under a plain header, not under Pick time.
    plain = [c for c in clocks if max(c.match("time"), c.match("due")) >= Match.LIKELY]
    alone = [c for c in clocks if kinds[c] == "clock" or (c in plain and events[c] != "picked")]
    return found + [When(events[clock], time=clock, dated=False) for clock in alone]


def _event(column: Candidate) -> str | None:
    plain = max(column.match("date"), column.match("time")) > Match.NONE
    return vocabulary.event(column.header) or ("" if plain else None)


def _kind(column: Candidate) -> str | None:
    """`date`, `clock`, `moment` for both in one, or `number` under a header of times."""
    said = max(column.match(name) for name in ("date", "time", "due", "due_time"))
    share = 0.6 if said >= Match.LIKELY else 0.9
    if column.share(lambda text: is_date(text) or dates.NO_DATE.fullmatch(text)) > share:
        clocks = (dates.split(text)[1] for text in column.counts)
        return "moment" if any(re.search("[1-9]", clock[:8]) for clock in clocks) else "date"
    if column.share(is_time_of_day) > share:
        brief = column.share(lambda text: re.match(r"0?0:", dates.split(text)[1])) > 0.95
        return None if brief and len(column.counts) > 1 else "clock"
    hinted = said or vocabulary.event(column.header) in ("created", "released", "picked")
    if not hinted or column.share(is_number) < 0.9:
        return None
    if _is_unix(column):
        return "moment"
    if column.share(lambda text: EXCEL_DAYS[0] <= _number(text) <= EXCEL_DAYS[1]) > 0.99:
        if column.share(str.isdecimal) < 1:
            return "moment"
        if said:  # Under any other header, whole numbers of five digits may be anything.
            return "date"
    timely = max(column.match(name) for name in ("time", "due", "due_time"))
    return "number" if timely else None


def _may_be_clock(column: Candidate) -> bool:
    """As 630, 063000, 6.30 or Excel's part of a day; not as the seconds that a pick took."""
    if column.share(is_time_of_day):
        return True
    digits = column.share(lambda text: re.fullmatch(r"[012]?\d([0-5]\d){1,2}|0+", text)) > 0.95
    dotted = column.share(lambda text: re.fullmatch(r"[012]?\d([.,][0-5]\d?)?", text)) > 0.95
    parts = column.share(lambda text: 0 <= _number(text) < 1) > 0.95
    return digits or parts or (dotted and column.share(str.isdecimal) < 0.9)


def _is_unix(column: Candidate) -> bool:
    def fits(text: str) -> bool:
        return any(UNIX_S[0] <= _number(text) / unit <= UNIX_S[1] for unit in (1, 1000))

    return column.share(fits) > 0.99


def _number(text: str) -> float:
    return float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d+)?", text, re.ASCII) else -1


def _days(when: When) -> set[object]:
    first = when.columns[0]
    return {frozenset(dates.readings(dates.split(text)[0]).values()) for text in first.counts}


def _is_the_orders(column: Candidate, order: Candidate) -> bool:
    return _heads(column, order) or order.determines(column)


def _heads(column: Candidate, order: Candidate) -> bool:
    """Whether it is filled on each order's first row, and mostly blank below."""
    filled, names = column.sample.where(bool), order.sample
    first = (np.diff(names.codes, prepend=-1) != 0) & names.where(bool)
    return bool((~first).any() and filled[first].mean() > 0.9 and filled[~first].mean() < 0.1)
