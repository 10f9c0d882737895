"""A warehouse that is not our model. It shares no code with `sim` or `routing`.

Its trucks may accelerate and pass each other, its orders may come in waves, and its people take
breaks, pause, come and go, and do work that the log leaves out. It knows the fleet that it needs.
"""

import random
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from math import ceil, inf, sqrt
from pathlib import Path

import simpy

H, DAY = 3600, 86_400
MONDAY = datetime(2026, 3, 2)
LEVEL_M = 1.5
DEPOT = (0, 0.0)
"""A place is an aisle, or 0 for the depot in front of aisle 1, and the metres from the front."""


@dataclass(frozen=True)
class World:
    seed: int = 0
    aisles: int = 14
    length_m: float = 45.0
    slots: int = 30
    two_way: bool = False
    speed_m_s: float = 1.4
    pick_s: float = 20.0
    unload_s: float = 45.0
    handling_s: float = 40.0
    lines: tuple = (2, 7)
    orders_a_day: int = 150
    days: int = 5
    start_h: float = 6
    shift_h: float = 8
    people: int = 4
    lead_time_min: float = 45
    levels: int = 1
    lift_m_s: float = 0.4
    # Its habits.
    acceleration: float = inf
    lifts_while_driving: bool = False
    passing: bool = False
    snake: bool = False
    wave_min: int = 0
    lunch: bool = False
    pause_odds: float = 0.0
    pause_s: float = 120.0
    put_aways: float = 0.0
    """For each order."""
    logs_put_aways: bool = False
    retrievals: float = 0.0
    """For each order. They are logged if the put-aways are."""
    picks: bool = True
    late_scans: bool = False
    come_and_go: bool = False
    all_waiting: bool = False
    times: str = "moments"
    """What the log says of arrivals: `moments`, `dates` or `none`."""

    @property
    def has_all_that_is_needed(self):
        return self.times == "moments" and (self.logs_put_aways or not self.put_aways)

    def jobs(self):
        """Each job's arrival in seconds since the first shift's start, its kind, and its bins."""
        rng, found = random.Random(self.seed), []
        for day in range(self.days):
            count = round(self.orders_a_day * rng.uniform(0.85, 1.15))
            shares = {"Pick": self.picks, "Putaway": self.put_aways, "Retrieval": self.retrievals}
            for kind in [k for k, share in shares.items() for _ in range(round(count * share))]:
                size = rng.randint(*self.lines) if kind == "Pick" else 1
                bins = [
                    (rng.randint(1, self.aisles), rng.randint(1, self.slots)) for _ in range(size)
                ]
                into_s = 0 if self.all_waiting else rng.uniform(0, (self.shift_h - 1) * H)
                found.append((DAY * day + int(into_s), kind, bins))
        return sorted(found, key=lambda job: job[0])

    def place(self, aisle, slot):
        along_m = (slot - 0.5) * self.length_m / self.slots
        return aisle, self.length_m - along_m if self.snake and aisle % 2 == 0 else along_m

    def level(self, aisle, slot):
        """Each slot is used on one level, counted from 0."""
        return random.Random(f"{aisle} {slot}").randrange(self.levels)

    def legs(self, start, end):
        """A shortest way: for each stretch, the aisle that it runs in or 0, and its metres."""
        (a, y0), (b, y1), length_m = start, end, self.length_m
        across_m = 3 * abs(max(a, 1) - max(b, 1))
        if a == b and (self.two_way or (y1 >= y0) == bool(a % 2) or y1 == y0):
            return [(a, abs(y1 - y0))]
        if self.two_way:
            side = length_m if a and b and y0 + y1 > length_m else 0
            return [(a, abs(side - y0)), (0, across_m), (b, abs(side - y1))]
        out, into = length_m * (a % 2), length_m * (b > 0 and b % 2 == 0)
        middle = [(0, across_m)]
        if out != into:  # It changes sides by an aisle that runs that way, with the least detour.
            able = range(1 + bool(out), self.aisles + 1, 2)
            via = min(able, key=lambda k: abs(max(a, 1) - k) + abs(k - max(b, 1)))
            middle = [(0, 3 * abs(max(a, 1) - via)), (via, length_m), (0, 3 * abs(via - max(b, 1)))]
        return [(a, abs(out - y0)), *middle, (b, abs(into - y1))]

    def drive_s(self, metres):
        """Each stretch begins and ends at rest."""
        to_full_speed_m = self.speed_m_s**2 / self.acceleration
        if metres < to_full_speed_m:
            return 2 * sqrt(metres / self.acceleration)
        return (metres + to_full_speed_m) / self.speed_m_s

    def needs(self):
        """The fewest people who do 95% of each kind of job in time, over four times its days."""
        people = 1
        while people < 30 and not _Days(replace(self, people=people, come_and_go=False), 4).serve():
            people += 1
        return people

    def write(self, name="log.csv", hours=None):
        """The log, or the part of it between two hours of the first shift."""

        def stamp(time_s):
            return f"{MONDAY + timedelta(hours=self.start_h, seconds=int(time_s))}"

        rows = [["Order", "Created", "Aisle", "Slot", "Confirmed", "Operator", "Task type"]]
        rows[0].append("Level")
        for at_s, job, arrival_s, kind, (aisle, slot), person in sorted(_Days(self, 1).log):
            created = stamp(arrival_s)[: 10 if self.times == "dates" else None]
            if (kind == "Pick" or self.logs_put_aways) and (
                not hours or hours[0] <= at_s / H < hours[1]
            ):
                rows.append([f"J{job:05d}", created, aisle, slot, stamp(at_s), f"P{person}", kind])
                rows[-1].append(1 + self.level(aisle, slot))
        kept = [0, *[1] * (self.times != "none"), 2, 3, 4, 5, *[6] * self.logs_put_aways]
        kept += [7] * (self.levels > 1)
        Path(name).write_text("".join(",".join(str(row[k]) for k in kept) + "\n" for row in rows))
        return name

    def scenario(self):
        """What a planner would write: the floor and the shift, and nothing of the habits."""
        keys = {
            "warehouse": {
                "aisles": self.aisles,
                "aisle_length_m": self.length_m,
                "aisle_pitch_m": 3,
                "slots_per_aisle": self.slots,
                "slot_numbering": "sequential",
                "directions": "two-way" if self.two_way else "alternating",
            },
            "shift": {"start": f"{int(self.start_h):02d}:00", "hours": self.shift_h},
            "routing": {"strategy": "sorted"},
            "orders": {"file": "log.csv"},
        }
        if self.logs_put_aways:
            keys["orders"]["where"] = {"Task type": "Pick"}
            kinds = [("Putaway", "from", self.put_aways), ("Retrieval", "to", self.retrievals)]
            flows = [
                {"file": "log.csv", "where": {"Task type": kind}, end: "depot"}
                for kind, end, share in kinds
                if share
            ]
            keys["pallets"] = {"flows": flows}
        if self.levels > 1:
            keys["warehouse"]["level_height_m"] = LEVEL_M
        return keys


class _Days:
    """The world's days, worked so many times over."""

    def __init__(self, world, rounds):
        self.world, self.env, self.rng = world, simpy.Environment(), random.Random(-world.seed)
        self.aisles = [simpy.Resource(self.env) for _ in range(world.aisles + 1)]
        self.queue, self.log, self.done = simpy.Store(self.env), [], {}
        once, period_s = world.jobs(), world.days * DAY
        self.jobs = [(t + k * period_s, *job) for k in range(rounds) for t, *job in once]
        self.env.process(self.release())
        for person in range(world.people):
            self.env.process(self.person(person, rounds * world.days + 1))
        self.env.run()

    def serve(self):
        """Whether 95% of each kind were done in time."""
        in_time = {}
        for number, (arrival_s, kind, _) in enumerate(self.jobs):
            took_s = self.done.get(number, inf) - arrival_s
            in_time.setdefault(kind, []).append(took_s <= 60 * self.world.lead_time_min)
        return all(sum(own) >= 0.95 * len(own) for own in in_time.values())

    def release(self):
        def released_s(job):
            wave_s = 60 * self.world.wave_min * (job[1] == "Pick")
            return wave_s * ceil(job[0] / wave_s) if wave_s else job[0]

        for number, job in sorted(enumerate(self.jobs), key=lambda pair: released_s(pair[1])):
            yield self.env.timeout(released_s(job) - self.env.now)
            self.queue.put(number)

    def person(self, person, days):
        world, env = self.world, self.env
        for day in range(days):
            spells = [(0, 4), (4.5, world.shift_h)] if world.lunch else [(0, world.shift_h)]
            if world.come_and_go and person % 3 == 2:
                spells[0] = (self.rng.uniform(0, 2), spells[0][1])
                spells[-1] = (spells[-1][0], world.shift_h - self.rng.uniform(0, 2.5))
            late_s = 0
            for from_h, to_h in spells:
                yield env.timeout(max(DAY * day + from_h * H + late_s - env.now, 0))
                while (left_s := DAY * day + to_h * H - env.now) > 1e-6:
                    asked = self.queue.get()
                    yield asked | env.timeout(left_s)
                    if not asked.triggered:
                        asked.cancel()
                        break
                    yield from self.job(asked.value, person)
                late_s = max(env.now - DAY * day - to_h * H, 0)

    def job(self, number, person):
        world, env, (arrival_s, kind, bins) = self.world, self.env, self.jobs[number]

        def turn(at):
            aisle, along_m = world.place(*at)
            return aisle, along_m if world.two_way or aisle % 2 else -along_m

        stops, here, held, unscanned = sorted(bins, key=turn), DEPOT, [0, None], []
        forks_s = 0
        if kind == "Putaway":
            yield self.about(world.handling_s)
        for k, at in enumerate(stops):
            up_s = world.level(*at) * LEVEL_M / world.lift_m_s
            yield from self.drive(here, world.place(*at), held, forks_s, up_s)
            here, forks_s = world.place(*at), up_s
            if self.rng.random() < world.pause_odds:
                yield env.timeout(self.rng.expovariate(1 / world.pause_s))
            yield self.about(world.pick_s if kind == "Pick" else world.handling_s)
            unscanned.append(at)
            if kind == "Retrieval":  # It is confirmed where the pallet is set down.
                yield from self.drive(here, DEPOT, held, forks_s)
                yield self.about(world.handling_s)
                here, forks_s = DEPOT, 0
            if not (world.late_scans and k + 1 < len(stops) and stops[k + 1][0] == at[0]):
                self.log += [(env.now, number, arrival_s, kind, own, person) for own in unscanned]
                unscanned = []
        self.done[number] = env.now
        yield from self.drive(here, DEPOT, held, forks_s)
        if kind == "Pick":
            yield self.about(world.unload_s)
            self.done[number] = env.now

    def drive(self, start, end, held, down_s=0, up_s=0):
        """`held` is the aisle that the truck is in, and its claim on it.

        The forks take `down_s` to come down at the start, and `up_s` to go up at the end. If they
        move while the truck drives, they do so only in the first and the last aisle.
        """
        legs, at_once = self.world.legs(start, end), self.world.lifts_while_driving
        lifts_s = [down_s, *[0] * (len(legs) - 2), up_s]
        if len(legs) == 1:
            lifts_s = [abs(up_s - down_s) if at_once else up_s + down_s]
        for (aisle, metres), lift_s in zip(legs, lifts_s, strict=True):
            if aisle != held[0] and not self.world.passing:
                if held[0]:
                    self.aisles[held[0]].release(held[1])
                held[:] = aisle, aisle and self.aisles[aisle].request()
                if aisle:
                    yield held[1]
            drive_s = self.world.drive_s(metres)
            yield self.env.timeout(max(drive_s, lift_s) if at_once else drive_s + lift_s)

    def about(self, seconds):
        return self.env.timeout(self.rng.gammavariate(11, seconds / 11))


def drawn(seed):
    """A world with habits at random, and a little more staff than it needs."""
    rng = random.Random(f"world {seed}")
    pick = rng.choice

    def now_and_then(odds):
        return rng.random() < odds

    world = World(
        seed=seed,
        aisles=2 * rng.randint(6, 10),
        length_m=pick([36.0, 45.0, 60.0]),
        two_way=now_and_then(0.4),
        speed_m_s=rng.uniform(1.1, 2),
        pick_s=rng.uniform(15, 45),
        unload_s=rng.uniform(25, 90),
        handling_s=rng.uniform(25, 60),
        lines=pick([(1, 5), (2, 7), (3, 9)]),
        orders_a_day=rng.randint(90, 170),
        start_h=22 if now_and_then(0.2) else 6,
        acceleration=rng.uniform(0.4, 1) if now_and_then(0.4) else inf,
        passing=now_and_then(0.3),
        snake=now_and_then(0.15),
        wave_min=pick([30, 60]) if now_and_then(0.2) else 0,
        lunch=now_and_then(0.2),
        pause_odds=pick([0, 0, 0.02]),
        put_aways=rng.uniform(0.4, 1.2) if now_and_then(0.3) else 0.0,
        late_scans=now_and_then(0.15),
        come_and_go=now_and_then(0.3),
        times=pick(["moments"] * 8 + ["dates", "none"]),
    )
    world = replace(
        world,
        logs_put_aways=bool(world.put_aways) and now_and_then(0.4),
        lead_time_min=480
        if world.times != "moments"
        else pick([30, 45]) + world.wave_min + 30 * world.lunch,
    )
    return replace(world, people=world.needs() + pick([0, 1, 1, 2]))


def food_warehouse(seed, people=12, days=6):
    """Nights across midnight, long orders in six crowded aisles, many pauses, and no arrivals."""
    return World(
        seed=seed,
        aisles=6,
        length_m=60.0,
        slots=120,
        two_way=seed % 2 == 0,
        pick_s=9,
        unload_s=150,
        lines=(20, 80),
        orders_a_day=14 * people,
        days=days,
        start_h=21,
        people=people,
        passing=True,
        pause_odds=0.05,
        pause_s=130,
        come_and_go=True,
        all_waiting=True,
        times="none",
    )


def parcel_warehouse(seed):
    """Many people with long tasks. Write one hour of it, which cuts most of the tasks off."""
    busy = replace(food_warehouse(seed, people=40, days=1), aisles=20, start_h=6, two_way=True)
    return replace(
        busy, pick_s=7, pause_odds=0.01, unload_s=120, orders_a_day=600, come_and_go=False
    )
