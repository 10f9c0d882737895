"""Random sites with a file of their own days, on which `plan` is held against a plain `run`.

The figures here are worked out from the tables of `run`, with none of the code that `plan` uses.
"""

import random
import re
from datetime import date, datetime, timedelta

import pytest

import scenarios
from tests.scenarios.files import write

WEEK = ["mon", "tue", "wed", "thu", "fri"]
SHARE = 0.95


class Site:
    """A file, a calendar and crews, with short days, nights, holidays and overtime by chance."""

    def __init__(self, seed, most_orders=60):
        rng = random.Random(f"own days {seed}")
        start_h, hours = rng.choice([6, 6, 14, 22]), rng.choice([2, 3, 4])
        crews = [{"name": "a", "start": f"{start_h:02d}:00", "hours": hours}]
        if rng.random() < 0.4:  # A short Friday.
            crews = [crews[0] | {"weekdays": WEEK[:4]}]
            crews.append(crews[0] | {"name": "fri", "hours": hours / 2, "weekdays": ["fri"]})
        if start_h < 22 and rng.random() < 0.4:  # A late crew on some days.
            late = {"name": "late", "start": f"{start_h + hours:02d}:00", "hours": 2}
            crews.append(late | {"weekdays": rng.sample(WEEK, 2)})
        first = date(2026, 3, 2) + timedelta(rng.randrange(5))
        dates = [first + timedelta(k) for k in range(rng.choice([3, 6, 15, 17]))]
        closed = [rng.choice(dates[1:])] if rng.random() < 0.4 else []
        self.rows, heavy, dues = {}, rng.choice(dates), rng.random() < 0.3
        for day in (day for day in dates if day.weekday() < 5 and day not in closed):
            own = [c for c in crews if WEEK[day.weekday()] in c.get("weekdays", WEEK)]
            open_s = 3600 * sum(crew["hours"] for crew in own)
            count = int(rng.uniform(0.4, 1) * most_orders * (2.5 if day == heavy else 1))
            opens = datetime(day.year, day.month, day.day, start_h)
            rush_s = rng.uniform(0, 0.6 * open_s)
            times_s = [
                rng.choice([rush_s, *[rng.uniform(0, 0.9 * open_s)] * 4]) for _ in range(count)
            ]
            self.rows[day] = [
                f"{day}-{k},{at},{at + timedelta(minutes=rng.choice([20, 60])) if dues else ''},"
                f"{rng.randint(1, 6)},{rng.randint(1, 39)}\n"
                for k, at in enumerate(opens + timedelta(seconds=int(s)) for s in times_s)
            ]
        self.crews, self.minutes = crews, None if dues else rng.choice([15, 30, 120])
        self.keys = {
            "warehouse": {"aisles": 6, "aisle_length_m": 40, "aisle_pitch_m": 3},
            "fleet": {"pick_s": rng.choice([30, 150]), "aisle_blocking": rng.random() < 0.5},
            "shift": {"weekdays": WEEK, "closed": closed, "overtime_h": rng.choice([0, 0, 1, 2])},
            "routing": {"strategy": "sorted"},
        }
        if rng.random() < 0.6:
            nights = {"between": ["22:00", "06:00"], "factor": 1.25}
            self.keys["costs"] = {
                "forklift_per_h": 30,
                "overtime_per_h": rng.choice([45, 200]),
                "truck_per_year": rng.choice([0, 14_000]),
                "premiums": [nights, {"weekdays": ["sat", "sun"], "factor": 1.5}],
            }

    def scenario(self, staffing=None, day=None):
        """With a `day`, the file holds only that day, and its crews work on every day."""
        rows = self.rows[day] if day else [row for own in self.rows.values() for row in own]
        write("own.csv", "order,time,due,aisle,position\n" + "".join(rows))
        crews = [crew | {"forklifts": (staffing or {}).get(crew["name"], 1)} for crew in self.crews]
        shift = self.keys["shift"] | {"crews": crews}
        if day:
            own = [c for c in crews if WEEK[day.weekday()] in c.get("weekdays", WEEK)]
            every = {"weekdays": [*WEEK, "sat", "sun"]}
            shift |= {"crews": [crew | every for crew in own], "closed": []}
        return scenarios.load(self.keys | {"shift": shift, "orders": {"file": "own.csv"}})

    def plan(self):
        return scenarios.plan(self.scenario(), lead_time_min=self.minutes, jobs=1).to_json()

    def run(self, staffing, day=None):
        """A plain run, and the share of its orders that are in time."""
        result = scenarios.run(self.scenario(staffing, day))
        orders = result.tables["orders"]
        by_s = orders["arrival_s"] + 60 * self.minutes if self.minutes else orders["due_s"]
        return result, float((orders["done_s"] <= by_s + 1e-6).mean())

    def does(self, staffing, day=None):
        result, share = self.run(staffing, day)
        return share >= SHARE - 1e-9 and not result.kpis["overloaded"]


def misses(site):
    """Return what plain runs do not confirm of the plan, and how many claims about days it made."""
    found, wrong, claims = site.plan(), [], 0
    for candidate in found["candidates"]:
        result, share = site.run(candidate["crews"])
        checks = {
            "service": candidate["service_level"]["mean"] == pytest.approx(share),
            "days": _days_add_up(result),
            "costs": _costs_add_up(result.to_json(), candidate),
        }
        wrong += [
            f"{name} with {candidate['crews']}" for name, holds in checks.items() if not holds
        ]
    if (crews := found["crews"]) is not None:
        wrong += [] if site.does(crews) else ["the fleet"]
        cost = found.get("costs", {}).get("total")
        for fewer in (crews | {name: n - 1} for name, n in crews.items() if n > 1):
            dearer = cost and site.run(fewer)[0].kpis["cost_per_year"] >= cost - 1e-6
            wrong += [f"{fewer} would do"] if site.does(fewer) and not dearer else []
    for day, staffing in _claims(site, found):
        claims += 1
        wrong += [] if site.does(staffing, day) else [f"{day} with {staffing}"]
    return wrong, claims


def _days_add_up(result):
    days, kpis = result.tables["days"], result.kpis
    sums = [*days[["orders", "lines", "work_h", "overtime_h"]].sum(), days["backlog"].iloc[-1]]
    totals = [kpis["orders_arrived"], result.tables["orders"]["lines"].sum()]
    totals += [result.tables["work"]["hours"].sum(), kpis["overtime_h"], kpis["orders_open"]]
    return sums == pytest.approx(totals)


def _costs_add_up(ran, candidate):
    if "costs" not in ran:
        return "cost_per_year" not in candidate["kpis"]
    items = sum(cost for name, cost in ran["costs"].items() if name != "total")
    totals = [ran["costs"]["total"], candidate["kpis"]["cost_per_year"]["mean"]]
    return totals == pytest.approx([items, items])


def _claims(site, found):
    """Each date of which the plan says that some crews can do it, with those crews."""
    for name, design in found.get("design_days", {}).items():
        if design["crews"] and name != "last_week":
            yield date.fromisoformat(design["date"]), design["crews"]
    for text in found["summary"]:
        if rest := re.search(r"Every other day can be done with (\d+) forklifts?(.*)", text):
            crews = {k: int(n) for k, n in re.findall(r"(\w+) (\d+)", rest[2])} or {
                "a": int(rest[1])
            }
            yield from ((day, crews) for day in site.rows if str(day) not in text)
