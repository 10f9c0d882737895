"""Random layouts and orders, awkward on purpose."""

import random

from hypothesis import strategies as st

from routing import Line, build_layout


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
    layout = random_layout(rng, kind)
    length, digits = layout.aisle_length_m, rng.choice([0, 1, 3])
    lines = []
    for _ in range(rng.randint(fewest, most)):
        place = (
            rng.randint(1, layout.aisles),
            rng.choice([0, length, *(round(rng.uniform(0, length), 1) for _ in range(6))]),
        )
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
