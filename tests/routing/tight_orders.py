"""Two ways to draw an order that only just fits its tours."""

import random
from math import ceil

from routing import Line, build_layout

WEIGHTS = {
    "small": lambda rng: rng.randint(1, 30),
    "thirds": lambda rng: round(rng.uniform(20, 55), 3),
    "halves and quarters": lambda rng: rng.choice([24, 25, 25, 26, 49, 51]),
    "triples": lambda rng: rng.randint(255, 420) / 10,
    "any": lambda rng: round(rng.uniform(0.1, 60), 1),
}
DRAWS = {
    "small": (100, WEIGHTS["small"]),
    "heavy": (1000, lambda rng: round(rng.uniform(1, 600), 1)),
    "long tail": (100, lambda rng: round(min(90, 1 + rng.expovariate(1 / 18)), 1)),
}
"""A load of about so many kg, and the lines' weights."""


def by_weights(number, seed):
    """16 to 50 lines that fill their fewest tours of 100 kg to 98% or more; some to the gram."""
    rng = random.Random(f"tight {seed} {number}")
    weight_kg = WEIGHTS[["small", "small", *WEIGHTS][number % 7]]
    count, least_fill = rng.choice([16, 20, 24, 30, 40, 50]), rng.choice([0.98, 0.99, 0.998])
    for attempt in range(10_000):
        weights_kg = [weight_kg(rng) for _ in range(count + attempt // 500)]
        if sum(weights_kg) >= least_fill * 100 * -(-sum(weights_kg) // 100):
            break
    aisles = rng.choice([2, 4, 8, 10, 10, 20, 30])
    if number % 7 < 2:
        layout = build_layout(max(aisles, 10), 40, 3)
    else:
        letters = "".join(rng.sample(["U", "D", *rng.choices("UD", k=aisles - 2)], aisles))
        sizes_m = rng.choice([(40, 3), (40, 3), (7.3, 2.85), (2, 15)])
        depot_m = rng.choice([0, round(rng.uniform(0, aisles * sizes_m[1]), 1)]), rng.choice([0, 4])
        layout = build_layout(aisles, *sizes_m, rng.choice(["alternating", letters]), *depot_m)
    lines = [
        Line(rng.randint(1, layout.aisles), round(rng.uniform(0, layout.aisle_length_m), 1), kg)
        for kg in weights_kg
    ]
    return layout, lines, 100


def by_capacity(number, seed, directions="alternating"):
    """16 to 50 lines, under a capacity at which a whole number of tours is 97% to 100% full."""
    rng = random.Random(f"o {seed} {number}")
    count, capacity_kg = rng.randint(16, 50), rng.choice([100, 100, 500, 1000])
    kind, fill = rng.choice(["cut", *DRAWS]), rng.choice([0.97, 0.98, 0.99, 0.995, 1])
    if kind == "cut":  # Whole loads in pieces, so a packing exists.
        pieces, weights_kg = rng.choice([3, 4, 5, 7]), []
        while len(weights_kg) < count:
            shares = [rng.uniform(0.2, 1) for _ in range(pieces)]
            weights_kg += [int(x / sum(shares) * capacity_kg * fill * 10) / 10 for x in shares]
        rng.shuffle(weights_kg)
    else:
        usual_kg, draw = DRAWS[kind]
        weights_kg = [draw(rng) for _ in range(count)]
        tours = max(2, round(sum(weights_kg) / usual_kg))
        capacity_kg = max(*weights_kg, ceil(sum(weights_kg) / tours / fill))
    aisles = rng.choice([4, 6, 8, 10, 10, 12, 20, 30])
    layout = build_layout(aisles, rng.choice([20, 40, 40, 60]), 3, directions)
    skewed = rng.random() < 0.3
    lines = []
    for kg in weights_kg:
        aisle = 1 + int(rng.expovariate(3 / aisles)) if skewed else rng.randint(1, aisles)
        lines.append(Line(min(aisle, aisles), round(rng.uniform(0, layout.aisle_length_m), 1), kg))
    return layout, lines, capacity_kg
