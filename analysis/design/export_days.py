"""Which days an export's orders stand for. It is seldom cut where working days begin and end."""

from dataclasses import replace

import numpy as np

from sim.calendar import DAY_S, Calendar
from sim.demand import Replayed
from sim.orders import Ints, joined

QUIET = 0.1
"""A day with a smaller share of the usual orders is taken as not worked."""
CUT_SHARE, CUT_ORDERS = 0.25, 10
"""Hours that bring so much on other days, and nothing on the first or last, were not exported."""


def day_of(calendar: Calendar, demand: Replayed) -> Ints:
    """A day's orders are those of its date, or until the end of its night shift."""
    early_s = 0 if demand.dates_only else min(calendar.start_s, DAY_S - calendar.span_s)
    return ((demand.book.arrival_s + early_s) // DAY_S).astype(np.int64)


def quiet(a_day: Ints) -> np.ndarray:
    return np.asarray(a_day < QUIET * a_day[a_day > 0].mean())


def days_covered(calendar: Calendar, demand: Replayed) -> tuple[int, int]:
    """The first day, and how many. Orders outside them wrap round to the other end."""
    day = day_of(calendar, demand)
    first = int(day.min())
    a_day = np.bincount(day - first)
    if demand.sets_week:  # A straggler before or after the rest brings no day of hours.
        busy = np.flatnonzero(~quiet(a_day))
        if busy[-1] - busy[0] + 1 < len(a_day):
            return first + int(busy[0]), int(busy[-1] - busy[0] + 1)
    # An export cut from noon to noon has two half days, which make one if the same crews work both.
    ends_earlier = np.ptp(demand.book.arrival_s) < (len(a_day) - 1) * DAY_S
    opening, closing = calendar.works(np.array([first, day.max()])).T
    between = a_day[1:-1][a_day[1:-1] > 0]
    if len(a_day) == 2:
        halves = (opening == closing).all() or not (opening.any() and closing.any())
    else:
        small = len(between) and a_day[0] + a_day[-1] < 1.5 * np.median(between)
        halves = small and (opening == closing).all()
    return first, len(a_day) - bool(ends_earlier and halves and not demand.dates_only)


def with_whole_days(calendar: Calendar, demand: Replayed) -> Replayed:
    """Where the first or the last day is cut short, its missing hours copy a typical day's."""
    first, count = days_covered(calendar, demand)
    a_day = np.bincount((day_of(calendar, demand) - first) % count, minlength=count)
    usual = np.quantile(a_day[a_day > 0], 0.5, method="higher")
    if demand.dates_only or min(a_day[0], a_day[-1]) > (1 - CUT_SHARE) * usual:
        return demand
    book = demand.book
    date, clock_s = np.divmod(book.arrival_s + calendar.start_s, DAY_S)
    dates, which, orders = np.unique(date.astype(np.int64), False, True, True)
    crews, parts = calendar.works(dates).T, [book]
    for end, sign in ((0, -1), (len(dates) - 1, 1)):
        like = np.flatnonzero((crews == crews[end]).all(axis=1) & ~quiet(orders))
        like = like[(like != end) & ((like % max(len(dates) - 1, 1) > 0) | (len(dates) == 2))]
        if len(same_weekday := like[(dates[like] - dates[end]) % 7 == 0]):
            like = same_weekday
        if len(like) == 0 or (demand.sets_week and quiet(orders)[end]):
            continue
        beyond = sign * clock_s > (sign * clock_s[which == end]).max()
        missing = np.bincount(which[beyond], minlength=len(dates))
        typical = like[np.argsort(missing[like], kind="stable")[(len(like) - 1) // 2]]
        if missing[typical] >= max(CUT_ORDERS, CUT_SHARE * orders[typical]):
            copies = book.select(np.flatnonzero(beyond & (which == typical)))
            parts.append(copies.later(DAY_S * (dates[end] - dates[typical])))
    return replace(demand, book=joined(parts))
