"""What `improve` finds, in words: its answer, each change, the notes, and the list of moves."""

from typing import Any

import numpy as np

from analysis.improvement.changes import Change, Lever, Premises
from analysis.improvement.choosing import Obstacle
from analysis.improvement.floor_search import CROSS_AISLE_M, is_large
from analysis.improvement.improve import Improvements
from analysis.improvement.judging import Outcome, Totals, per
from analysis.improvement.lots import Lot, Split, jobs_in
from analysis.results.bottleneck import share_words, target_words
from analysis.sizing.variants import AVOID, RULE
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import (
    counted,
    day_name,
    duration,
    fleet_name,
    fleet_size,
    listed,
    money,
    percent,
)
from sim.demand.relocations import Place
from sim.model import Model

LARGE_FLOOR = (
    "This floor has so many junctions that only a few other directions and cross aisles are tried."
)
OBSTACLES: dict[Obstacle, str] = {
    "no_choice": "no other choice of jobs or aisles could save time here",
    "no_orders": "it is about picking, and there are no orders",
    "shortest": "{strategy} finds the shortest routes already, or very nearly",
    "no_skus": "the orders name no SKUs",
    "abc": 'demand.spread = "abc" puts the fast movers wherever the depot is',
    "drops": "every zone has a drop of its own, so no tour starts at the depot",
    "two_way": "there are no one-way aisles",
    "one_block": "strategy {strategy} serves only one block",
}
NOTHING_FOUND: dict[Lever, str] = {
    "batching": "the scenario batches by best already, and no other wait to fill a batch helps",
    "slotting": "no exchange of places helps",
    "depot": "no other place is better",
    "directions": "no other pattern was found to be better",
    "cross_aisle": "none would shorten the tours",
    "dispatch": "neither the nearest job nor free aisles would save time",
    "together": "no second change adds to the best",
}


def sentences(found: Improvements) -> list[str]:
    """Name the best change and what it saves, then the other gains, and those to avoid."""
    site, good = found.site, [outcome for outcome in found.ranked if outcome.recommended]
    single = [outcome for outcome in good if outcome.lever != "together"]
    if good:
        best = (single or good)[0]
        told = [f"The best change is to {action(site, best.change)}: that {_gain(found, best)}."]
    else:
        told = ["No change shows a clear gain on the work that it was not chosen on."]
    if len(single) > 1:
        others = (
            f"{o.lever.replace('_', ' ')} {percent(o.saved('work_s').mean)} ({_lead_time(o.after)})"
            for o in single[1:]
        )
        told.append(
            "Each by itself, the others save these hours of work, with the mean lead time "
            f"that each leaves in brackets: {', '.join(others)}."
        )
    for together in (outcome for outcome in good if single and outcome.lever == "together"):
        told.append(f"Savings do not add up: doing all that helps {_gain(found, together)}.")
    if good and found.fleet_is_too_small:
        key = "each crew's forklifts" if site.model.splits else "fleet.forklifts"
        told.append(
            f"But these savings are with the scenario's {fleet_name(site.model)}, which is too "
            f"few, and a backlog makes batches fuller. Set {key}, and ask again."
        )
    for outcome in found.outcomes:
        if outcome.verdict == "slower" and (travel := outcome.saved("travel_m").mean or 0) > 0.01:
            told.append(
                f"Do not {action(site, outcome.change)}: it saves {percent(travel)} of travel, but "
                f"the work takes {percent(-(outcome.saved('work_s').mean or 0))} longer, "
                f"and the mean lead time {_lead_time_then(outcome)}."
            )
    return told


def _gain(found: Improvements, outcome: Outcome) -> str:
    travel, hours = share_words(outcome.saved("travel_m")), percent(outcome.saved("work_s").mean)
    text, model = f"saves {travel} of travel and {hours} of the hours of work", found.site.model
    if found.target:
        target = target_words(found.target, model)
        text += _fleet_then(target, found.fleets[None], found.fleets[outcome.lever])
    if (saved := found.saved_a_year(outcome) or 0) > 0:
        what = "The fleet then costs {} less" if found.target else "Those hours cost {}"
        text += f". {what.format(money(model, saved))} a year"
    return f"{text}. The mean lead time {_lead_time_then(outcome)}"


def _fleet_then(target: str, before: JudgedFleet | None, after: JudgedFleet | None) -> str:
    if after is None:
        return f", but no fleet then finishes {target}"
    takes = f", and finishing {target} then takes {fleet_name(after.model)}"
    if before is None:
        return f"{takes}, where today no fleet will do"
    if before.model.staffing == after.model.staffing:
        return f"{takes} as before"
    name = fleet_name if before.model.trucks == 1 else fleet_size
    return f"{takes} instead of {name(before.model)}"


def _lead_time(lots: list[Totals]) -> str:
    return duration(per(lots, "lead_time_s", "orders"))


def _lead_time_then(outcome: Outcome) -> str:
    before, after = _lead_time(outcome.before), _lead_time(outcome.after)
    return f"stays at {after}" if before == after else f"goes from {before} to {after}"


def skipped(found: Improvements) -> dict[Lever, str]:
    """Return, for each lever that has no change, a clause that says why."""
    clauses = {k: OBSTACLES.get(why) or NOTHING_FOUND[k] for k, why in found.skipped.items()}
    return {k: text.format(strategy=found.site.model.strategy.name) for k, text in clauses.items()}


def action(site: Premises, change: Change) -> str:
    """Return all that a change does as one phrase, with semicolons between its parts."""
    return "; ".join(actions(site, change))


def actions(site: Premises, change: Change) -> list[str]:
    """Return a phrase for each part of a change, such as "move 12 SKUs". Each can follow "to"."""
    keys, model, found = change.keys, site.model, []
    if "routing.strategy" in keys:
        found.append(f"route by search instead of {model.strategy.name}")
    if "batching.policy" in keys:
        most = keys.get("batching.max_orders", model.batching.max_orders)
        limit = f", up to {most} a tour," if most else ""
        found.append(f"batch orders{limit} by shortest travel")
    if (wait_s := keys.get("batching.max_wait_s")) is not None:
        found.append(
            f"wait up to {wait_s / 60:g} min for a batch to fill"
            if wait_s
            else "let no batch wait to fill"
        )
    if (x_m := keys.get("warehouse.depot_x_m")) is not None:
        aisle = model.aisle_name(model.layout.grid.aisle_x_m.index(x_m) + 1)
        found.append(f"move the depot to the front of aisle {aisle}")
    if letters := keys.get("warehouse.directions"):
        pairs = zip(letters, model.layout.grid.letters, strict=True)
        turned = [model.aisle_name(k) for k, (new, old) in enumerate(pairs, 1) if new != old]
        which = f"{'aisles' if len(turned) > 1 else 'aisle'} {listed(turned)}"
        found.append(f"reverse {which if len(turned) <= 6 else counted(len(turned), 'aisle')}")
    if (y_m := _new_cross_aisle_m(site, change)) is not None:
        found.append(f"add a cross aisle {y_m:g} m from the front")
    if "warehouse.back_cross_aisle" in keys:
        found.append("add a cross aisle at the back")
    if change.moves:
        found.append(f"move {counted(len(change.moves), 'SKU')}")
    if RULE in keys:
        found.append("give each free forklift the nearest job")
    if AVOID in keys:
        found.append("drive through free aisles instead of busy ones")
    return found


def notes(found: Improvements, asked: int | None) -> list[str]:
    """Return notes on the work that was simulated, and on what the savings assume.

    `asked` is the number of replications, where the user gave one.
    """
    model, lots = found.site.model, found.lots
    told = _of_the_lots(model, lots, asked)
    if model.has_orders and is_large(model.layout):
        told.append(LARGE_FLOOR)
    if model.splits:
        told.append(
            "Each zone's parts are batched by themselves, and its tours start at its drop. "
            "No SKU leaves its zone, and no drop but the depot is moved."
        )
    if found.listed_anew:
        note = (
            "The list of moves that you get is chosen again on all days. The savings shown are "
            "those of a trial list, which was chosen on the earlier days."
        )
        if found.half_life:
            note += (
                " The SKUs in demand change over time, so a day counts half as much as one that is "
                f"{counted(max(found.half_life * len(lots.every), 1), 'working day')} later."
            )
        told.append(note)
    return told + _assumptions(found)


def _of_the_lots(model: Model, lots: Split, asked: int | None) -> list[str]:
    if not lots.every:
        others = len({lot.number for lot in lots.judged})
        return [
            f"Changes are chosen on {counted(len(lots.chosen), 'replication')} and judged on "
            f"{others} others, with 95% intervals of the paired differences."
        ]

    def span(some: list[Lot]) -> str:
        jobs = counted(jobs_in(some), "order" if model.has_orders else "move")
        ends = dict.fromkeys(day_name(model.calendar, some[k].number) for k in (0, -1))
        return f"{jobs} ({' to '.join(ends)})"

    told = [
        f"Changes are chosen on the first {span(lots.chosen)} and judged on the last "
        f"{span(lots.held_back)}, with 95% intervals of the paired differences. Each day is worked "
        "until it is done."
    ]
    if lots.days_cut:
        told.append(
            f"With only {counted(len(lots.every), 'day')} of data, days are cut into parts, and "
            "the intervals cannot show how days differ. Take the savings as a sketch."
        )
    simulated, lines = (sum(lot.lines for lot in some) for some in (lots.judged, lots.held_back))
    if simulated < lines:
        what = "lines" if model.has_orders else "moves"
        why = "To save time" if asked is None else f"With --replications {asked}"
        told.append(
            f"{why}, only {len(lots.judged)} of the {len(lots.held_back)} days or parts of days to "
            f"judge on are simulated, with {simulated:,} of their {lines:,} {what}."
        )
    return told


def _assumptions(found: Improvements) -> list[str]:
    """What the savings assume, such as the storage that a cross aisle takes."""
    site, book, told = found.site, found.orders, []
    for change in (outcome.change for outcome in found.outcomes if outcome.lever != "together"):
        if "batching.sort_s" in change.keys:
            told.append(
                f"Batches hold up to {change.keys['batching.max_orders']} orders, and sorting "
                f"takes {change.keys['batching.sort_s']:g} s an order; batching.max_orders and "
                "batching.sort_s change that."
            )
        if (y_m := _new_cross_aisle_m(site, change)) is not None:
            lost = np.abs(book.position_m - y_m) < CROSS_AISLE_M / 2
            skus = len(set(book.labels["sku"][lost])) if "sku" in book.labels else 0
            whose = f" ({counted(skus, 'SKU')})" if skus else ""
            told.append(
                f"A cross aisle of {CROSS_AISLE_M:g} m costs "
                f"{percent(CROSS_AISLE_M / site.model.layout.aisle_length_m)} of the storage, "
                f"where {percent(lost.mean())} of the lines are picked{whose}. "
                "Its saving assumes that they find places close by."
            )
        if change.moves and site.left:
            skus = len({sku for sku, *_ in site.left})
            told.append(
                "Not moved from a place that the file shows them to have left: "
                f"{counted(skus, 'SKU')}."
            )
        if change.moves and found.target:
            told.append(
                "Fleets are sized on all days, so also on those that the moves were chosen on."
            )
    return told


def moves_table(model: Model, change: Change) -> list[dict[str, Any]]:
    """Return a row for each SKU to move, in the form that the key `orders.moves` reads."""
    places = [place for move in change.moves for place in (move.origin, move.target)]
    levels = any(place.level or "level" in place.labels for place in places)

    def columns(side: str, place: Place) -> dict[str, Any]:
        found = {"aisle": model.aisle_name(place.aisle), "position": round(place.position_m, 6)}
        if levels:
            found["level"] = place.labels.get("level") or (place.level or 0) + model.floor_level
        found |= {name: place.labels[name] for name in ("slot", "location") if name in place.labels}
        return {f"{side}_{name}": value for name, value in found.items()}

    return [
        {"sku": move.sku, **columns("from", move.origin), **columns("to", move.target), "step": k}
        for move, k in zip(change.moves, change.steps, strict=True)
    ]


def moves_rows(model: Model, change: Change) -> list[list[str]]:
    """Return the SKUs to move as a table of text for people, with a header row."""

    def place(row: dict[str, Any], side: str) -> str:
        level = f", level {row[f'{side}_level']}" if f"{side}_level" in row else ""
        where = f"aisle {row[f'{side}_aisle']} at {row[f'{side}_position']:g} m{level}"
        return f"{code} ({where})" if (code := row.get(f"{side}_location")) else where

    rows = moves_table(model, change)
    return [
        ["Step", "SKU", "From", "To"],
        *([str(row["step"]), row["sku"], place(row, "from"), place(row, "to")] for row in rows),
    ]


def _new_cross_aisle_m(site: Premises, change: Change) -> float | None:
    after, before = (set(floor.get("cross_aisles_m") or ()) for floor in (change.floor, site.floor))
    return min(after - before, default=None)
