"""Varied sites, and a long `run` that checks a fleet with none of `plan`'s machinery."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import tomlkit

import scenarios

KINDS = ("peak", "waves", "evening", "weekends", "batching", "crews")
PALLET_KINDS = ("lorries", "handover", "high and low", "task log")
FIVE_DAYS = ["mon", "tue", "wed", "thu", "fri"]
MONDAY = datetime(2026, 3, 2, 6)


@dataclass
class Site:
    keys: dict
    lead_time_min: float
    service_level: float
    orders: list | None = None
    """For a file: each order's hours since the first shift's start, and its places."""
    period_days: int = 1
    moves: list | None = None
    """For a flow's file: each move's hours since the first shift's start, and its two ends."""

    def load(self, folder, days=None, changes=None):
        """With `days`, the scenario goes on for so long: a file is copied, period after period."""
        path = Path(folder, "site.toml")
        path.write_text(tomlkit.dumps(self.keys))
        changes = {"shift.days": days or "none"} | (changes or {})
        if self.moves is not None:
            rows = [
                f"{MONDAY + timedelta(day, hours=hours):%Y-%m-%d %H:%M:%S},{start},{end}\n"
                for day in range(0, days or 1, self.period_days)
                for hours, start, end in self.moves
            ]
            Path(folder, "moves.csv").write_text("time,from,to\n" + "".join(rows))
        if self.orders is None:
            return scenarios.load(path, overrides=changes)
        rows = [
            f"{day}-{k},{MONDAY + timedelta(day, hours=hours):%Y-%m-%d %H:%M:%S},{aisle},{at_m}\n"
            for day in range(0, days or 1, self.period_days)
            for k, (hours, places) in enumerate(self.orders)
            for aisle, at_m in places
        ]
        Path(folder, "orders.csv").write_text("order,time,aisle,position\n" + "".join(rows))
        return scenarios.load(path, orders=Path(folder, "orders.csv"), overrides=changes)

    def plan(self, folder):
        target = {"lead_time_min": self.lead_time_min, "service_level": self.service_level}
        return scenarios.plan(self.load(folder), jobs=1, **target).to_json()

    def holds(self, folder, fleet, days):
        """Whether a long run with another seed meets the target, its backlog not growing."""
        crews = fleet if isinstance(fleet, dict) else {}
        changes = {f"shift.crews.{name}.forklifts": count for name, count in crews.items()}
        changes = (changes or {"fleet.forklifts": fleet}) | {"seed": 987_654}
        days = days if self.orders is None else min(days, 84)
        tables = scenarios.run(self.load(folder, days, changes)).tables
        by_kind = [tables["orders"].assign(due_s=np.nan)] * bool(len(tables["orders"]))
        by_kind += (
            [jobs for _, jobs in tables["pallets"].groupby("kind")] if "pallets" in tables else []
        )
        return all(self._is_served(jobs, days) for jobs in by_kind)

    def _is_served(self, jobs, days):
        day, lead_s = (
            jobs["arrival_s"] // 86_400,
            (jobs["done_s"] - jobs["arrival_s"]).fillna(np.inf),
        )
        limit_s = (jobs["due_s"] - jobs["arrival_s"]).fillna(60 * self.lead_time_min)
        in_time = (lead_s <= limit_s + 1e-6)[(day >= 7) & (day < days - 7)]
        last_week = lead_s[(day >= days - 14) & (day < days - 7)]
        return in_time.mean() >= self.service_level and last_week.median() < 3 * 86_400


def site(seed, kinds=KINDS):
    rng = random.Random(seed)
    kind, pick = kinds[seed % len(kinds)], rng.choice
    aisles, rate = rng.randint(8, 16), rng.uniform(5, 12)
    keys = {
        "seed": seed,
        "warehouse": {"aisles": aisles, "aisle_length_m": 40, "aisle_pitch_m": 3},
        "fleet": {
            "speed_m_s": pick([0.3, 0.5]),
            "pick_s": pick([30, 90]),
            "pick_cv": pick([0, 0.5]),
            "unload_s": pick([30, 120]),
            "aisle_entry_s": pick([0, 10]),
            "availability": pick([1, 0.85]),
            "aisle_blocking": pick([True, False]),
        },
        "shift": {"breaks": pick([[], [{"start": "10:00", "minutes": 20}]])},
        "routing": {"strategy": "sorted"},
    }
    keys["shift"]["overtime_h"] = pick([0, 0, 1])
    made = Site(keys, pick([45, 60, 120, 1440]), pick([0.8, 0.9]))
    rates = [round(rate * pick([0.5, 1, 1, 2]), 1) for _ in range(8)]

    def places():
        return [(rng.randint(1, aisles), rng.randint(0, 40)) for _ in range(rng.randint(1, 3))]

    if kind == "waves":
        made.orders = [(hour, places()) for hour in (0, 2, 4, 6) for _ in range(round(2 * rate))]
    elif kind == "evening":
        made.orders = [(rng.uniform(0, 11), places()) for _ in range(round(10 * rate))]
        made.lead_time_min = pick([1020, 1200, 1440])
    elif kind == "weekends":
        made.period_days, keys["shift"]["weekdays"] = 7, FIVE_DAYS
        made.orders = [
            (24 * day + rng.uniform(0, 8.3), places())
            for day in range(5)
            for _ in range(round(8 * rate * pick([0.7, 1, 1.5])))
        ]
    else:
        keys["demand"] = {"orders_per_hour": rates, "lines_per_order": {"min": 1, "max": 3}}
    if kind == "batching":
        keys["batching"] = {
            "policy": "fifo",
            "max_orders": pick([2, 4]),
            "max_wait_s": pick([0, 300]),
        }
        keys["demand"]["orders_per_hour"] = [1.5 * rate for rate in rates]
    if kind == "crews":
        late_h = pick([12, 14])
        keys["shift"] |= {
            "breaks": "none",
            "weekdays": FIVE_DAYS,
            "crews": [
                {"name": "early", "start": "06:00", "hours": 8},
                {"name": "late", "start": f"{late_h}:00", "hours": 6},
            ],
        }
        keys["demand"]["orders_per_hour"] = [*rates, *[round(rate / 2, 1)] * (late_h - 8)]
    if kind in PALLET_KINDS:
        _add_pallets(made, kind, rng)
    return made


def _add_pallets(made, kind, rng):
    keys, pick, rate = made.keys, rng.choice, rng.uniform(4, 8)
    keys["warehouse"] |= {"level_height_m": 1.5, "stations": {"in": -10, "out": 20}}
    keys["warehouse"] |= pick([{}, {"directions": "two-way", "back_cross_aisle": False}])
    keys["fleet"]["lift_while_driving"] = pick([True, False])
    keys["demand"]["orders_per_hour"] = [rate / 3 for rate in keys["demand"]["orders_per_hour"]]
    lorry = pick([1, 4, 10])
    flows = [
        {
            "from": "in",
            "to": "rack",
            "per_hour": rate / lorry,
            "pallets": lorry,
            "promise_min": 1440,
        },
        {"from": "rack", "to": "out", "per_hour": rate, "promise_min": pick(["none", 90, 1440])},
        {"from": "rack", "to": "rack", "per_hour": rate / 3},
    ]
    keys["pallets"] = {"handling_s": pick([20, 60]), "levels": 5, "flows": flows}
    second = {}
    if kind == "handover":
        keys["pallets"]["handover"] = True
        keys["fleet"]["does"] = ["picking", "put-away", "retrieval", "replenishment"]
        second = {
            "does": pick([["transfer"], ["transfer", "picking"]]),
            "speed_m_s": pick([0.4, 0.8]),
        }
    elif kind == "high and low":
        second = {"top_level": pick([2, 3]), "speed_m_s": pick([0.25, 0.7])}
    elif kind == "task log":
        made.period_days, keys["shift"]["weekdays"] = 7, FIVE_DAYS
        keys["pallets"]["flows"] = [{"file": "moves.csv", "promise_min": {"put-away": 1440}}]
        made.moves = [
            (24 * day + rng.uniform(0, 7.5), *pick([("in", ""), ("", "out")]))
            for day in range(5)
            for _ in range(round(16 * rate * pick([0.7, 1, 1.5])))
        ]
        del keys["demand"]
    if second:
        crew = {"start": "06:00", "hours": 8, "breaks": keys["shift"].pop("breaks")}
        keys["trucks"] = {"second": second}
        keys["shift"]["crews"] = [
            crew | {"name": "first"},
            crew | {"name": "second", "truck": "second"},
        ]


def check(seed, folder, days, kinds=KINDS):
    """`right`, `none`, `too small`, `too large`, or `undecided`: too large, and said to be open."""
    made = site(seed, kinds)
    found = made.plan(folder)
    if (fleet := found["crews"] or found["forklifts"]) is None:
        return "too large" if made.holds(folder, _plenty(made), days) else "none"
    if not made.holds(folder, fleet, days):
        return "too small"
    if isinstance(fleet, dict):
        fewer = [fleet | {name: count - 1} for name, count in fleet.items() if count > 1]
    else:
        fewer = [fleet - 1] * (fleet > 1)
    enough = [other for other in fewer if made.holds(folder, other, days)]
    if any(other not in found["undecided"] for other in enough):
        return "too large"
    return "undecided" if enough else "right"


def _plenty(made):
    return {crew["name"]: 20 for crew in made.keys["shift"].get("crews", [])} or 20
