"""Random layouts and orders, awkward on purpose."""

import random
from itertools import accumulate
from math import inf

from hypothesis import strategies as st

from routing import Line, build_layout
from routing.batching.batches import Splitter
from routing.plans import Options
from tests import oracle

FLOORS = ("uneven", "blocks", "two-way floor", "any floor")


def random_keys(rng, kind):
    """Any of FLOORS: one uneven block, whole blocks, or floors with dead ends and gaps."""
    aisles, length = rng.randint(2, rng.choice([3, 6, 14])), rng.choice([8, 12.3, 40])
    x_m = list(accumulate([rng.choice([0, 0, -7.5]), *rng.choices([2, 3, 4.2, 9], k=aisles - 1)]))
    middle = 0 if kind == "uneven" else rng.choice([kind == "blocks", 1, 1, 2, 3, 6])
    rows = [0, *sorted(length * k / 8 for k in rng.sample(range(1, 8), middle)), length]
    letters = ["U", "D", *rng.choices("UD" if kind != "any floor" else "UDB", k=aisles - 2)]
    rng.shuffle(letters)
    two_way = kind == "two-way floor" or (kind != "any floor" and rng.random() < 0.5)
    keys = {
        "aisles": aisles,
        "aisle_length_m": length,
        "aisle_x_m": x_m,
        "cross_aisles_m": rows[1:-1],
        "directions": "B" * aisles if two_way else "".join(letters),
        "depot_x_m": rng.choice(
            [0, rng.choice(x_m), round(rng.uniform(-9, x_m[-1] + 5), 1) + 0.03]
        ),
        "depot_offset_m": rng.choice([0, 4.5]),
    }
    if kind in ("uneven", "blocks"):
        return keys
    back, closed = rng.random() < 0.7, []
    for _ in range(rng.choice([0, 1, 2, 5])):
        if rng.random() < 0.5:
            x, (y0, y1) = rng.choice(x_m), rng.sample([*rows, 0.3 * length, 0.7 * length], 2)
            closed.append([x, y0, x, y1])
        else:
            y, (x0, x1) = (
                rng.choice(rows[: len(rows) - 1 + back]),
                rng.sample([*x_m, x_m[0] + 1], 2),
            )
            closed.append([x0, y, x1, y])
    return keys | {"back_cross_aisle": back, "closed": closed}


def random_place(rng, keys):
    length = keys["aisle_length_m"]
    ends = [0, length, *keys.get("cross_aisles_m", []), 0.3 * length]
    inside = round(rng.uniform(0, length), 1)
    return rng.randint(1, keys["aisles"]), rng.choice(ends) if rng.random() < 0.3 else inside


def round_trips(keys, places):
    found = oracle.distances_from_keys(keys, [Line(*place) for place in places])
    return (found[0, 1:] + found[1:, 0] < inf).tolist()


def random_floor(rng, kind, places):
    """A floor that can be driven, and at least one of so many places that can be picked at."""
    while True:
        keys = random_keys(rng, kind)
        tried = [random_place(rng, keys) for _ in range(places)]
        if found := [p for p, can in zip(tried, round_trips(keys, tried), strict=True) if can]:
            layout = build_layout(**keys)
            oracle.KEYS[layout] = keys
            return layout, found


def random_layout(rng, kind):
    aisles = rng.randint(2, rng.choice([4, 12, 70]))
    letters = ["U", "D", *rng.choices("UD", k=aisles - 2)]
    rng.shuffle(letters)
    patterns = ["alternating", "".join(letters), "".join(sorted(letters))]
    pitch = rng.choice([2.5, 3, 4.2, 10 / 3])
    depots = [0, rng.randrange(aisles) * pitch, round(rng.uniform(-8, aisles * pitch + 8), 1)]
    directions = "two-way" if kind == "two-way" else rng.choice(patterns)
    return build_layout(
        aisles,
        rng.choice([2, 12.3, 40]),
        pitch,
        directions,
        rng.choice(depots),
        rng.choice([0, 4.5]),
    )


def random_order(rng, kind, fewest, most, tours=(1, 2, 3, 5)):
    """With lines of no weight, at an aisle's very end, and several at one spot."""
    if kind in FLOORS:
        layout, places = random_floor(rng, kind, 3 * most)
    else:
        layout, places = random_layout(rng, kind), []
    length, digits = layout.aisle_length_m, rng.choice([0, 1, 3])
    lines = []
    for _ in range(rng.randint(fewest, most)):
        place = (
            rng.randint(1, layout.aisles),
            rng.choice([0, length, *(round(rng.uniform(0, length), 1) for _ in range(6))]),
        )
        if places:
            place = rng.choice(places)
        if lines and rng.random() < 0.15:
            place = lines[-1].aisle, lines[-1].position_m
        lines.append(Line(*place, 0 if rng.random() < 0.1 else round(rng.uniform(1, 30), digits)))
    weights, loads = [line.weight_kg for line in lines], rng.choice(tours)
    return (
        layout,
        lines,
        None if loads == 1 else round(max(*weights, 1, 1.03 * sum(weights) / loads), 3),
    )


def orders(kind, fewest, most, **more):
    return st.integers(0, 2**32).map(
        lambda seed: random_order(random.Random(seed), kind, fewest, most, **more)
    )


def split(layout, groups, limits, most_per_tour, tiny, **options):
    """Each batch, as the indices of its groups of lines."""
    sizes = [tuple(map(sum, zip(*limits.sizes(group), strict=True))) for group in groups]
    splitter = Splitter(layout, limits, most_per_tour, Options(**options), tiny)
    return splitter.split(dict(enumerate(groups)), sizes)
