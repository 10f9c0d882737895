"""Where a scenario's answer would probably be wrong, a command stops and asks instead.

Each answer is a setting that ends the question. A value that the user typed is never questioned
for being unusual.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from analysis.days.file_days import FileDays
from analysis.wording import counted, day_name, duration, listed
from routing.errors import InputError
from scenarios.assembly.built import Built
from scenarios.assembly.notes import readers_by_file
from scenarios.exports.export import Export
from scenarios.exports.movements.ends import End, numbers_of
from scenarios.exports.movements.kinds import NOTHING, PICKING
from scenarios.exports.questions import Question, QuestionError, Reply
from scenarios.tables.table import plain

HIGHEST_M, LONGEST_M, USUAL_LEVEL_M = 25, 300, 1.5
"""Beyond any order picker's mast and any aisle, and the height of a usual pallet level."""
LEAST_JOBS, LEAST_LINES = 5, 20
"""A file may lack fewer jobs by chance, and so few lines may well lie in one aisle."""

Check = Callable[[Built], Question | None]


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


def _levels(built: Built) -> Question | None:
    key, given = "warehouse.level_height_m", built.settings
    if (height_m := given.warehouse.level_height_m) is not None:
        books = (file.book for file in built.model.demand.sources.files)
        top = max((int(book.level.max(initial=0)) for book in books), default=0)
        if top * height_m <= HIGHEST_M:
            return None
        text = (
            f"The files have work on level {top + given.warehouse.floor_level}, which is "
            f"{top * height_m:g} m up and beyond any mast. Is that a slot, or a level that counts "
            f"in tens? If so, mend how levels are read. A level is {height_m:g} m ({key})."
        )
        return _all_is_well(built, "high_levels", text, "The rack is that high")
    if not built.has_levels:
        return None
    with suppress(InputError):  # Levels that cannot be read stay unread, as a note says.
        model = built.variant({key: USUAL_LEVEL_M}).model
        levels = np.append(*(book.level for book in model.work()))
        if count := int(np.count_nonzero(levels)):
            lifting = duration(float(levels.sum()) * USUAL_LEVEL_M * model.picker.lift_s_m)
            text = (
                f"The forklifts have to lift {counted(count, 'time')}, but {key} is not set. "
                f"At {USUAL_LEVEL_M:g} m a level, that takes {lifting}. How high is a level?"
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


OF_PLACES: tuple[Check, ...] = (_long_aisles, _one_aisle)
OF_A_LOG = (*OF_PLACES, _rows_read_twice, _rows_not_read, _levels)
OF_A_RUN = (*OF_A_LOG, _days_of_the_files)
OF_ADVICE = (*OF_A_RUN, _doubts)
"""A run shows the scenario as it is written, but advice needs it to be true to the site."""


def asked(built: Built, checks: Sequence[Check] = OF_A_RUN) -> Built:
    """Return the scenario, or raise `QuestionError` with the questions that these checks find."""
    if questions := [question for check in checks if (question := check(built))]:
        raise QuestionError(built.name, questions)
    return built
