"""What a pick log shows, in words: why a key is changed or kept, the doubts, and the notes."""

from collections.abc import Callable

import numpy as np

from analysis.calibration.calibrate import Calibration, TypeCalibration
from analysis.calibration.checks import LogDoubt
from analysis.calibration.fit import FASTEST_M_S
from analysis.calibration.gaps import Term
from analysis.calibration.log import Chain, Usable
from analysis.calibration.proposals import Proposal
from analysis.calibration.replay import Replay
from analysis.calibration.settings import KEYS, Kept, typed_key, usual_key
from analysis.wording import counted, duration, first_few, listed, percent

KEPT = {
    "faint": "the log shows it too faintly",
    "coarse": "the times are too coarse to show it",
    "no_pause": "the log shows no pause, and no return to the depot with work waiting",
    "no_queue": "too few jobs queue in the log to show it",
    "waits": "the log cannot tell it from waiting for work",
    "quickest_returns": "the quickest returns take so long; the others may wait",
    "too_fast": "the log asks for a speed that no forklift has; are picks confirmed late?",
    "no_mast": "the log asks for a speed that no mast has",
    "impossible": "no real site has this value; it stands in for the log's time",
    "few_picks": "the log has too few picks to go by in this zone, and none speak against it",
}
NEVER_VARIES = {
    Term.UNIT: "the log has no quantities, or all are the same",
    Term.LIFT: "the picks are all on one level, or level_height_m is 0 or not set",
    Term.UNLOAD: "the log shows no return to the depot with an order waiting",
    Term.SORT: "the log shows no batches",
}
ALWAYS_WITH = {
    Term.PICK: "picks",
    Term.METRE: "driving",
    Term.UNLOAD: "unloading",
    Term.HANDLE: "handling pallets",
    Term.ENTRY: "entering aisles",
    Term.UNIT: "units",
    Term.LIFT: "lifting",
}
UNSEEN = "the gaps hold waits or other work that the log does not show"
WRONG_LENGTHS = (
    "warehouse.aisle_length_m, the aisles' pitch or the reading of the locations is wrong, "
    "or lines are not confirmed where they are picked"
)
IMPOSSIBLE = {
    "fleet.speed_m_s": ("forklifts drive at {} m/s", WRONG_LENGTHS),
    "fleet.pick_s": ("a pick takes {} s", UNSEEN),
    "fleet.pick_unit_s": ("each unit takes {} s", "the quantities are not units"),
    "fleet.pick_cv": ("picks vary by {} times their mean", "lines are scanned late"),
    "fleet.aisle_entry_s": (
        "entering an aisle takes {} s",
        "the aisles lie further apart than described",
    ),
    "fleet.lift_speed_m_s": (
        "forks rise at {} m/s",
        "warehouse.level_height_m or the levels are wrong",
    ),
    "fleet.unload_s": ("unloading takes {} s", UNSEEN),
    "pallets.handling_s": (
        "taking up a pallet takes {} s",
        f"some moves are only bookings, or {UNSEEN}",
    ),
    "batching.sort_s": ("sorting an order takes {} s", UNSEEN),
    "fleet.availability": ("people work for {} of their time", UNSEEN),
    "fleet.other_work_s": (
        "each line comes with {} s of other work",
        "the log holds only a part of the work",
    ),
}
"""By key: what a value means, and what may take a fit beyond the possible ones."""


def why_kept(kept: Kept) -> str:
    """Return, as a clause, why a key is not measured."""
    if kept.reason == "never_varies":
        return NEVER_VARIES.get(kept.term, "the log shows none")
    if kept.reason == "twin":
        twin = ALWAYS_WITH[kept.term]
        return f"it always comes together with {twin}, which take up any error in it"
    return KEPT[kept.reason]


def why_changed(change: Proposal) -> str:
    """Return, as a clause, what the log shows that speaks for a change."""
    share, value = percent(change.figure), next(iter(change.keys.values()))
    match change.sign:
        case "slots_from_back":
            return f"the times fit only if the slots of {value} aisles count from the back"
        case "wrong_way":
            return _wrong_way(change.figure)
        case "lifting":
            way = "drive" if value else "stand"
            return f"the times fit better if forklifts {way} while they lift"
        case "quick_levels":
            return f"a level costs {f'only {change.figure:.1f} s' if value else 'no time'} here"
        case "shared_lanes":
            return f"in {share} of the visits to a lane, somebody else picks in it too"
        case "no_waits":
            return "forklifts take no longer where another is in their way"
        case "overloaded":
            weight = " at the assumed weight" if value == "none" else ""
            return f"{share} of the recorded tours would carry more than {change.was:,g} kg{weight}"
        case "mixed_tours":
            return f"{share} of the tours pick several orders"
        case "waves":
            return (
                "people stand idle while orders wait, and then all start at the same times of day"
            )
        case "breaks":
            return f"everybody stops at {listed(list(change.stops))}"
        case "longer_routes":
            return f"the recorded routes are {share} longer than those of {change.was}"
        case "alike_zones":
            return "the log shows no clear difference from the time that is measured for the truck"


def doubt_words(doubt: LogDoubt, replay: Replay) -> str:
    """Return a doubt in sentences: what is unexplained, its likely cause, and what to do next."""
    figure = doubt.figure
    match doubt.sign:
        case "wrong_way":
            return (
                f"The floor is probably described wrongly: {_wrong_way(figure)}. Check "
                "warehouse.directions and which end is the front, and calibrate again."
            )
        case "too_fast":
            return (
                f"The log asks for over {FASTEST_M_S:g} m/s, which no forklift drives. So the "
                f"speed was kept, and the other times make up for it. Perhaps {WRONG_LENGTHS}."
            )
        case "value":
            key = usual_key(doubt.key)
            (least, most), (meaning, cause) = KEYS[key].possible, IMPOSSIBLE[key]
            found = meaning.format(f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}")
            return (
                f"The log's times fit only if {found}, but at real sites {doubt.key} lies between "
                f"{least:,g} and {most:,g}. Perhaps {cause}. The value is not measured, and only "
                "stands in for the time that the log shows."
            )
        case "hours":
            more, fleet = ("more", "large") if figure > 0 else ("fewer", "small")
            return (
                f"The model needs {abs(figure):,.1f} h a day {more} than the log shows, for a "
                f"reason that was not found, so its fleet may be too {fleet}. Check the floor, "
                "routing.strategy and [batching] against the site."
            )
        case "lead_time":
            recorded_s, simulated_s = replay.lead_times_s or (0, 0)
            held = (
                "Something may hold orders back, or keep people busy, that the log does not show. "
            )
            return (
                f"The hours fit, but a job takes {duration(simulated_s)} from its arrival in the "
                f"model, and {duration(recorded_s)} in the log. "
                f"{held if simulated_s < recorded_s else ''}"
                "Check [dispatch], and that the log's times are those of release."
            )


def _wrong_way(share: float) -> str:
    return f"{percent(share)} of the moves within one-way aisles go against their direction"


def by_type(found: Calibration, told: Callable[[TypeCalibration], list[str]]) -> list[str]:
    """Return what is told of each truck type. What does not hold for all has the type's name."""
    each = {name: told(own) for name, own in found.types.items()}
    texts = (
        text if all(text in own for own in each.values()) else f"Type {name}: {text}"
        for name in each
        for text in each[name]
    )
    return list(dict.fromkeys(texts))


def notes(found: Calibration) -> list[str]:
    """Return notes on what was fitted and replayed, and on what was left out."""
    model, told = next(iter(found.types.values())).fit.gaps.model, by_type(found, _of_a_type)
    if model.splits:
        told.append("Each part of an order counts as an order here, and ends at its own last pick.")
    if model.packing:
        told.append("A pick log does not show packing, so [packing] and the packers stay as given.")
    return told


def _of_a_type(found: TypeCalibration) -> list[str]:
    fit, gaps, free = found.fit, found.fit.gaps, found.fit.free
    log, chain, usable, own = gaps.log, gaps.chain, found.replay.days.usable, found.replay.replayed
    notes, known = [], fit.grouped(gaps.first) == 0
    orders = np.unique(log.order_of[log.held[log.held < log.first_move]])
    held = [f"order {name:.40}" for name in log.book.names[orders]]
    held += [f"row {log.row_name(row)}" for row in log.row[log.held[log.held >= log.first_move]]]
    if held:
        notes.append(
            f"Held back, as many later jobs were done first: {first_few(held)}. "
            "That wait is not taken for work, and does not count in the lead times."
        )
    if not own.all():
        notes.append(
            f"Of the log's {len(own):,} days, {own.sum()} evenly spaced ones are replayed."
        )
    notes.append(
        "Hours leave out breaks and any wait for the next job to arrive."
        if log.has_arrivals
        else "The log does not say when orders arrived. So its hours include any wait for work, "
        "the replay has each day's work waiting from the start, and lead times cannot be checked."
    )
    notes.append(
        f"Fitted to {counted((fit.weights > 0).sum(), 'gap')} between one operator's "
        f"confirmations, of {known.sum():,}, with 95% intervals in brackets. "
        "The speed is only as right as the floor's lengths, but the times hold either way."
    )
    if not (fit.clean & (fit.grouped(fit.at_depot) > 0)).any():
        notes.append("The log shows no pauses at the depot, so the availability may be too high.")
    elif Term.UNLOAD in free and Term.DOWNTIME not in free:
        notes.append(
            "Tours are too few or too alike to tell unloading from a short stop after each, "
            f"so {typed_key(gaps.model.picker.name, 'fleet.unload_s')} includes that."
        )
    if log.has_arrivals and not found.shows_a_backlog:
        notes.append(
            "Jobs hardly ever queue in this log, so it cannot show whether people do other work "
            "between them. If they do, export that too, or a busier week."
        )
    if count := int(fit.with_break.sum()):
        notes.append(f"Not counted as pauses: {counted(count, 'scheduled break')}.")
    if count := int(fit.blocked.sum()):
        notes.append(
            f"Not counted as pauses: {counted(count, 'gap')} in which another forklift was in "
            "the way, as the simulation adds that itself."
        )
    return notes + _of_the_lines(usable, chain)


def _of_the_lines(usable: Usable, chain: Chain) -> list[str]:
    notes = []
    if count := usable.blank:
        notes.append(f"Left out, for want of a time or an operator: {counted(count, 'line')}.")
    if usable.impossible:
        notes.append(
            f"Left out: {percent(usable.impossible)} of the picks, whose operator is often in two "
            "places at once (a shared login?)."
        )
    if chain.share < 1:
        notes.append(
            f"The fit takes {len(chain.line):,} of the {len(usable.lines):,} picks, from all over "
            "the log, and its travel is scaled up to all."
        )
    if chain.nearest_first:
        notes.append(
            "Picks confirmed at the same moment are taken nearest first, not in the file's order."
        )
    return notes
