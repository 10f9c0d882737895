"""Fresh cases, drawn as the reference cases were. The searches were tuned on other seeds."""

from dataclasses import replace
from itertools import product

import numpy as np

from analysis.instances import Setting
from routing import build_layout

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
