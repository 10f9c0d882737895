"""Where the lines lie: in which columns, or in which parts of which column's codes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from math import inf, log

import numpy as np

from scenarios.orderfile.columns import mapping, vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.aisles import whole_number
from scenarios.orderfile.values.kinds_of_cell import counts_lines, is_number
from scenarios.starting.evidence.codes import CLEAR, CodeReading, code_readings
from scenarios.starting.evidence.export import WEIGHTS, Candidate, Export
from scenarios.starting.evidence.place_columns import bare_position, by_columns, level_beside
from scenarios.starting.evidence.reading import RUNS_ON, Place
from scenarios.starting.guesses import Answer

PLAUSIBLE, PLAUSIBLE_UNNAMED, HOPELESS = 1.0, 6.0, -5.0
"""The log-odds that codes need to be read unasked, and to be offered at all."""
ONE_AISLE = re.compile(r"\{aisle(:[12])?\}\W?\{slot(:\d)?\}$")
"""Codes such as C4 and C21 may be the slots of one aisle, though that is no likely warehouse."""
RIVALS = "it has rivals"
DROPS = "a part of its codes is not read, so places that differ only there are one"


def settle(export: Export, found: list[Place]) -> Place | None:
    """Take the reading of the places if it is clear, or else ask and go on with the likeliest."""
    if not found:
        export.guesses.ask(_no_place(export), [])
        return None
    place = found[0]
    if _settled(found):
        for name, column in place.columns.items():
            if name not in export.taken:
                export.take(name, column)
        if bare_position(place.columns):
            reason = "metres from the front; if it numbers the bays, name it as slot"
            export.guesses.add(f"{export.key}.position", place.columns["position"].header, reason)
        if template := place.changes(export).get("orders.location_template"):
            export.guesses.add("orders.location_template", template, place.words())
    else:
        why = f" The first reading is in doubt, as {place.doubt}." * (place.doubt != RIVALS)
        why += " If none is right, add a table of places: --set orders.locations=FILE" * bool(why)
        answers = [Answer(own.words(), own.changes(export)) for own in found]
        export.guesses.ask(f"Where do the lines of {export.file} lie?{why}", answers)
        export.taken |= place.columns
    labels = [c for c in export.called("location", Match.LIKELY) if max(map(len, c.counts)) > 2]
    if export.is_open("location") and labels:
        export.take("location", labels[0])  # For the pick lists.
    return place


def _no_place(export: Export) -> str:
    header = mapping.listing(export.table.heading.header)
    text = f"No column gives both the aisle and the place along it, among {header}."
    for column in [*filter(None, [export.taken.get("location")]), *export.called("location")][:1]:
        text = (
            f"The values of {column.header} ({column.examples}) are names or running numbers, "
            "which do not say where a place lies."
        )
    return (
        f"{text} Add a table of each location's aisle and slot (--set orders.locations=FILE) or of "
        "each SKU's location (--set orders.items=FILE), say how to cut the codes "
        "(--set orders.location_template=...), or name columns of coordinates "
        "(--set orders.columns.x=... --set orders.columns.y=...)."
    )


def readings(export: Export) -> list[Place]:
    """Return the ways to read the places: a clear winner alone, or else those to ask about.

    The likeliest comes first.
    """
    columns = _close(list(by_columns(export, named=True)))
    if columns and mapping.has_place_columns(export.taken) and not export.guesses.orders.templates:
        return [replace(columns[0], doubt="")]
    codes = _close(list(_by_codes(export, named=True)))
    if columns and not export.guesses.orders.templates:
        codes = [place for place in codes if _obeys(place, export)]
    if _settled(codes) and (not _settled(columns) or _says_more(codes[0], columns[0], export)):
        return codes
    if _settled(columns):
        return columns
    found = sorted(codes + columns, key=lambda place: (bool(place.doubt), -place.weight))
    if all(place.doubt for place in found):
        unnamed = _close(list(_by_codes(export, named=False)))
        if _settled(unnamed) and not found:
            return unnamed
        found = sorted(found + unnamed, key=lambda place: bool(place.doubt))
    if not columns and all(place.doubt for place in found):
        named = [place for place in found if place.columns["location"].match("location")]
        unnamed = [place for place in found if place not in named]
        found = named + _close(list(by_columns(export, named=False))) + unnamed
    return [replace(place, doubt=place.doubt or RIVALS) for place in found[:6]]


def _obeys(place: Place, export: Export) -> bool:
    """Whether the codes give the same aisles and slots as the columns that the user has named."""
    parts = place.parts()
    named = (name for name in ("aisle", "slot", "position") if name in export.taken)
    return all(name in parts and parts[name].agrees(export.taken[name].sample) for name in named)


def _close(found: list[Place]) -> list[Place]:
    """With a rival or a doubt, those a little less likely are offered too."""
    found.sort(key=lambda place: -place.weight)
    clear = (
        found and not found[0].doubt and all(p.weight < found[0].weight - CLEAR for p in found[1:])
    )
    return found[:1] if clear else [p for p in found[:4] if p.weight > found[0].weight - 3 * CLEAR]


def _settled(found: list[Place]) -> bool:
    return len(found) == 1 and not found[0].doubt


def _says_more(code: Place, columns: Place, export: Export) -> bool:
    """Whether the codes beat the columns: by better headers, or by giving the level as well."""
    along = "slot" if "slot" in columns.columns else "position"
    if code.columns["location"] is columns.columns[along]:
        cut = code.odds > 2 * PLAUSIBLE_UNNAMED and not code.columns["location"].share(str.isalpha)
        cut = cut and not re.fullmatch(r"[^{?*]*\{slot\}", "".join(code.templates or []))
        return cut and (along == "slot" or bare_position(columns.columns))
    said = min(columns.columns[name].match(name) for name in ("aisle", along))
    if export.guesses.orders.templates or said < Match.LIKELY or bare_position(columns.columns):
        return True
    ours, theirs = code.parts(), columns.parts()
    if along not in ours or not {"level", "zone"} & (set(ours) - set(theirs)):
        return False
    slots = [
        np.array([whole_number(t) or 0 for t in p[along].texts])[p[along].codes]
        for p in (ours, theirs)
    ]
    separated = code.columns["location"].share(str.isalnum) < 0.5
    return separated and bool((slots[0] == slots[1]).mean() > 0.9)


def _by_codes(export: Export, *, named: bool) -> Iterator[Place]:
    """Of columns that give the same places under other names, only the best is read."""
    said = export.taken.get("location")
    columns = [said] if said and named else []
    if export.is_open("location"):
        free = (c for c in export.free() if bool(c.match("location")) == named)
        columns = [column for column in free if _may_be_codes(column, export)]
    columns.sort(key=lambda column: -WEIGHTS[column.match("location")])
    found = {c: own for c in columns[:12] if (own := list(_of_column(c, export, named)))}
    done: list[Candidate] = []
    for column in sorted(found, key=lambda c: (bool(found[c][0].doubt), -found[c][0].weight)):
        if not any(column.determines(other) and other.determines(column) for other in done):
            done.append(column)
            yield from found[column]


def _of_column(column: Candidate, export: Export, named: bool) -> Iterator[Place]:
    aisle = export.taken.get("aisle") or next(iter(export.called("aisle", Match.SURE)), None)
    fixed, digits = export.guesses.orders.templates, column.share(str.isdecimal) > 0.9
    if fixed:
        weighed = [CodeReading(PLAUSIBLE_UNNAMED, fixed, running=False)]
    else:
        counts = column.whole.at(np.flatnonzero(export.kept)).counts()
        weighed = code_readings(counts, _beside(column, export), _aisle_apart(column, aisle))
    enough = PLAUSIBLE if named else inf if digits or len(column.counts) < 5 else PLAUSIBLE_UNNAMED
    for reading in weighed:
        as_spelt = column.match("location") >= Match.LIKELY and ONE_AISLE.match(
            reading.templates[0]
        )
        if reading.weight <= HOPELESS * (2 if as_spelt else 1):
            continue
        columns = {"location": column}
        if aisle and "{aisle" not in reading.templates[0]:
            columns["aisle"] = aisle
        parts = Place(0, columns, reading.templates).parts()
        if "level" not in parts and (level := level_beside(export, list(columns.values()))):
            columns |= {"level": level} if level.match("level") != Match.MAYBE else {}
        fitting = parts["slot" if "slot" in parts else "position"].where(bool).mean()
        # Among a column's readings the values decide; among columns, the headers too.
        best = weighed[0].weight
        weight = WEIGHTS[column.match("location")] + min(best, 6) + reading.weight - best
        weight += 4 * log(max(fitting, 0.01)) + min(log(len(column.counts) + 1), 3) - 2 * digits
        doubt = "its codes hardly look like places" * (best < enough and not fixed)
        if fitting or column is export.taken.get("location"):
            doubt = doubt or RUNS_ON * reading.running or DROPS * (reading.drops and not fixed)
            yield Place(weight, columns, reading.templates, doubt, reading.weight)


def _may_be_codes(column: Candidate, export: Export) -> bool:
    if (order := export.taken.get("order")) and counts_lines(column.sample, order.sample):
        return False
    if column.match("location") >= Match.LIKELY:
        return True
    if column.share(lambda text: is_number(text) and not text.isalnum()) > 0.05:
        return False  # Metres, or amounts.
    known = vocabulary.matches(column.header) or vocabulary.rules_out(column.header, "location")
    return bool(column.match("location")) or not (known or column.timed)


def _beside(codes: Candidate, export: Export) -> dict[str, dict[str, str]]:
    """The columns that follow from the code, and so may repeat a part of it."""
    found = {}
    for other in export.columns:
        if other is not codes and 1 < len(other.counts) < len(codes.counts) + 1:
            roles = [r for r in ("zone", "aisle", "slot", "level") if other.match(r) == Match.SURE]
            repeated = len(codes.rows) > len(codes.counts) + 10
            if codes.determines(other) and (roles or repeated):
                pairs = zip(codes.sample.by_row(), other.sample.by_row(), strict=True)
                found[roles[0] if roles else f"column {other.number}"] = {
                    str(code): text for code, text in pairs
                }
    return found


def _aisle_apart(codes: Candidate, aisle: Candidate | None) -> float:
    if aisle is None:
        return -inf
    if not codes.determines(aisle):
        return 10.0
    return 1.0 if len(codes.rows) < len(codes.counts) + 10 else -inf
