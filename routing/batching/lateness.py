"""How late orders are, when their batches go in turn to whichever forklift is free first.

Orders are numbered by urgency. The most urgent may be held back only while it stays on time, so
batches that break this rule are moved to the front before the lateness is counted.

Each order has its own price of lateness, which rises while it is late. Under one price for all, a
search settles where a few orders stay late, since saving them would make others late for a while.
"""

from typing import NamedTuple

from routing.compiling import Floats, Ints, inner

# The entries of `Clock.state`.
PENALTY_M, LATE, FIRST_DONE_S = range(3)
NOT_SENT = HELD_TOO_LONG = -1
DEARER, CHEAPER, LEAST_PRICE, MOST_PRICE = 1.2, 0.99, 0.2, 100.0


class Clock(NamedTuple):
    """Times are from now. A batch's length stands for its unloading too."""

    due_s: Floats
    """By order; infinite where nothing is to be saved."""
    work_s: Floats
    """By order: picking and lifting."""
    sort_s: float
    pace_s_m: float
    free_s: Floats
    """By forklift. The first batch goes to the first forklift."""
    overdue: int
    """So many of the most urgent orders are late in any case."""
    usual_s: float
    """About what a batch takes."""
    sequence: Ints
    """The batches in turn."""
    best_sequence: Ints
    prices: Floats
    """By order: the seconds of work that a second of its lateness is worth."""
    state: Floats
    turns: Ints
    """By batch: when it was sent in the last count, as first, second and so on."""
    late_s: Floats
    """By order: how late it was in the last count."""
    busy_s: Floats
    """Room to work."""


@inner
def lateness(
    clock: Clock, batch_of: Ints, orders: Ints, counts: Ints, lengths_m: Floats
) -> tuple[float, int]:
    """A penalty that guides a search, and the number of late orders.

    The penalty is in metres. It rises steeply at first and then little, so that where not all
    orders can be on time, a few are given up.
    """
    penalty_s, late = _in_turn(clock, clock.overdue, batch_of, orders, counts, lengths_m)
    if late == HELD_TOO_LONG:
        penalty_s, late = _in_turn(clock, 1, batch_of, orders, counts, lengths_m)
    return penalty_s / clock.pace_s_m, late


@inner
def reprice(clock: Clock) -> None:
    """Make the orders that were late in the last count dearer, and the others cheaper."""
    for order in range(len(clock.prices)):
        price = clock.prices[order] * (DEARER if clock.late_s[order] > 0 else CHEAPER)
        clock.prices[order] = min(max(price, LEAST_PRICE), MOST_PRICE)


@inner
def _in_turn(
    clock: Clock, ahead: int, batch_of: Ints, orders: Ints, counts: Ints, lengths_m: Floats
) -> tuple[float, int]:
    """The same, with the batches of so many of the most urgent orders going `ahead`."""
    busy_s, turns, penalty_s, late, sent = clock.busy_s, clock.turns, 0.0, 0, 0
    for forklift in range(len(busy_s)):
        busy_s[forklift] = clock.free_s[forklift]
    for batch in range(len(turns)):
        turns[batch] = NOT_SENT
    for turn in range(ahead + len(turns)):
        batch = batch_of[turn] if turn < ahead else clock.sequence[turn - ahead]
        count = counts[batch]
        if count == 0 or turns[batch] != NOT_SENT:
            continue
        soonest = 0
        for forklift in range(1, len(busy_s) if sent else 0):
            soonest = forklift if busy_s[forklift] < busy_s[soonest] else soonest
        done_s = busy_s[soonest] + clock.pace_s_m * lengths_m[batch]
        done_s += clock.sort_s * count * (count > 1)
        for k in range(count):
            done_s += clock.work_s[orders[batch, k]]
        if sent == 0:
            clock.state[FIRST_DONE_S] = done_s
        elif batch == batch_of[0] and done_s > clock.due_s[0]:
            return 0.0, HELD_TOO_LONG
        busy_s[soonest], turns[batch], sent = done_s, sent, sent + 1
        for k in range(count):
            order = orders[batch, k]
            clock.late_s[order] = late_s = done_s - clock.due_s[order]
            if late_s > 0:
                penalty_s += clock.prices[order] * min(late_s, 0.1 * late_s + clock.usual_s / 2)
                late += 1
    return penalty_s, late


@inner
def resequence(sequence: Ints, start: int, end: int) -> None:
    """Move the batch at one turn to another."""
    batch, step = sequence[start], 1 if end > start else -1
    for turn in range(start, end, step):
        sequence[turn] = sequence[turn + step]
    sequence[end] = batch
