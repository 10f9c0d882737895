"""A warehouse with zones that is not our model. It shares no code with `sim` or `routing`.

Trucks pick in the rack, and people on foot in the shelving and the cage. Each zone has its own
length, shelves, pick times and drop. Trucks accelerate and wait for each other, people pause, and
pick times have a long tail.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from math import inf, log, sqrt
from pathlib import Path
from typing import NamedTuple

import simpy
import tomlkit

H, DAY, PITCH_M, LENGTH_M = 3600, 86_400, 3, 42
MONDAY = datetime(2026, 3, 2, 6)


class Area(NamedTuple):
    aisles: range
    length_m: float
    level_m: float
    drop_x_m: float
    share: float
    pick_s: float
    unit_s: float


class Gear(NamedTuple):
    speed_m_s: float
    lift_m_s: float
    unload_s: float
    acceleration: float = inf


RACK = Area(range(1, 7), 42, 1.6, 0, 0.45, 24, 3)
SHELVING = Area(range(7, 11), 24, 0.4, 22, 0.4, 9, 1)
CAGE = Area(range(11, 13), 12, 0.5, 32, 0.15, 40, 1)
TRUCK, WALKER = Gear(2.0, 0.4, 50, 1.0), Gear(1.0, inf, 15)


@dataclass(frozen=True)
class ZonedWorld:
    seed: int = 0
    days: int = 4
    orders_a_day: int = 140
    rack: Area = RACK
    shelving: Area = SHELVING
    cage: Area = CAGE
    truck: Gear = TRUCK
    walker: Gear = WALKER
    crews: tuple = (("truck", 2, "rack"), ("walker", 1, "shelving"), ("walker", 1, "cage"))
    """Each has its gear, its people, and then its zones."""
    pause_odds: float = 0.01
    arrivals: bool = True
    worked_s: Counter = field(default_factory=Counter, init=False, compare=False)
    """By gear, once the log is written."""

    @property
    def areas(self):
        return {name: getattr(self, name) for name in ("rack", "shelving", "cage")}

    def write(self):
        """Write log.csv, and site.toml with the floor and the crews, but none of the times."""
        rows = [["Order", "Aisle", "Position", "Level", "Qty", "Confirmed", "Operator", "Created"]]
        for at_s, order, arrival_s, line, person in sorted(_Days(self).log):
            picked, created = (MONDAY + timedelta(seconds=int(s)) for s in (at_s, arrival_s))
            rows.append([f"J{order}", *line, picked, person, created])
        cells = (row if self.arrivals else row[:-1] for row in rows)
        Path("log.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in cells))
        floor = {"aisles": 12, "aisle_length_m": LENGTH_M, "aisle_pitch_m": PITCH_M}
        floor |= {"directions": "two-way", "back_cross_aisle": False, "level_height_m": 1.6}
        floor["stations"] = {f"{name} drop": area.drop_x_m for name, area in self.areas.items()}
        zones = {
            name: {"aisles": [*area.aisles], "length_m": area.length_m, "drop": f"{name} drop"}
            | {"level_height_m": area.level_m}
            for name, area in self.areas.items()
        }
        crews = [
            {"name": f"crew {k}", "forklifts": people, "zones": own}
            | {"truck": "fleet" if gear == "truck" else gear}
            for k, (gear, people, *own) in enumerate(self.crews)
        ]
        crews.append({"name": "bench", "forklifts": 1, "truck": "packer"})
        site = {
            "warehouse": floor,
            "zones": zones,
            "trucks": {"walker": {"on_foot": True}, "packer": {"on_foot": True, "does": "packing"}},
            "packing": {"order_s": 100, "line_s": 10},
            "shift": {"crews": [crew | {"start": "06:00", "hours": 8} for crew in crews]},
            "routing": {"strategy": "sorted"},
            "orders": {"file": "log.csv"},
        }
        Path("site.toml").write_text(tomlkit.dumps(site))
        return "site.toml"


class _Days:
    def __init__(self, world):
        self.world, self.env, self.rng = world, simpy.Environment(), random.Random(world.seed)
        self.aisles = [simpy.Resource(self.env) for _ in range(13)]
        self.parts, self.log = simpy.FilterStore(self.env), []
        world.worked_s.clear()
        self.env.process(self.release())
        for k, (gear, people, *zones) in enumerate(world.crews):
            for person in range(people):
                self.env.process(self.person(f"P{k}{person}", gear, zones))
        self.env.run()

    def release(self):
        rng, areas, count = self.rng, self.world.areas, self.world.orders_a_day
        times_s = (
            DAY * (k // count) + rng.uniform(0, 7 * H) for k in range(count * self.world.days)
        )
        for order, arrival_s in enumerate(sorted(times_s)):
            yield self.env.timeout(arrival_s - self.env.now)
            lines = rng.choices([*areas], [a.share for a in areas.values()], k=rng.randint(2, 10))
            for zone, size in Counter(lines).items():
                self.parts.put((zone, order, arrival_s, [self.line(zone) for _ in range(size)]))

    def line(self, zone):
        rng, area = self.rng, self.world.areas[zone]
        place = rng.choice(area.aisles), rng.randrange(int(area.length_m)) + 0.5
        return *place, rng.randint(1, 4), rng.choice([1, 1, 2, 3, 6])

    def person(self, name, kind, zones):
        env, gear, x_m = self.env, getattr(self.world, kind), self.world.areas[zones[0]].drop_x_m
        while True:
            zone, order, arrival_s, lines = yield self.parts.get(lambda part: part[0] in zones)
            area, began_s = self.world.areas[zone], env.now
            yield self.move(gear, area.drop_x_m - x_m)
            x_m = area.drop_x_m
            for aisle in sorted({line[0] for line in lines}):
                yield self.move(gear, PITCH_M * (aisle - 1) - x_m)
                x_m, y_m = PITCH_M * (aisle - 1), 0
                with self.aisles[aisle].request() as free:
                    yield free if kind == "truck" else env.timeout(0)
                    for line in sorted(own for own in lines if own[0] == aisle):
                        yield self.move(gear, line[1] - y_m)
                        y_m = line[1]
                        yield env.timeout(self.pick_s(gear, area, *line[2:]))
                        self.log.append((env.now, order, arrival_s, line, name))
                    yield self.move(gear, y_m)
            yield self.move(gear, area.drop_x_m - x_m)
            x_m = area.drop_x_m
            yield env.timeout(self.about(gear.unload_s))
            self.world.worked_s[kind] += env.now - began_s

    def pick_s(self, gear, area, level, units):
        pause_s = self.rng.expovariate(1 / 150) * (self.rng.random() < self.world.pause_odds)
        lifting_s = 2 * (level - 1) * area.level_m / gear.lift_m_s
        return pause_s + lifting_s + self.about(area.pick_s + area.unit_s * units)

    def move(self, gear, metres):
        """Each stretch begins and ends at rest."""
        metres, to_full_speed_m = abs(metres), gear.speed_m_s**2 / gear.acceleration
        if metres < to_full_speed_m:
            return self.env.timeout(2 * sqrt(metres / gear.acceleration))
        return self.env.timeout((metres + to_full_speed_m) / gear.speed_m_s)

    def about(self, seconds, sigma=0.3):
        return self.rng.lognormvariate(log(seconds) - sigma**2 / 2, sigma)


def drawn(seed, alike=False):
    """A world with times and crews at random. With `alike`, the cage picks as the shelving does."""
    rng, world = random.Random(f"zones {seed}"), ZonedWorld(seed)
    rack = world.rack._replace(pick_s=rng.uniform(15, 40), unit_s=rng.uniform(1, 4))
    shelving = world.shelving._replace(pick_s=rng.uniform(6, 15), unit_s=rng.uniform(0.5, 2))
    slower = 1 if alike else rng.uniform(1.5, 4)
    cage = world.cage._replace(pick_s=slower * shelving.pick_s, unit_s=shelving.unit_s)
    together = (("truck", 3, "rack"), ("walker", 2, "shelving", "cage"))
    return replace(
        world,
        rack=rack,
        shelving=shelving,
        cage=cage,
        truck=Gear(rng.uniform(1.4, 2.2), rng.uniform(0.3, 0.6), 50, rng.choice([1.0, inf])),
        walker=Gear(rng.uniform(0.8, 1.3), rng.choice([1.0, inf]), rng.uniform(10, 30)),
        crews=rng.choice([world.crews, together]),
        pause_odds=rng.choice([0, 0.02]),
    )
