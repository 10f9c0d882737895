"""The thesis's two experiments: its grids of routing instances, each put to every method."""

from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from analysis.replications.study import Study
from routing.floor import Layout, build_layout
from routing.loads import Limits
from routing.plans import Line, Options
from routing.router import Router
from routing.strategies.catalogue import BUILT_IN
from sim.demand.random_places import Spread, aisle_odds

# The thesis gives none of these.
LENGTH_M, PITCH_M, CAPACITY_KG, HEAVIEST_KG = 40, 3, 100, 30

STRATEGIES = ("heuristic", "search", "mip", "exact")
INSTANCE = ["experiment", "spread", "aisles", "lines", "instance"]
"""The columns that tell one instance from another."""
OTHER_CLUSTERINGS = ("ward", "average-linkage")


@dataclass(frozen=True)
class Setting:
    """One scenario of a grid. As a task, it plans one of its instances by each method."""

    many_tours: bool
    spread: Spread
    aisles: int
    lines: int
    seed: int
    mip_instances: int = 0
    effort: float = 1.0
    """Of the solvers, `mip` and `exact`."""

    def instance(self, number: int) -> tuple[Layout, list[Line], float | None]:
        """Draw the floor, the lines and the capacity of the instance with this number."""
        layout = build_layout(self.aisles, LENGTH_M, PITCH_M)
        key = [self.seed, self.many_tours, self.spread == "skewed", self.aisles, self.lines, number]
        rng = np.random.default_rng(key)
        aisles = 1 + rng.choice(self.aisles, self.lines, p=aisle_odds(layout, self.spread))
        positions_m = 0.5 + rng.integers(LENGTH_M, size=self.lines)
        weights_kg = 1.0 + rng.integers(HEAVIEST_KG, size=self.lines)
        lines = list(map(Line, aisles.tolist(), positions_m.tolist(), weights_kg.tolist()))
        return layout, lines, CAPACITY_KG if self.many_tours else None

    def __call__(self, number: int) -> list[dict[str, Any]]:
        layout, lines, capacity_kg = self.instance(number)
        methods = [
            (name, "k-means") for name in STRATEGIES if name != "mip" or number < self.mip_instances
        ]
        methods += [("heuristic", other) for other in OTHER_CLUSTERINGS if self.many_tours]
        rows = []
        for name, clustering in methods:
            effort = self.effort if name in ("mip", "exact") else 1.0
            options = Options(seed=self.seed, effort=effort, clustering=clustering)
            router = Router(BUILT_IN[name], options, layout, Limits(capacity_kg))
            routed = router.route(lines, "an instance")
            rows.append(
                {
                    "experiment": "many tours" if self.many_tours else "one tour",
                    "spread": self.spread,
                    "aisles": self.aisles,
                    "lines": self.lines,
                    "instance": number + 1,
                    "method": name if clustering == "k-means" else f"heuristic, {clustering}",
                    "distance_m": routed.plan.distance_m,
                    "lower_bound_m": routed.plan.lower_bound_m,
                    "optimal": routed.plan.optimal,
                    "timed_out": name in ("mip", "exact") and not routed.plan.optimal,
                    "solve_s": routed.solve_s,
                }
            )
        return rows


def grids(seed: int, mip_instances: int, effort: float) -> list[Setting]:
    """Chapter 3's 25 scenarios, and chapter 4's 20 under each of two spreads."""
    common = (seed, mip_instances, effort)
    one_tour = product((5, 10, 15, 20, 30), repeat=2)
    spreads: tuple[Spread, ...] = ("uniform", "skewed")
    many_tours = product(spreads, (10, 20, 30, 50), (5, 10, 20, 30, 50))
    return [
        *(Setting(False, "uniform", aisles, lines, *common) for aisles, lines in one_tour),
        *(Setting(True, spread, aisles, lines, *common) for spread, aisles, lines in many_tours),
    ]


def experiments(study: Study, seed: int, mip_instances: int, effort: float) -> pd.DataFrame:
    """Plan the thesis's instances by every method. Return a row for each plan, with its error."""
    settings = grids(seed, mip_instances, effort)
    layout, _, capacity_kg = settings[-1].instance(0)
    Router(BUILT_IN["exact"], Options(), layout, Limits(capacity_kg)).compile()
    results = study.run(settings, [range(study.replications)] * len(settings), is_all=True)
    raw = pd.DataFrame([row for setting in results for rows in setting for row in rows])
    best_m = raw[raw["method"] == "exact"].set_index(INSTANCE)["distance_m"].rename("best_m")
    raw["error"] = raw["distance_m"] / raw.join(best_m, on=INSTANCE)["best_m"] - 1  # Equation (12).
    return raw
