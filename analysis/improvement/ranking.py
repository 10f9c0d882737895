"""The three rounds of `improve`: choose each change, judge it on other days, size its fleet."""

from dataclasses import replace

import numpy as np

from analysis.dispatching import worth_trying
from analysis.improvement import wording
from analysis.improvement.choosing import FLOOR_LINES, LEVERS, Choosing, obstacle
from analysis.improvement.drift import half_life
from analysis.improvement.judging import Curve, Judging, Outcome
from analysis.improvement.lots import Split, at_most
from analysis.improvement.site import Change, Lever, Site
from analysis.replications.study import Study
from analysis.sizing.fleets import smallest
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.wording import counted
from sim.model import Work
from sim.work.arrivals import Replayed
from sim.work.pallets import RACK
from sim.work.relocations import moved

PARTS, MOST_FORKLIFTS = 4, 200


def chosen(
    site: Site, whole: Work, days: Split, most_moves: int, target: Target | None, study: Study
) -> tuple[dict[Lever, Change], dict[Lever, str]]:
    """Choose each lever's change. Return the changes, and why the other levers have none."""
    has_skus = any(whole.orders.labels.get("sku", ()))
    skipped = {lever: why for lever in LEVERS if (why := obstacle(site, lever, has_skus))}
    levers = tuple(lever for lever in LEVERS if lever not in skipped)

    book, in_rack = whole.orders, whole.pallets.station == RACK
    of_pallets = whole.pallets.aisle[in_rack] + 1j * whole.pallets.position_m[in_rack]
    places = np.unique(np.append(book.aisle + 1j * book.position_m, of_pallets))
    every_place = (places.real.astype(np.int64), places.imag)
    chosen_by: dict[Lever, tuple[Lever, ...]] = {"together": levers} if len(levers) > 1 else {}
    chosen_by |= {lever: (lever,) for lever in reversed(levers)}
    bare, dispatches = _bare(site), tuple(worth_trying(site.model))
    tasks = [
        Choosing(bare, some, days.chosen, every_place, most_moves, dispatches, target)
        for some in chosen_by.values()
    ]
    found = study.run(tasks, [range(1)] * len(tasks))
    changes = {
        lever: Change.from_json(saved) for lever, [saved] in zip(chosen_by, found, strict=True)
    }
    for lever, change in list(changes.items()):
        if not change or (lever == "together" and list(changes.values()).count(change) > 1):
            skipped[lever] = wording.NOTHING_FOUND[lever]
            del changes[lever]

    return changes, skipped


def judged(
    site: Site, changes: dict[Lever, Change], days: Split, study: Study
) -> tuple[list[Outcome], dict[str, list[float]]]:
    """Simulate each change on the days to judge on. Return the outcomes and slotting's curves.

    The recommended outcomes come first, and then they go by the travel saved.
    """
    site = _bare(site)
    lots = {"chosen on": at_most(days.chosen, FLOOR_LINES), "judged on": days.judged}
    moves = changes.get("slotting")
    curves = [Curve(site, moves, some) for some in lots.values()] if moves else []
    tasks = [Judging(site, change, days.judged, PARTS) for change in (*changes.values(), Change())]
    found = study.run([*tasks, *curves], [range(PARTS)] * len(tasks) + [range(1)] * len(curves))
    *after, before = ([lot for part in parts for lot in part] for parts in found[: len(tasks)])
    outcomes = [
        Outcome(*item, before, its) for item, its in zip(changes.items(), after, strict=True)
    ]
    outcomes.sort(
        key=lambda outcome: (not outcome.recommended, -(outcome.saved("travel_m").mean or 0))
    )
    return outcomes, {
        name: shares for name, [shares] in zip(lots, found[len(tasks) :], strict=False)
    }


def on_all_days(
    site: Site, outcomes: list[Outcome], days: Split, most_moves: int, study: Study
) -> tuple[list[Outcome], list[str]]:
    """The outcomes with their lists of moves chosen again, now that no day need be held back."""
    if not (listing := [outcome for outcome in outcomes if outcome.change.moves]):
        return outcomes, []
    forgetting, nowhere = half_life(days.every), (np.zeros(0), np.zeros(0))
    tasks = [
        Choosing(
            _bare(site).changed(o.change),
            ("slotting",),
            days.every,
            nowhere,
            most_moves,
            half_life=forgetting,
        )
        for o in listing
    ]
    again = {
        outcome: replace(outcome, change=Change(outcome.change.keys) | change)
        for outcome, [saved] in zip(listing, study.run(tasks, [range(1)] * len(tasks)), strict=True)
        if (change := Change.from_json(saved))
    }
    note = (
        "The list of moves that you get is chosen again on all days. The savings shown are those "
        "of a trial list, which was chosen on the earlier days."
    )
    if forgetting:
        note += (
            " The SKUs in demand change over time, so a day counts half as much as one that is "
            f"{counted(max(forgetting * len(days.every), 1), 'working day')} later."
        )
    return [again.get(outcome, outcome) for outcome in outcomes], [note] * bool(again)


def fleet(site: Site, change: Change, target: Target, study: Study) -> JudgedFleet | None:
    """Return the smallest fleet that meets the target after this change, or None if none does."""
    model = site.changed(change).model
    if isinstance(orders := model.demand.sources.orders, Replayed):
        orders = replace(orders, book=moved(orders.book, change.moves))
        model = replace(model, demand=replace(model.demand.sources, orders=orders))
    return smallest(model, Judge(target, study), MOST_FORKLIFTS)


def _bare(site: Site) -> Site:
    """Tasks carry their own work, so the site need not bring all of it to each."""
    nothing = np.zeros(0, np.int64)
    demand = site.model.demand.sources.with_files(lambda f: replace(f, book=f.book.select(nothing)))
    return replace(site, model=replace(site.model, demand=demand))
