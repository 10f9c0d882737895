"""Guessing crews for single zones, from a log whose people keep to them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from analysis.wording import percent
from scenarios import limits
from scenarios.assembly.schedule import clock_s
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile
from scenarios.init.guess_shift import ENOUGH_A_DAY, FEW, crews_of, stints_of
from scenarios.init.guesses import Guesses
from scenarios.keys.check import checked
from scenarios.keys.settings import Settings
from scenarios.keys.zones import aisles_by_zone
from scenarios.tables.column import Mask
from sim.calendar.shifts import DAY_S, WEEKDAYS
from sim.columns import Ints
from sim.trucks import KINDS, PALLET_KINDS

MOSTLY = 2 / 3
"""A team's own people do at least this share of the work in its zones."""
KEPT = 0.8
"""A person who does this share of a day's jobs in a team's zones belongs to it that day.

The site keeps to zones only if this share of all its work is done by the teams' own people.
"""
STANDING_IN = 0.15
"""A crew also gets a zone if it does so much of its work while the zone's people are away."""
NONE = -1
OF_ONE_FLEET = ("fleet.forklifts", "shift.start", "shift.hours", "shift.breaks")
"""Keys that crews with their own hours and people would replace."""
DRIVERS = "pallets"
"""The name of the crews and of the truck type of those who only move pallets."""

Teams = list[list[int]]
"""The numbers of each team's zones. A team is the people who keep to the same zones."""
Crew = dict[str, Any]


def guess_crews(guesses: Guesses, files: Sequence[OrderFile | FlowFile]) -> bool:
    """Replace the guessed shifts by crews for the zones if the log shows any, and say if it did."""
    given = checked(Settings, guesses.document)
    aisles = aisles_by_zone(given)
    if not aisles or "shift.crews" in guesses.fixed or not files[0].times.dated:
        return False
    names, jobs = list(aisles), _jobs(files, list(aisles.values()))
    log = jobs.dropna(subset="at_s")
    if len(log) < len(jobs) / 2:
        return False
    # Where people of their own move the pallets, that work is like one more zone.
    drivers = len(names)
    apart = log.assign(area=log["area"].mask(log["is_move"], drivers))
    own_trucks = given.trucks or given.fleet.does
    has_drivers = not own_trucks and [drivers] in _teams(apart[apart["area"] != NONE])
    log = apart if has_drivers else log
    teams = _teams(log := log[log["area"] != NONE])
    log = _with_teams(log, teams)
    kept = (log["team"] == log["home"]).mean()
    if len(teams) - has_drivers < 2 or kept < KEPT:
        return False
    if said := [key for key in OF_ONE_FLEET if key in guesses.fixed]:
        note = f"The log's people keep to their zones, but as {said[0]} is set, they get no crews."
        guesses.notes.append(note)
        return False
    zones = _covered(teams, jobs[:0] if has_drivers else jobs, drivers)
    crews = _crews(log, teams, zones, names, given.shift.weekdays or WEEKDAYS)
    if not 0 < len(crews) == len({crew["name"].casefold() for crew in crews}) <= limits.CREWS:
        return False
    for key in OF_ONE_FLEET:
        guesses.values.pop(key, None)
        guesses.reasons.pop(key, None)
    reason = f"the log's people do {percent(kept)} of the work in their own zones; add breaks"
    guesses.add("shift.crews", crews, reason)
    if has_drivers:
        guesses.add("fleet.does", ["picking"], "other people move the log's pallets")
        guesses.add(f"trucks.{DRIVERS}.does", [KINDS[kind] for kind in PALLET_KINDS])
    return True


def _jobs(files: Sequence[OrderFile | FlowFile], aisles: list[list[int]]) -> pd.DataFrame:
    """Each line and move, with its zone as `area` and, if the log says so, its time and stint.

    A move's area is that of its first end in the rack, and `other` that of its last.
    """
    zone_of = np.full(1 + sum(map(len, aisles)), NONE)
    for zone, own in enumerate(aisles):
        zone_of[own] = zone
    found = []
    for file in files:
        ends = zone_of[file.book.aisle.reshape(len(file.book.aisle), -1)]
        first, last = ends[:, 0], ends[:, -1]
        jobs = pd.DataFrame({"area": np.where(first == NONE, last, first), "other": last})
        jobs = jobs.assign(is_move=isinstance(file, FlowFile), at_s=np.nan, who="")
        if (log := file.picked) and log.kind == "moments" and log.operator is not None:
            jobs["at_s"] = np.where(log.operator < 0, np.nan, log.at_s)
            jobs["who"] = np.array([*log.people, ""])[log.operator]
        found.append(jobs)
    jobs = pd.concat(found, ignore_index=True)
    return jobs.assign(stint=stints_of(jobs["at_s"].to_numpy(), jobs["who"].to_numpy(str)))


def _teams(log: pd.DataFrame) -> Teams:
    """Join the areas until each set of them has people of its own, who are there on most days.

    The set that is least kept to joins the one in which its workers spend most of their time.
    """
    teams = [[area] for area in sorted(set(log["area"].tolist()))]
    while len(teams) > 1:
        log = _with_teams(log, teams)
        at_home, day = log["team"] == log["home"], log["at_s"] // DAY_S
        days = day.where(at_home).groupby(log["team"]).nunique()
        shares = at_home.groupby(log["team"]).mean() * (days >= day.nunique() / 2)
        if shares.min() >= MOSTLY:
            break
        least = int(np.lexsort((np.bincount(log["team"]), shares))[0])
        spent = pd.crosstab(log["stint"], log["team"])
        elsewhere = (spent[least] / spent.sum(axis=1)) @ spent.drop(columns=least)
        other = int(elsewhere.index[int(elsewhere.argmax())])
        teams[other] = sorted(teams[other] + teams[least])
        del teams[least]
    return sorted(teams)


def _with_teams(log: pd.DataFrame, teams: Teams) -> pd.DataFrame:
    """Add the `team` in whose area each job lies, and that of the person who did it as `home`."""
    team = log["area"].map({area: k for k, areas in enumerate(teams) for area in areas})
    jobs = team.groupby(log["stint"]).transform("size")
    there = team.groupby([log["stint"], team]).transform("size")
    belongs = (there >= KEPT * jobs) & (jobs >= ENOUGH_A_DAY)
    home = team.where(belongs, NONE).groupby(log["stint"]).transform("max")
    return log.assign(team=team, home=home)


def _covered(teams: Teams, jobs: pd.DataFrame, zones: int) -> Teams:
    """The zones of each team's crews, so that any job has a crew.

    A team also works where it takes pallets to, and the first has the zones with no logged work.
    """
    spare = [zone for zone in range(zones) if not any(zone in team for team in teams)]
    found = []
    for team in [teams[0] + spare, *teams[1:]]:
        targets: Ints = jobs["other"][jobs["area"].isin(team)].unique()
        found.append(team + sorted({*targets.tolist()} - {NONE, *team}))
    return found


def _crews(
    log: pd.DataFrame, teams: Teams, zones: Teams, names: list[str], weekdays: Sequence[str]
) -> list[Crew]:
    """Each team's crews in its `zones`, or none at all if the log cannot show some team's hours.

    Work at hours when its own team is away also needs a crew, if there is much of it.
    """

    def shifts_of(members: pd.DataFrame, work: pd.DataFrame) -> list[Crew]:
        at_s, work_s, log_s = (own["at_s"].to_numpy() for own in (members, work, log))
        crews = crews_of(at_s, members["stint"].to_numpy(), work_s, log_s, weekdays)
        return [crew | {"forklifts": _people(crew, members, work)} for crew in crews]

    shifts, away = [], pd.Series(True, log.index)
    for team in range(len(teams)):
        shifts.append(shifts_of(log[log["home"] == team], log[log["team"] == team]))
        for crew in shifts[-1]:
            away &= ~((log["team"] == team) & _on_shift(crew, log))
    if not all(shifts):
        return []
    crews, work = [], log["area"].value_counts()
    usual = log.groupby("stint")["team"].transform(lambda own: own.mode()[0])
    for team, own in enumerate(shifts):
        if teams[team] == [len(names)]:
            crews += [crew | {"truck": DRIVERS} for crew in _named(own, DRIVERS)]
            continue
        for crew in _named(own, " ".join(names[zone] for zone in teams[team])):
            stands_in = log["area"][away & (usual == team) & _on_shift(crew, log)]
            shares = (stands_in.value_counts() / work).drop(len(names), errors="ignore")
            its = dict.fromkeys([*zones[team], *shares.index[shares >= STANDING_IN]])
            crews.append(crew | {"zones": [names[zone] for zone in its]})
    roaming = log[(log["home"] == NONE) & (away.groupby(log["stint"]).transform("mean") > 0.5)]
    if len(roaming) < FEW * len(log):
        return crews
    others = _named(shifts_of(roaming, roaming), "all zones")
    return crews + others if others else []


def _named(crews: list[Crew], name: str) -> list[Crew]:
    return [crew | {"name": f"{name} {crew['name']}" if crews[1:] else name} for crew in crews]


def _on_shift(crew: Crew, jobs: pd.DataFrame) -> Mask:
    """Which of these jobs were done within a crew's hours."""
    day, since_s = np.divmod(jobs["at_s"].to_numpy() - clock_s(crew["start"]), DAY_S)
    weekdays = [WEEKDAYS.index(name) for name in crew.get("weekdays", WEEKDAYS)]
    works = np.isin((day - 1) % 7, weekdays)  # Day 1 is a Monday.
    return np.asarray(works & (since_s < 3600 * crew["hours"]))


def _people(crew: Crew, members: pd.DataFrame, work: pd.DataFrame) -> int:
    """How many work in a crew's hours on its median day, with the help that they get and give."""
    own, shift_s = members[_on_shift(crew, members)], 3600 * crew["hours"]
    day = ((own["at_s"] - clock_s(crew["start"])) // DAY_S).rename("day")
    spans = own.groupby([day, "stint"])["at_s"].agg(["min", "max", "size"])
    # A person is at work for about one job's time before the first and after the last.
    spans_s = (spans["max"] - spans["min"]) * (spans["size"] + 1) / (spans["size"] - 1)
    people = spans_s.clip(upper=shift_s).groupby("day").sum().median() / shift_s
    helped = people * _on_shift(crew, work).sum() / len(own) if len(own) else 1
    return min(max(round(helped), 1), limits.FORKLIFTS)
