"""Queues that theory has solved, and the simulator set up to be one."""

from math import exp, factorial

from routing import build_layout
from sim.demand.sources import Generated
from tests.sim.models import model


def erlang_c(servers, load):
    """The chance of having to wait in M/M/c."""
    waiting = load**servers / factorial(servers) * servers / (servers - load)
    return waiting / (waiting + sum(load**k / factorial(k) for k in range(servers)))


def share_within(servers, load, services):
    """The chance that wait and service in M/M/c together take at most so many mean services."""
    spare = servers - load + 1e-9  # The formula has a limit, not a value, at a spare of 1.
    waited = (spare * exp(-services) - exp(-spare * services)) / (spare - 1)
    return 1 - (1 - erlang_c(servers, load)) * exp(-services) - erlang_c(servers, load) * waited


def mmc(forklifts, load, service_s, days, **more):
    """One exponential pick is all the work: the tour takes 4 ms."""
    fleet = {
        "forklifts": forklifts,
        "speed_m_s": 100,
        "pick_s": service_s,
        "pick_cv": 1,
        "unload_s": 0,
        "aisle_blocking": False,
    }
    demand = Generated(orders_per_hour=(3600 * load / service_s,), lines_per_order=(1, 1))
    calendar = {"shift_s": 86_400, "days": days, "finish_backlog": True}
    return model((), fleet, calendar, layout=build_layout(2, 0.1, 0.1), demand=demand, **more)
