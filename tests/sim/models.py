"""The case worked by hand: two aisles of 40 m, 3 m apart; 1 m/s, 10 s a pick, 5 s to unload.

Any tour is 86 m, so one line takes 101 s, of which 50 s in its aisle.
"""

from dataclasses import fields
from math import nan

import numpy as np

from analysis.runs.samples import kpis_of
from routing import build_layout
from routing.strategies.catalogue import find
from sim.calendar.shifts import Calendar, Crew
from sim.demand.arrivals import Replayed
from sim.demand.flows import Flow
from sim.demand.orders import OrderBook
from sim.demand.pallets import RACK, PalletBook
from sim.demand.sources import Sources
from sim.model import Fleet, Model
from sim.run import simulate
from sim.trucks import TruckType


def order(time_s=0, aisles=(1,), kg=1, due_s=nan, units=1, level=0, position_m=20):
    return time_s, due_s, [(aisle, position_m, round(1000 * kg), units, level) for aisle in aisles]


def book(orders):
    lines = [line for *_, some in orders for line in some]
    aisle, position_m, weight_g, units, level = (
        np.array([line[k] for line in lines], int) for k in range(5)
    )
    return OrderBook(
        names=np.array([chr(65 + k % 26) for k in range(len(orders))], object),
        arrival_s=np.array([o[0] for o in orders], float),
        due_s=np.array([o[1] for o in orders], float),
        first=np.cumsum([0, *(len(o[2]) for o in orders)]),
        aisle=aisle,
        position_m=position_m.astype(float),
        weight_g=weight_g,
        quantity=units.astype(float),
        level=level,
    )


def move(start, end, time_s=0, due_s=nan):
    """Each end is a station's number, or else an aisle, a position and a level."""
    return (
        time_s,
        due_s,
        [(RACK, *at) if isinstance(at, tuple) else (at, 0, 0, 0) for at in (start, end)],
    )


def flow(moves):
    station, aisle, position_m, level = np.array([ends for *_, ends in moves]).transpose(2, 0, 1)
    pallets = PalletBook(
        arrival_s=np.array([m[0] for m in moves], float),
        due_s=np.array([m[1] for m in moves], float),
        flow=np.ones(len(moves), int),
        row=np.arange(len(moves)) + 2,
        station=station.astype(int),
        aisle=aisle.astype(int),
        position_m=position_m.astype(float),
        level=level.astype(int),
    )
    return Flow(source=Replayed(book=pallets))


def one_shift(**keys):
    """A calendar; without `crews`, the keys of a crew describe its only one."""
    crew = {key: keys.pop(key) for key in ("shift_s", "breaks", "weekdays") if key in keys}
    return Calendar(**{"crews": (Crew(**crew),)} | keys)


def truck(**keys):
    return TruckType(**{"speed_m_s": 1, "pick_s": 10, "unload_s": 5} | keys)


def model(orders=(), fleet=None, calendar=None, strategy="sorted", costs=None, flows=(), **more):
    """Without `trucks`, the keys of a truck type in `fleet` describe its only one."""
    demand = Sources(orders=more.pop("demand", Replayed(book=book(orders))), flows=flows)
    defaults = {"layout": build_layout(2, 40, 3), "demand": demand, "level_height_m": 1}
    keys = {"forklifts": 1, **(fleet or {})}
    own = {field.name: keys.pop(field.name) for field in fields(Fleet) if field.name in keys}
    return Model(
        fleet=Fleet(**{"trucks": (truck(**keys, costs=costs),)} | own),
        calendar=one_shift(**(calendar or {})),
        strategy=find(strategy),
        **defaults | more,
    )


def run(*args, **kwargs):
    made = model(*args, **kwargs)
    records = simulate(made)
    return records, kpis_of(made, records)


def done_s(*args, **kwargs):
    return run(*args, **kwargs)[0].orders["done_s"].tolist()
