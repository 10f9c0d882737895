"""How both annealers spend a budget of moves, and keep to a time limit."""

from collections.abc import Iterator
from math import ceil, inf, isqrt
from time import perf_counter

ROUND = 64
"""The temperature and the price of overload change after so many moves."""


def spells(
    items: int, moves: float, cost: float, hot_m: float, cold_m: float, deadline: float
) -> Iterator[tuple[int, tuple[float, float]]]:
    """Rounds to anneal for, and their first and last temperature. A move counts `cost` times."""
    moves /= cost
    # Small orders gain more from cooling several times than from cooling more slowly.
    coolings = max(1, isqrt(int(moves) * 10 // items**3))
    rounds = ceil(moves / coolings / ROUND)
    # Short spells let Python answer Ctrl-C, and cool by the clock when time is running out.
    spell = ceil((256 if deadline == inf else 8) / cost)
    for _ in range(coolings):
        started = perf_counter()
        for done in range(0, rounds, spell):
            if (clock := perf_counter()) >= deadline:
                return
            late, now = (clock - started) / (deadline - started), min(spell, rounds - done)
            shares = max(done / rounds, late), max((done + now) / rounds, late)
            start_m, end_m = (hot_m * (cold_m / hot_m) ** share for share in shares)
            yield now, (start_m, end_m)
