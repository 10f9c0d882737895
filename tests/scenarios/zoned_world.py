"""Task logs of a small site with zones, written from a rota and not by our simulator."""

import random
from datetime import datetime, timedelta
from typing import NamedTuple

MONDAY = datetime(2026, 3, 2)
RACKS = {"AMB": (5, 40, 5), "SML": (3, 60, 4), "CAGE": (1, 20, 3)}
"""By zone: its aisles, slots and levels."""
EVERYWHERE = ("AMB", "AMB", "AMB", "SML", "SML", "CAGE")


class Post(NamedTuple):
    """Some people on the rota. Each of their orders lies in one of their zones, drawn evenly."""

    zones: tuple[str, ...]
    start_h: float
    end_h: float
    people: int
    an_hour: float = 12
    """Each one's jobs."""
    helps: float = 0
    """The chance, on each day, that one of them helps in another zone for an hour."""
    moves: float = 0
    """The share of their jobs that are pallets to put away."""
    days: int = 5
    """Of the week, from Monday on."""


def task_log(rota, seed, days=5, *, rotating=False):
    """If people are `rotating`, their names change places on the rota each day."""
    rng, rows = random.Random(seed), []
    posts = [post for post in rota for _ in range(post.people)]
    names = [f"U{k:02}" for k in range(len(posts))]
    for day in range(days):
        if rotating:
            rng.shuffle(names)
        for name, post in zip(names, posts, strict=True):
            if day % 7 < post.days:
                rows += _stint(rng, post, day, name)
    lines = (",".join(row) + "\n" for row in sorted(rows, key=lambda row: row[4]))
    return "Order,Type,From,To,Created,Confirmed,User\n" + "".join(lines)


def _stint(rng, post, day, name):
    hour = post.start_h + rng.uniform(-0.1, 0.1)
    away_h = rng.uniform(post.start_h, post.end_h - 1) if rng.random() < post.helps else 99
    rested, elsewhere = False, rng.choice([z for z in RACKS if z not in post.zones] or post.zones)
    while hour < post.end_h:
        if not rested and hour > (post.start_h + post.end_h) / 2:
            rested, hour = True, hour + 0.5
        zone = elsewhere if away_h <= hour < away_h + 1 else rng.choice(post.zones)
        is_move, order = rng.random() < post.moves, f"{rng.randrange(10**7):07}"
        created = _moment(day, hour - rng.uniform(0, 0.3))
        for _ in range(1 if is_move else rng.randint(1, 4)):
            hour += rng.gammavariate(3, 1 / 3 / post.an_hour)
            aisle, slot, level = (rng.randint(1, most) for most in RACKS[zone])
            place = f"{zone}-{aisle:02}-{slot:02}-{level}"
            way = ("Putaway", "DOCK", place) if is_move else ("Pick", place, "SHIP")
            if hour < post.end_h + 0.1:
                yield order, *way, created, _moment(day, hour), name


def _moment(day, hour):
    return f"{MONDAY + timedelta(days=day, hours=hour):%Y-%m-%d %H:%M:%S}"


AMB, SML, CAGE = ("AMB",), ("SML",), ("CAGE",)
SUPERVISOR = Post(EVERYWHERE, 8, 17, 1, an_hour=3)
ONE_SHIFT = [Post(AMB, 6, 14, 3), Post(SML, 6, 14, 2), Post(CAGE, 8, 14, 1)]
TWO_SHIFTS = [*ONE_SHIFT, Post(AMB, 14, 22, 2), Post(SML, 14, 20, 1)]
KEEPING = {
    "one shift": ONE_SHIFT,
    "two shifts": TWO_SHIFTS,
    "helpers and a supervisor": [*(post._replace(helps=0.3) for post in TWO_SHIFTS), SUPERVISOR],
    "a quiet zone with a person": [*ONE_SHIFT[:2], Post(CAGE, 6, 14, 1, an_hour=3)],
    "two zones for one crew": [Post(AMB, 6, 14, 3), Post(("SML", "SML", "CAGE"), 7, 15, 3)],
    "a quiet zone with nobody": [Post(AMB, 6, 14, 3), Post(SML * 25 + CAGE, 6, 14, 2), SUPERVISOR],
    "an evening crew for all zones": [*ONE_SHIFT, Post(EVERYWHERE, 14, 19, 1)],
    "an evening crew for two zones": [*TWO_SHIFTS[:-1], Post(SML * 4 + CAGE, 14, 22, 1)],
    "nights in one zone": [Post(AMB, 22, 30, 2), *ONE_SHIFT[1:]],
    "pallet drivers": [*ONE_SHIFT, Post(AMB, 7, 16, 2, moves=1)],
    "pickers put away": [post._replace(moves=0.4) for post in ONE_SHIFT],
}
"""Rotas whose people keep to their zones."""
ROAMING = {
    "everybody everywhere": [Post(EVERYWHERE, 6, 14, 4), Post(EVERYWHERE, 14, 22, 3)],
    "one zone has most": [Post(AMB * 18 + SML + CAGE, 6, 14, 5)],
    "half of them roam": [*ONE_SHIFT[:2], Post(EVERYWHERE, 6, 14, 5)],
    "few jobs each": [Post(EVERYWHERE, 6, 14, 8, an_hour=1.2)],
    "drivers, and pickers who roam": [Post(EVERYWHERE, 6, 14, 4), Post(AMB, 7, 16, 2, moves=1)],
}


def crews_on(rota):
    """The zones, hours and people of each crew. Roamers and pallet drivers have no zones."""
    return sorted(
        (own if len(own) < len(RACKS) and post.moves < 1 else [], *post[1:4])
        for post in rota
        if post is not SUPERVISOR and (own := sorted({*post.zones}))
    )


def crews_in(shift):
    """The same for the crews of a scenario's `[shift]` that have people of their own."""
    found = []
    for crew in (crew for crew in shift.get("crews", ()) if "forklifts" in crew):
        start_h = int(crew["start"][:2]) + int(crew["start"][3:]) / 60
        zones = sorted(crew.get("zones", ()))
        found.append((zones, start_h, start_h + crew["hours"], crew["forklifts"]))
    return sorted(found)
