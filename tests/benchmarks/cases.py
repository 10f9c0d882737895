"""Fresh cases, drawn as the reference cases were. The searches were tuned on other seeds."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import accumulate, product

import numpy as np

from analysis.thesis import Setting
from routing import InputError, Line, build_layout

SEED = 2027


def fresh(lines, each=1, directions="alternating"):
    """Twelve times `each` orders: 10 to 50 aisles; uniform, skewed, and heavy decimal weights."""
    found = []
    for aisles, kind, number in product(
        (10, 20, 30, 50), ("uniform", "skewed", "heavy"), range(each)
    ):
        spread = "skewed" if kind == "skewed" else "uniform"
        _, order, capacity_kg = Setting(
            True, spread, aisles, lines, SEED + (kind == "heavy")
        ).instance(number)
        if kind == "heavy":
            weights_kg = (
                np.random.default_rng([SEED, aisles, lines, number]).uniform(1, 600, lines).round(1)
            )
            order, capacity_kg = (
                [
                    replace(x, weight_kg=kg)
                    for x, kg in zip(order, weights_kg.tolist(), strict=True)
                ],
                1000,
            )
        found.append((build_layout(aisles, 40, 3, directions), order, capacity_kg))
    return found


FLOORS = ("one-way", "two-way", "dead-ends", "mixed", "closed")
LOADS = {"short tours": (30, 100), "heavy lines": (600, 1000), "long tours": (30, 400)}
"""The heaviest line and the capacity, in kg."""


def fresh_floor(rng, kind):
    """5 to 30 uneven aisles, with up to four middle cross aisles."""
    aisles, length_m = rng.randint(5, 30), rng.choice([24, 40, 60, 96])
    x_m = list(accumulate([0, *rng.choices([3, 3, 3.5, 5.25], k=aisles - 1)]))
    rows = sorted(rng.sample(range(4, length_m, 4), rng.randint(1, 4) - (kind == "dead-ends")))
    letters = "UD" + "".join(rng.choices("UDB", k=aisles - 2))
    closed = []
    if kind == "closed":
        closed = [[0, rows[0], rng.choice(x_m[1:]), rows[0]]]
        closed += [[x, 0, x, rows[0]] for x in rng.sample(x_m, 2)]
    return build_layout(
        aisles,
        length_m,
        directions={"one-way": "alternating", "mixed": letters, "closed": letters}.get(
            kind, "two-way"
        ),
        depot_x_m=round(rng.uniform(-5, x_m[-1]), 1),
        depot_offset_m=rng.choice([0, 4.5]),
        aisle_x_m=x_m,
        cross_aisles_m=rows,
        back_cross_aisle=kind != "dead-ends",
        closed=closed,
    )


def fresh_lines(rng, layout, count, heaviest_kg=30):
    lanes = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
    return [
        Line(
            lane.aisle,
            rng.randrange(int(lane.front_m), int(lane.back_m)) + 0.5,
            rng.randint(1, heaviest_kg),
        )
        for lane in rng.choices(lanes, [lane.back_m - lane.front_m for lane in lanes], k=count)
    ]


def on_fresh_floors(lines, loads, each=1, seed=SEED):
    """`each` orders on each kind of floor. `loads` is one of LOADS, or None for one tour."""
    heaviest_kg, capacity_kg = LOADS.get(loads, (30, None))
    rng, found = random.Random(f"{seed} {lines} {loads}"), []
    while len(found) < each * len(FLOORS):
        with suppress(InputError):  # What is closed may cut the depot off.
            layout = fresh_floor(rng, FLOORS[len(found) % len(FLOORS)])
            found.append((layout, fresh_lines(rng, layout, lines, heaviest_kg), capacity_kg))
    return found
