"""Where the lines lie: in which columns, or in which parts of which column's codes."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, product
from math import inf, log

from routing.errors import InputError
from scenarios.exports.mapping.codes import CLEAR, RUNS_ON, code_readings, run_on
from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.mapping.roles import part_of
from scenarios.exports.places import templates
from scenarios.exports.places.aisles import whole_number
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import ROWS
from scenarios.exports.units import split_unit
from scenarios.exports.values.numbers import is_number, split_point
from scenarios.exports.vocabulary import LIKELY, MAYBE, SURE, axis_of, names_points, rules_out
from scenarios.tables.column import Column
from scenarios.tables.table import listing

PLAUSIBLE, PLAUSIBLE_UNNAMED, HOPELESS = 1.0, 6.0, -5.0
"""The log-odds that codes need to be read unasked, and to be offered at all."""
MAY_BE_BAYS = "metres; if it counts bays, name it as slot"
TWO_PARTS = re.compile(r"\{aisle(:[12])?\}\W?\{slot(:\d)?\}")
"""Codes such as 03-12 or C4 are an aisle and its slot, even where that is no likely warehouse."""


@dataclass(frozen=True)
class PlaceReading:
    """One way to read where the lines lie: the columns, and the templates for any codes."""

    weight: float
    columns: dict[str, Profiled]
    templates: list[str] | None = None
    doubt: str = ""
    """Why it is not to be taken unasked, even with no rival."""
    codes: Collection[str] = ()

    @cached_property
    def parts(self) -> dict[str, Column]:
        """The sampled rows' places as a column for each field, with codes taken apart."""
        own = {name: column.sample for name, column in self.columns.items()}
        return templates.split(own["location"], self.templates) | own if self.templates else own

    @property
    def words(self) -> str:
        """This reading in words, with one of the file's places for each template."""
        if self.templates is None:
            parts = self.columns.items()
            return ", ".join(f"{f} = {own.header} ({own.sample.text(0):.20})" for f, own in parts)
        examples = templates.examples(self.codes, self.templates)
        return f"{self.columns['location'].header} {'; '.join(examples)}"

    @property
    def template_key(self) -> dict[str, str | list[str]]:
        own = self.templates
        return {"location_template": own if len(own) > 1 else own[0]} if own else {}


def settle_place(file: MappedFile, found: list[PlaceReading]) -> None:
    """Take the reading of the places if it is clear, or else ask and go on with the likeliest."""
    of = "" if file.source is ROWS else f" of {file.table.name}"
    best, text = found[0], f"Where do the lines{of} lie?"
    if best.doubt:
        text += f" The first reading is in doubt, as {best.doubt}. If none is right, add a table "
        text += f"of places as {file.decisions.section}.locations."
    if not is_settled(found):
        file.ask(text, [Reply(p.words, file.keys(**p.columns) | p.template_key) for p in found])
    for field, column in best.columns.items():
        bare = field == "position" and _is_bare(column)
        file.take(field, column, reason=MAY_BE_BAYS if bare else "")
    for key, value in best.template_key.items():
        file.decisions.decide(key, value, best.words)
    file.take_called("location", lambda column: max(map(len, column.counts)) > 2)  # As a label.
    file.take_called("side", lambda column: len(column.counts) == 2)


def no_place(file: MappedFile) -> InputError:
    """Return the error for a file in which nothing says where the lines lie."""
    key, header = file.decisions.section, listing(file.table.header)
    text = f"no column gives both the aisle and the place along it, among {header}."
    for column in (file.settled("location") + file.called("location", LIKELY))[:1]:
        text = f"the values of {column.header} ({column.examples}) are names or running numbers, "
        text += "which do not say where a place lies."
        if column.share(templates.AS_DATE.fullmatch) > 0.5:
            text = f"a spreadsheet has turned {column.header} into dates; export it as text."
    return InputError(
        f"{file.table.place}: {text} Give a table of each location's aisle and slot as "
        f"{key}.locations or of each SKU's location as {key}.items, say how to cut the codes in "
        f"{key}.location_template, or name the columns in {file.key}."
    )


def point_columns(file: MappedFile) -> dict[str, Profiled]:
    """Return the columns `x` and `y`, or `coordinates`, or nothing if the file has neither."""
    if said := {name: own for name in ("x", "y", "coordinates") if (own := file.get(name))}:
        if len(said) == 1 and "coordinates" not in said and not file.first("aisle"):
            raise InputError(f"{file.key}: name both x and y, or else the aisle's column")
        return said
    free = [column for column in file.free() if column.filled > 0.9 and len(column.counts) > 1]
    named = (column for column in reversed(free) if axis_of(column.header))
    axes = {axis_of(column.header): column for column in named if column.share(is_number) > 0.9}
    if "x" in axes and "y" in axes:
        return {"x": axes["x"], "y": axes["y"]} if file.is_open("x") and file.is_open("y") else {}
    cells = (c for c in free if names_points(c.header) and file.is_open("coordinates"))
    # `12,5` alone is as likely one number.
    found = (c for c in cells if c.share(lambda t: split_point(t) and not is_number(t)) > 0.9)
    return dict(zip(["coordinates"], found, strict=False))


def readings(file: MappedFile, bins: Mapping[str, int] | None) -> list[PlaceReading]:
    """Return the ways to read the places: a clear winner alone, or else those to ask about.

    `bins` are the rack's codes from both ends, if the file is a log of moves.
    """
    if bins == {}:
        return []
    given, codes = file.decisions.keys.templates, bins or {}
    columns = [] if codes else _close(_by_columns(file, named=True))
    if columns and {"aisle"} < file.said & {"aisle", "slot", "position"} and not given:
        return [PlaceReading(0, columns[0].columns)]
    coded = _close(_by_codes(file, codes, named=True))
    if is_settled(coded) and (given or not is_settled(columns) or _says_more(coded[0], columns[0])):
        return coded
    if is_settled(columns):
        return columns
    found = sorted(coded + columns, key=lambda place: (bool(place.doubt), -place.weight))
    if all(place.doubt for place in found) and not codes:
        unnamed = _close(_by_codes(file, codes, named=False))
        if is_settled(unnamed) and not found:
            return unnamed
        guessed = [] if columns else _close(_by_columns(file, named=False))
        found = sorted(found + guessed + unnamed, key=lambda place: bool(place.doubt))
    return found[:6]


def _close(ways: Iterator[PlaceReading]) -> list[PlaceReading]:
    """With a rival or a doubt, those that are a little less likely are offered too."""
    found = sorted(ways, key=lambda place: -place.weight)
    clear = is_settled([own for own in found if own.weight >= found[0].weight - CLEAR])
    return found[:1] if clear else [p for p in found[:4] if p.weight > found[0].weight - 3 * CLEAR]


def is_settled(found: list[PlaceReading]) -> bool:
    """Whether there is one reading, and no doubt about it."""
    return len(found) == 1 and not found[0].doubt


def _says_more(code: PlaceReading, columns: PlaceReading) -> bool:
    """Whether the codes beat the columns: by a better header, or by giving the level as well."""
    along = "slot" if "slot" in columns.columns else "position"
    column, ours, theirs = columns.columns[along], code.parts, columns.parts
    if code.columns["location"] is column:
        return "level" in ours and "level" not in theirs
    if column.match(along) < LIKELY or (along == "position" and _is_bare(column)):
        return True
    more = {"level", "zone"} & ours.keys() - theirs.keys()
    separated = code.columns["location"].share(str.isalnum) < 0.5
    return bool(more) and separated and along in ours and ours[along].agrees(theirs[along])


def _by_codes(file: MappedFile, codes: Mapping[str, int], *, named: bool) -> Iterator[PlaceReading]:
    """Of columns that give the same places under other names, only the best is read."""

    def may_be_codes(column: Profiled) -> bool:
        if bool(column.match("location")) != named or column.counts_lines(file.get("order")):
            return False
        amounts = column.share(lambda text: is_number(text) and not text.isalnum()) > 0.05
        other = column.matches or column.timed or rules_out(column.header, "location")
        return column.match("location") >= LIKELY or not (amounts or (other and not named))

    columns = file.options("location", filter(may_be_codes, file.called("location", 0)))
    if not (named or file.is_open("location")):
        return
    found = [own for c in columns[:12] if (own := list(_of_column(c, file, codes, named)))]
    done: list[Profiled] = []
    for places in sorted(found, key=lambda own: (bool(own[0].doubt), -own[0].weight)):
        if not any(map((column := places[0].columns["location"]).same_as, done)):
            done.append(column)
            yield from places


def _of_column(
    column: Profiled, file: MappedFile, codes: Mapping[str, int], named: bool
) -> Iterator[PlaceReading]:
    aisle = None if codes else file.first("aisle", SURE)
    given, digits = file.decisions.keys.templates, column.share(str.isdecimal) > 0.9
    mark = file.decisions.keys.location_separator
    sample = templates.first_codes(column.sample, mark)
    weighed = [(PLAUSIBLE_UNNAMED, given, "")] if given else []
    if not given:
        cells = file.table[column.header]
        counts = codes or templates.first_codes(cells.at(file.rows), mark).counts()
        weighed = code_readings(counts, _beside(column, file), _aisle_apart(column, aisle))
    enough = PLAUSIBLE if named else inf if digits or len(column.counts) < 5 else PLAUSIBLE_UNNAMED
    said = SURE if column is file.get("location") else min(column.merit("location"), 2 * SURE)
    for odds, cuts, doubt in weighed:
        plain = said >= LIKELY and TWO_PARTS.fullmatch(cuts[0]) and odds == weighed[0][0]
        if odds <= HOPELESS and not plain:
            continue
        columns = {"location": column}
        columns |= {"aisle": aisle} if aisle and "{aisle" not in cuts[0] else {}
        level = None if codes else level_beside(file, list(columns.values()))
        if level and level.match("level") >= (SURE if "{level" in cuts[0] else LIKELY):
            columns["level"] = level
        parts = templates.split(sample, cuts)
        fitting = parts["slot" if "slot" in parts else "position"].where(bool).mean()
        # Among a column's readings the values decide; among columns, the headers too.
        weight = said + min(weighed[0][0], 6) + odds - weighed[0][0] - 2 * digits
        weight += 4 * log(max(fitting, 0.01)) + min(log(len(column.counts) + 1), 3)
        if weighed[0][0] < enough and not (given or (plain and "-" in cuts[0])):
            doubt = "its codes hardly look like places"
        if fitting or column is file.get("location"):
            yield PlaceReading(weight, columns, cuts, doubt, codes or column.counts)


def _beside(codes: Profiled, file: MappedFile) -> dict[str, dict[str, str]]:
    """The columns that follow from the code, and so may repeat a part of it."""
    found, repeated = {}, len(codes.rows) > len(codes.counts) + 10
    for other in file.all.values():
        roles = [role for role in ("zone", "aisle", "slot", "level") if other.match(role) == SURE]
        if "aisle" in roles and file.headers.get("aisle") == "":
            continue
        fewer = other is not codes and 1 < len(other.counts) <= len(codes.counts)
        if fewer and (roles or repeated) and codes.determines(other):
            pairs = zip(codes.sample.by_row(), other.sample.by_row(), strict=True)
            found[roles[0] if roles else f"column {other.number}"] = dict(pairs)
    return found


def _aisle_apart(codes: Profiled, aisle: Profiled | None) -> float:
    """The log-odds that the codes leave the aisle to this column."""
    if aisle is not None and not codes.determines(aisle):
        return 10.0
    return 1.0 if aisle and len(codes.rows) < len(codes.counts) + 10 else -inf


def _by_columns(file: MappedFile, *, named: bool) -> Iterator[PlaceReading]:
    """With `named`, only the columns whose headers suggest these fields are tried."""

    def options(field: str) -> list[Profiled]:
        unknown = (c for c in file.free() if not (named or c.matches or field == "position"))
        likely = (c for c in unknown if len(c.counts) > 1 and _weight(c, field, file) > -3.5)
        able = (c for c in chain(file.called(field), likely) if _weight(c, field, file) > -inf)
        return file.options(field, able)[:8]

    along = [(field, column) for field in ("slot", "position") for column in options(field)]
    along = [pair for pair in along if file.get(pair[0])] or along
    for aisle, (field, column) in product(options("aisle"), along):
        metres = field == "slot" and ("position", column) in along and not file.get(field)
        if aisle is column or metres or (not named and aisle.same_as(column)):
            continue
        columns = {"aisle": aisle, field: column}
        weight = sum(_weight(own, role, file) for role, own in columns.items())
        weight += 0.7 * (aisle.number < column.number)
        weight += (1 if named else 4) * (column.number == aisle.number + 1)
        if level := level_beside(file, [aisle, column], named=named):
            columns["level"] = level
            weight += _weight(level, "level", file) / 2 + (column.number < level.number)
        said = [SURE if file.get(role) else own.match(role) for role, own in columns.items()]
        shelves = column.match("level") > column.match(field) and len(column.counts) < 8
        vague = said[0] + said[1] < 9 or shelves or (field == "position" and said[1] < LIKELY)
        pairs = zip(aisle.sample.by_row(), map(whole_number, column.sample.by_row()), strict=True)
        runs = field == "slot" and run_on({(own, slot) for own, slot in pairs if slot is not None})
        doubt = "its headers do not say so" if vague else RUNS_ON if runs else ""
        yield PlaceReading(weight, columns, None, doubt)


def level_beside(file: MappedFile, used: list[Profiled], *, named: bool = True) -> Profiled | None:
    """Return the column that most likely gives the level, apart from those `used`, or None."""
    if not file.is_open("level"):
        return file.get("level")
    following = (own for own in file.free() if own.number == used[-1].number + 1)
    options = file.called("level") + [own for own in following if not (named or own.matches)]
    weights = {own: _weight(own, "level", file) for own in options if own not in used}
    able = [c for c in weights if weights[c] > (MAYBE + 1 if c.match("level") else 0)]
    return max(able, key=weights.__getitem__, default=None)


def _weight(column: Profiled, field: str, file: MappedFile) -> float:
    """The log-odds that a column holds this part of the place; minus infinity if it cannot."""
    said = column.match(field)
    if column is file.get(field) or (column.header == field and field != "slot"):
        return 2 * SURE
    sure = said >= (LIKELY if field == "aisle" else SURE)
    if (field == "position" or not sure) and column.counts_lines(file.get("order")):
        return -inf
    if field == "position":  # Whole numbers under a bare Position are as often a place in the bay.
        weight = 2.0 if _is_bare(column) or said < LIKELY else 14.0
        return -inf if column.share(is_number) < 0.5 else weight
    part = part_of(column.counts)
    if part is None or (field != "aisle" and part.kind == "letters"):
        return said if sure and field != "slot" else -inf
    odds = part.weights[field] - part.weights["other"]
    return said + min(max(odds, -3.5), 2.5) - 3 * (1 - column.filled)


def _is_bare(position: Profiled) -> bool:
    """Whole numbers with no unit may number the bays."""
    unit = position.header == "position" or split_unit(position.header)[1]
    return not unit and position.share(str.isdecimal) > 0.99
