"""Sites for `plan --rota`: small ones where every rota is tried, and varied ones for long runs."""

import random
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import numpy as np

import scenarios
from tests.analysis.sizing.sites import KINDS, PALLET_KINDS, site

NIGHT = {"between": ["18:00", "07:00"], "factor": 1.3}
SERVICE_LEVEL, MOST_PEOPLE = 0.9, 5


def clock(hours):
    return f"{int(hours):02d}:{round(hours % 1 * 60):02d}"


def small(seed, place):
    """One day's orders, with a peak or two, and nothing random."""
    rng = random.Random(seed)
    pick, peaks = rng.choice, [rng.uniform(8, 17) for _ in range(2)]
    hours = sorted(min(max(rng.gauss(pick(peaks), 2), 7), 18) for _ in range(rng.randint(50, 90)))
    rows = (
        f"{k},2026-03-02 {clock(int(60 * at) / 60)},{rng.randint(1, 8)},{rng.randint(0, 40)}\n"
        for k, at in enumerate(hours)
        for _ in range(rng.randint(1, 3))
    )
    Path(place, "orders.csv").write_text("order,time,aisle,position\n" + "".join(rows))
    costs = {"forklift_per_h": 30, "truck_per_year": pick([0, 40_000]), "premiums": [NIGHT]}
    return {
        "warehouse": {"aisles": 8, "aisle_length_m": 40, "aisle_pitch_m": 3},
        "fleet": {"speed_m_s": 0.4, "pick_s": pick([60, 180]), "aisle_blocking": seed % 3 == 0},
        "shift": {"start": "06:00", "hours": 14},
        "rota": {
            "hours": pick([[8], [4, 8], [5, 7]]),
            "break_min": pick([0, 30]),
            "most_shifts": 2,
            "between": ["06:00", "21:00"],
        },
        "orders": {"file": str(Path(place, "orders.csv"))},
        "routing": {"strategy": "sorted"},
        "dispatch": {"promise_min": pick([45, 90, 180])},
        **({"costs": costs} if seed % 2 else {}),
    }


def price(keys, crews):
    """By hand: the money of a year of 365 days, or else the hours of a week."""
    on_shift = np.zeros(24)
    for start, hours, people in crews:
        on_shift[start : start + hours] += people
    if "costs" not in keys:
        return 7 * on_shift.sum()
    factor = np.where((np.arange(24) < 7) | (np.arange(24) >= 18), NIGHT["factor"], 1)
    return 365 * 30 * factor @ on_shift + keys["costs"]["truck_per_year"] * on_shift.max()


def run(keys, crews):
    rest = keys["rota"]["break_min"]
    written = [
        {
            "start": clock(start),
            "hours": hours,
            "forklifts": people,
            "breaks": [{"start": clock(start + hours / 2 - rest / 120), "minutes": rest}]
            * (rest > 0 and hours > 6),
        }
        for start, hours, people in crews
    ]
    return scenarios.run(keys | {"shift": {"crews": written}})


def paid(keys, crews):
    """The price with a plain run's overtime; infinite unless that keeps up and meets the target."""
    result = run(keys, crews)
    orders, found = result.tables["orders"], result.to_json()
    if (orders["done_s"] <= orders["due_s"] + 1e-6).mean() < SERVICE_LEVEL - 1e-9:
        return np.inf
    if found["kpis"]["overloaded"]:
        return np.inf
    return price(keys, crews) + found.get("costs", {}).get("overtime", 0)


def cheapest(keys, below):
    """What the cheapest rota that meets the target in a run is paid, or else `below`.

    A rota is not run if even a fluid with no gaps and no breaks would leave too many orders late.
    """
    orders = run(keys | {"fleet": keys["fleet"] | {"aisle_blocking": False}}, [(0, 24, 40)])
    orders = orders.tables["orders"]
    arrival, due = orders["arrival_s"].to_numpy() / 3600, orders["due_s"].to_numpy() / 3600
    takes = (orders["done_s"] - orders["start_s"]).to_numpy() / 3600
    spared = int((1 - SERVICE_LEVEL) * len(orders) + 1e-9)

    def may_do(crews):
        for first, last in combinations(range(6, 23), 2):
            inside = np.sort(takes[(arrival >= first) & (due <= last)])
            overlaps = [(n, min(s + h, last) - max(s, first)) for s, h, n in crews]
            has = sum(n * (h + takes.max()) for n, h in overlaps if h > -takes.max())
            if inside[: max(len(inside) - spared, 0)].sum() > has:
                return False
        return True

    shifts = [(start, hours) for hours in keys["rota"]["hours"] for start in range(6, 22 - hours)]
    rotas = [
        [(*shift, count) for shift, count in zip(own, people, strict=True)]
        for size in (1, 2)
        for own in combinations(shifts, size)
        for people in product(range(1, MOST_PEOPLE + 1), repeat=size)
    ]
    for crews in sorted(rotas, key=lambda own: price(keys, own)):
        if price(keys, crews) < below and may_do(crews):
            below = min(below, paid(keys, crews))
    return below


def over_the_cheapest(seed, place):
    """The proposal's price over that of the cheapest rota, or infinity if it does not hold."""
    keys = small(seed, place)
    found = scenarios.plan(keys, rota=True, service_level=SERVICE_LEVEL, jobs=1).to_json()
    if found["rota"] is None:
        return 1.0 if cheapest(keys, np.inf) == np.inf else np.inf
    crews = [(int(own["start"][:2]), own["hours"], own["forklifts"]) for own in found["rota"]]
    said = found["costs"]["total"] if "costs" in keys else found["forklift_hours_a_week"]
    own = paid(keys, crews)
    return own / cheapest(keys, own) if np.isclose(said, own) else np.inf


def varied(seed):
    """A site of the sizing tests, with rules for a rota. Some get zones and packers, or costs."""
    made, pick = site(seed, KINDS + PALLET_KINDS), random.Random(-seed).choice
    keys = made.keys
    if "demand" in keys:  # A whole day's grace would make the runs many weeks long.
        made.lead_time_min = min(made.lead_time_min, 240)
        for flow in keys.get("pallets", {}).get("flows", ()):
            flow.update({"promise_min": 180} if flow.get("promise_min") == 1440 else {})
    keys["rota"] = {"hours": pick([[8], [4, 8], [6, 10]]), "most_shifts": pick([2, 3, 4])}
    if seed % 2:
        premiums = [NIGHT, {"weekdays": ["sat", "sun"], "factor": 1.5}]
        keys["costs"] = {"forklift_per_h": 30, "truck_per_year": 12_000, "premiums": premiums}
    if seed % 3 == 0 and not ({"pallets"} & keys.keys() or "crews" in keys["shift"]):
        aisles = list(range(1, keys["warehouse"]["aisles"] + 1))
        keys["zones"] = {"rack": {"aisles": aisles[:4]}, "shelves": {"aisles": aisles[4:]}}
        keys["trucks"] = {
            "walker": {"on_foot": True},
            "packer": {"on_foot": True, "does": "packing"},
        }
        keys["packing"] = {"order_s": 240, "line_s": 60}
        crew = {"start": "06:00", "hours": 8, "breaks": keys["shift"].pop("breaks")}
        teams = ({"zones": "rack"}, {"zones": "shelves", "truck": "walker"}, {"truck": "packer"})
        keys["shift"]["crews"] = [crew | team for team in teams]
    return made


def confirmed(made, rota, place, days):
    """Whether a long run with another seed meets the target with these crews."""
    shift = made.keys["shift"]
    own = shift.get("crews", [{"start": "06:00", "hours": 8}])
    hours = [{key: crew[key] for key in ("start", "hours")} for crew in own]
    shift = shift | {"breaks": "none", "site_hours": hours, "crews": rota}
    crews = {crew["name"]: crew["forklifts"] for crew in rota}
    return replace(made, keys=made.keys | {"shift": shift}).holds(place, crews, days)
