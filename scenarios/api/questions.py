"""Where a scenario's answer would probably be wrong, a command stops and asks instead.

Each answer is a setting that ends the question. A value that the user typed is never questioned
for being unusual.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from analysis.days.file_days import FileDays
from analysis.wording import counted, day_name, duration, listed
from routing.errors import InputError
from scenarios.assembly.built import Built, levels_without_height
from scenarios.assembly.notes import readers_by_file
from scenarios.exports.export import Export
from scenarios.exports.movements.ends import End, numbers_of
from scenarios.exports.movements.kinds import NOTHING, PICKING
from scenarios.exports.places import zones
from scenarios.exports.questions import Question, QuestionError, Reply
from scenarios.exports.work.account import share_to_skip
from scenarios.keys.settings import Settings, ZoneKeys
from scenarios.tables.table import plain

HIGHEST_M, LONGEST_M, USUAL_LEVEL_M = 25, 300, 1.5
"""Beyond any order picker's mast and any aisle, and the height of a usual pallet level."""
LEAST_JOBS, LEAST_LINES = 5, 20
"""A file may lack fewer jobs by chance, and so few lines may well lie in one aisle."""

Check = Callable[[Built], Question | None]
Aisles = dict[str, list[int]]
ByZone = dict[str, pd.DataFrame]
"""By a zone's name: its aisles, and the places that were read in them."""


def _all_is_well(built: Built, name: str, text: str, words: str) -> Question | None:
    """A question whose other answer is to mend the scenario by hand."""
    confirmed = built.settings.evidence.confirmed
    answer = Reply(words, {"evidence.confirmed": [*confirmed, name]})
    return None if name in confirmed else Question(text, [answer])


def _long_aisles(built: Built) -> Question | None:
    key, length_m = "warehouse.aisle_length_m", built.settings.warehouse.aisle_length_m
    if length_m <= LONGEST_M or built.settings.evidence.guessed.get(key) != length_m:
        return None
    text = (
        f"The aisles were guessed to be {length_m:,g} m long, which is more than any warehouse "
        f"has. Are the slots a running number? If so, mend how they are read, and set {key}."
    )
    return _all_is_well(built, "long_aisles", text, "The aisles are that long")


def _one_aisle(built: Built) -> Question | None:
    if built.file is None or built.file.export.decisions.keys.templates is None:
        return None
    model, lines = built.model, np.bincount(built.file.book.aisle)
    few_aisles = model.layout.aisles < 4 and "return lane" not in model.aisle_names
    if few_aisles or lines.sum() < LEAST_LINES or lines.max() < 0.95 * lines.sum():
        return None
    text = (
        f"{lines.max():,} of the {counted(lines.sum(), 'line')} of {built.file.name} lie in aisle "
        f"{model.aisle_name(int(lines.argmax()))}, so hardly any way leads across the floor. Has a "
        "site or a zone been taken for the aisle? If so, mend orders.location_template."
    )
    return _all_is_well(built, "one_aisle", text, "They do lie in one aisle")


def _same_slots(built: Built) -> Question | None:
    """A zone that has fewer slots than the site's number says is squeezed towards the front."""
    given = built.settings
    places = zones.places_seen(own.sheet for own in built.accounts)
    if places is None or places["slot"].isna().all():
        return None
    aisles = zones.zones_shown(places, given)
    if not (fewer := _with_fewer_slots(built, places, aisles)):
        return None
    slots = given.warehouse.slots_per_aisle
    text = f"warehouse.slots_per_aisle gives {slots} slots to zones that clearly differ. "
    text += "".join(_squeezed(name, own, given) for name, own in fewer.items())
    answers = _own_slots(fewer, aisles, given)
    # The orders alone may show a zone to end before some of the pallet moves do.
    picked = zones.places_seen([built.file.sheet]) if built.file else None
    by_picks = {} if picked is None else _with_fewer_slots(built, picked, aisles)
    disputed = {name: own for name, own in by_picks.items() if name not in fewer}
    skipping, count = _without_moves_beyond(built, disputed, aisles)
    if count:
        text += "".join(_squeezed(name, own, given) for name, own in disputed.items())
        text += f"But pallet moves name {counted(count, 'place')} beyond that. "
        words = f"The orders show where the slots of {listed(list(disputed))} end; skip those moves"
        own_slots = _own_slots(disputed | fewer, aisles, given)[0].changes
        answers.append(Reply(words, own_slots | skipping))
    text += "How many slots has each zone, and over what length?"
    question = _all_is_well(built, "same_slots", text, "All is well, and the work lies only there")
    return question and Question(text, [*answers, *question.answers])


def _with_fewer_slots(built: Built, places: pd.DataFrame, aisles: Aisles) -> ByZone:
    """Of the zones with the site's slots: the places of each with work that clearly ends early."""
    given, places = built.settings, places.dropna(subset="slot")
    served = {
        name: places[places["aisle"].isin(own)]
        for name, own in aisles.items()
        if given.zones.get(name, ZoneKeys()).slots_per_aisle is None
    }
    top = max((own["slot"].max() for own in served.values() if len(own)), default=0)
    start = given.warehouse.first_slot - 1
    books = (own.book for own in (built.file, *built.flow_files.values()) if own)
    worked = np.concatenate([book.aisle.ravel() for book in books])
    return {
        name: own
        for name, own in served.items()
        if own["slot"].max() - start < zones.NEARLY_ALL * (top - start)
        if zones.ends_early(own, "slot", start, top) and np.isin(worked, aisles[name]).any()
    }


def _squeezed(zone: str, places: pd.DataFrame, given: Settings) -> str:
    site, file, highest = given.warehouse, places["file"].iloc[0], places["slot"].max()
    rows = places[places["file"] == file]
    length_m = given.zones.get(zone, ZoneKeys()).length_m or site.aisle_length_m
    share = zones.short_rack_m(zones.whole_bays(highest, site), site) / site.aisle_length_m
    return (
        f"The {counted(rows['rows'].sum(), 'row')} of {file} in {zone}, from row "
        f"{rows['row'].min()} on, end at slot {highest:.0f}, and so are squeezed into "
        f"{round(share * length_m, 1):g} of {length_m:g} m. "
    )


def _without_moves_beyond(built: Built, ends: ByZone, aisles: Aisles) -> tuple[dict[str, Any], int]:
    """The keys that let the flows skip their rows beyond these places, and how many there are."""
    last = {aisle: own["slot"].max() for name, own in ends.items() for aisle in aisles[name]}
    keys, total = dict[str, Any](), 0
    for number, flow in built.flow_files.items():
        beyond = (seen[seen["slot"] > seen["aisle"].map(last)] for seen in flow.sheet.places)
        count = sum(int(own["rows"].sum()) for own in beyond)
        if count:
            share = share_to_skip(count + len(flow.sheet.problems), len(flow.sheet.rows))
            keys[f"pallets.flows.{number}.skip_bad_rows"], total = min(share, 1), total + count
    return keys, total


def _own_slots(places: ByZone, aisles: Aisles, given: Settings) -> list[Reply]:
    """The answers that give these zones the slots of their places, the likeliest first."""
    site, spread, short = given.warehouse, dict[str, Any](), dict[str, Any]()
    for name, seen in places.items():
        count = zones.whole_bays(seen["slot"].max(), site)
        if name not in given.zones and (own := zones.aisles_key(name, aisles[name], site)):
            spread[f"zones.{name}.aisles"] = own
        spread[f"zones.{name}.slots_per_aisle"] = count
        has_length = given.zones.get(name, ZoneKeys()).length_m is not None
        if not (has_length or zones.may_fill_its_aisles(count, site)):
            short[f"zones.{name}.length_m"] = zones.short_rack_m(count, site)
    words = "Their own slots, with short racks where the slots are few; or write your own"
    answers = [Reply(words, spread | short)] if short else []
    return [*answers, Reply("Their own slots, spread over the whole length", spread)]


def _rows_read_twice(built: Built) -> Question | None:
    for readers in readers_by_file(built.schedule):
        files = list(readers.values())
        read, times = np.unique(np.concatenate([own.used for own in files]), return_counts=True)
        if len(rows := read[times > 1]) == 0:
            continue
        text = (
            f"{files[0].name} has {counted(len(rows), 'row')} that more than one of "
            f"{listed(list(readers))} read, from row {rows[0]} on, so that work counts twice. "
            "If it is done once, tell the rows apart with `where`."
        )
        return _all_is_well(built, "rows_read_twice", text, "Each such row stands for both jobs")
    return None


def _rows_not_read(built: Built) -> Question | None:
    """A task log may hold pallet moves that no flow reads, or picks that are no orders."""
    for own in built.accounts:
        export, is_orders = own.export, own is built.file
        if sum(other.name == own.name for other in built.accounts) > 1 or own.takes_all:
            continue
        work = [kind for kind in export.kinds if kind.made != NOTHING]
        if not (kinds := [kind for kind in work if (kind.made == PICKING) != is_orders]):
            continue
        what, ways = "picks, but orders.file does not name it", {"They are pallets": "retrieval"}
        if is_orders:
            what, ways = "pallet moves that no flow reads", {"They are picks": PICKING}
        key, table = f"{export.decisions.section}.rows", export.decisions.keys.rows or {}
        answers = [_as_a_flow(built, export)] if is_orders else []
        for words, made in ({"Leave them out": NOTHING} | ways).items():
            answers.append(Reply(words, {key: table | {kind.name: made for kind in kinds}}))
        shown = [f"{counted(k.rows, 'row')} of {k.name} (such as {k.example})" for k in kinds]
        return Question(f"{own.name} has {what}: {listed(shown)}.", answers)
    return None


def _as_a_flow(built: Built, export: Export) -> Reply:
    stations, orders = built.settings.warehouse.stations, built.document["orders"]
    flows = built.document.get("pallets", {}).get("flows", ())
    flow = {key: orders[key] for key in ("file", "where") if key in orders}
    words, changes = "Simulate them too", dict[str, Any]({"pallets.flows": [*flows, flow]})
    names = export.movements.at(export.is_move).names(End.STATION)
    if new := [name for name in names if plain(name) not in numbers_of(stations)]:
        words += ", with their stations at the depot"
        changes["warehouse.stations"] = stations | dict.fromkeys(new, built.model.layout.depot_x_m)
    return Reply(words, changes)


def _high_levels(built: Built) -> Question | None:
    model, given = built.model, built.settings
    for book in (file.book for file in model.demand.sources.files):
        aisles, levels = book.aisle.ravel(), book.level.ravel()
        if (up_m := model.heights_m(aisles, levels)).max(initial=0) <= HIGHEST_M:
            continue
        top = up_m.argmax()
        own = (z for z in model.zones if aisles[top] in z.aisles and z.level_height_m is not None)
        section = next((f"zones.{zone.name}" for zone in own), "warehouse")
        text = (
            f"The files have work on level {levels[top] + given.warehouse.floor_level}, which is "
            f"{up_m[top]:g} m up and beyond any mast. Is that a slot, or a level that counts in "
            f"tens? If so, mend how levels are read. A level is {up_m[top] / levels[top]:g} m "
            f"({section}.level_height_m)."
        )
        return _all_is_well(built, "high_levels", text, "The rack is that high")
    return None


def _levels(built: Built) -> Question | None:
    key = "warehouse.level_height_m"
    if not built.lacks_heights:
        return None
    with suppress(InputError):  # Levels that cannot be read stay unread, as a note says.
        model = built.variant({key: USUAL_LEVEL_M}).model
        levels = np.append(*(levels_without_height(model, book) for book in model.work()))
        if count := int(np.count_nonzero(levels)):
            lifting = duration(float(levels.sum()) * USUAL_LEVEL_M * model.picker.lift_s_m)
            bare = [zone.name for zone in model.zones if zone.level_height_m is None]
            where = f" in {listed(bare)}" if len(bare) < len(model.zones) else ""
            text = (
                f"The forklifts have to lift {counted(count, 'time')}{where}, but {key} is not "
                f"set. At {USUAL_LEVEL_M:g} m a level, that takes {lifting}. How high is a level?"
            )
            usual = Reply(f"{USUAL_LEVEL_M:g} m, or write your own", {key: USUAL_LEVEL_M})
            return Question(text, [usual, Reply("Height costs no time", {key: 0})])
    return None


def _days_of_the_files(built: Built) -> Question | None:
    model, names = built.model, [file.name for file in built.accounts]
    if built.settings.shift.file_days or len(set(names)) < 2 or not (own := FileDays.of(model)):
        return None
    lacking = {name: _days_lacking(own, [n == name for n in names]) for name in names}
    if not (short := [name for name, (_, jobs) in lacking.items() if jobs >= LEAST_JOBS]):
        return None
    days, jobs = lacking[short[0]]
    dates = [day_name(model.calendar, day) for day in days]
    when = listed(dates) if len(days) < 4 else f"{len(days)} working days, such as {dates[0]}"
    text = (
        f"{short[0]} has no work on {when}, which the other files cover. At its "
        f"usual rate that is about {counted(jobs, 'job')}. It is best to export the same days in "
        "every file."
    )
    answers = [Reply("There was no such work on those days", {"shift.file_days": "all"})]
    with suppress(InputError):  # The files may have no day in common.
        built.variant(shared := {"shift.file_days": "shared"})
        answers.insert(0, Reply("Use only the days that all the files cover", shared))
    return Question(text, answers)


def _days_lacking(own: FileDays, books: list[bool]) -> tuple[list[int], float]:
    """The working days before and after those of some books, and the jobs that they would bring.

    A pause that is no longer than one between the books' own days is part of their rhythm.
    """
    is_own = np.repeat(books, list(map(len, own.books)))
    has = np.flatnonzero(np.isin(own.worked, own.days.of_job[is_own]))
    if len(has) == 0:
        return own.worked.tolist(), float(is_own.sum() * len(own.worked))
    pause = np.diff(has).max(initial=1) - 1
    ends = (own.worked[: has[0]], own.worked[has[-1] + 1 :])
    days = [day for end in ends if len(end) > pause for day in end.tolist()]
    return days, len(days) * float(is_own.sum() / (has[-1] - has[0] + 1))


def _doubts(built: Built) -> Question | None:
    """Time that people spent waiting for work is no fault of the model."""
    doubts = [doubt.message for doubt in built.settings.evidence.doubts if doubt.cause != "waiting"]
    text = (
        f"Calibration left a doubt. {' '.join(doubts)} Mend that and calibrate again, if you can."
    )
    answer = Reply("Go on with the scenario as it is", {"evidence.doubts": []})
    return Question(text, [answer]) if doubts else None


OF_PLACES: tuple[Check, ...] = (_long_aisles, _one_aisle, _same_slots)
OF_A_LOG = (*OF_PLACES, _rows_read_twice, _rows_not_read, _high_levels, _levels)
OF_A_RUN = (*OF_A_LOG, _days_of_the_files)
OF_ADVICE = (*OF_A_RUN, _doubts)
"""A run shows the scenario as it is written, but advice needs it to be true to the site."""


def asked(built: Built, checks: Sequence[Check] = OF_A_RUN) -> Built:
    """Return the scenario, or raise `QuestionError` with the questions that these checks find."""
    if questions := [question for check in checks if (question := check(built))]:
        raise QuestionError(built.name, questions)
    return built
