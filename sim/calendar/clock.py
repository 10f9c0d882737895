"""Lets a SimPy process wait until a given moment, rather than for a given number of seconds."""

from collections.abc import Generator
from math import inf, nextafter
from typing import Any, TypeVar

import simpy

T = TypeVar("T")
Process = Generator[simpy.Event, Any, T]

INSTANT_S = 1e-6
"""Times this near are the same moment, which rounding alone has set apart."""


def at(env: simpy.Environment, moment_s: float) -> simpy.Timeout:
    """Return an event that happens at that moment, and never a rounding error before it."""
    now_s = env.now
    delay_s = moment_s - now_s if moment_s > now_s else 0.0
    while now_s + delay_s < moment_s:
        delay_s = nextafter(delay_s, inf)
    return simpy.Timeout(env, delay_s)
