"""Location codes, taken apart by a template such as `{aisle}-{slot}` or `{aisle:3}{slot:2}*`."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice, pairwise

import numpy as np

from routing.errors import InputError
from scenarios.exports.questions import Reply, stop_to_ask
from scenarios.exports.sheet import Sheet
from scenarios.tables.column import Column

FIELDS = ("zone", "aisle", "side", "slot", "position", "level")
TOKEN = re.compile(r"\{(\w*)(?::([1-9]\d?))?\}|.", re.DOTALL)
LONGEST_CODE = 80
SEPARATORS = (";", "|", ",", "+", "&", "\n", " / ")
"""These may stand between several codes in one cell."""
RUN = r"[^\W\d_]+(?![^\W\d_])|\d+(?!\d)"
AS_DATE = re.compile(
    r"(19|20)\d\d-\d\d-\d\d( [\d:]+)?|\d\d?[./]\d\d?[./](19|20)\d\d"
    r"|(\d\d?[-. ]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?(5)([-. ]+\d+)?|-\d\d)",
    re.IGNORECASE,
)
"""What spreadsheets make of a code such as 01-02-03 or 3-12."""
NO_CODE = re.compile(r" 00:00$|^\d\d?-[A-Z][a-z]{2}$")
"""Such dates are none of the warehouse's codes, even where they fit its template."""


def split(codes: Column, templates: Sequence[str]) -> dict[str, Column]:
    """Take location codes apart into a column for each field.

    The first template that fits a code reads it. If none fits, its parts are blank.
    """
    fields = dict.fromkeys(field for own in templates for field in _compiled(own)[0].groupindex)
    found = [own.groupdict() if (own := _match(text, templates)) else {} for text in codes.texts]
    return {field: codes.respelt([own.get(field, "").strip() for own in found]) for field in fields}


def parts_of(sheet: Sheet, codes: Column, templates: Sequence[str]) -> dict[str, Column]:
    """Take location codes apart as `split` does, and flag the rows whose code does not fit."""
    parts = split(codes, templates)
    if "aisle" not in parts and "aisle" not in sheet.columns:
        raise InputError(f"{sheet.section}.location_template: {templates[0]!r} needs {{aisle}}")
    misfit = codes.where(bool) & ~np.any([own.where(bool) for own in parts.values()], axis=0)
    sheet.flag(
        (misfit | codes.where(NO_CODE.search)) & codes.where(AS_DATE.fullmatch),
        "the location is a date",
        lambda row: (
            "a spreadsheet has turned the location into the date "
            f"{codes.text(row).removesuffix(' 00:00')}; export that column as text"
        ),
    )
    _ask_about_unread(sheet, codes, templates)
    shown = " or ".join(templates)
    sheet.flag(
        misfit,
        "the location does not fit the template",
        lambda row: f"location {codes.text(row)!r:.50} does not fit the template {shown}",
    )
    return parts


def _ask_about_unread(sheet: Sheet, codes: Column, templates: Sequence[str]) -> None:
    """What stands before the aisle may be a zone. Unread, it would make one place of two."""
    seen: dict[object, str] = {}
    unread = any(re.match(r"[^{]*[*?]", own) for own in templates)
    for text in codes.texts if unread and "unread_part" not in sheet.decisions.confirmed else ():
        if found := _match(text, templates):
            other = seen.setdefault(found.groups(), text)
            if other[: found.start(1)].casefold() != text[: found.start(1)].casefold():
                zoned = [re.sub(r"[*?]+", "{zone}", own, count=1) for own in templates]
                key = f"{sheet.section}.location_template"
                ways = [Reply("Each zone has aisles of its own", {key: zoned})]
                ways.append(sheet.decisions.all_is_well("unread_part", "They are one place"))
                text = f"{other:.40} and {text:.40} are read as one place. Are they in two zones?"
                stop_to_ask(sheet.name, text, ways)


def examples(codes: Iterable[str], templates: Sequence[str]) -> list[str]:
    """Say how a code is read, for each template, as in `B-07-5 is aisle B, slot 07, level 5`.

    Of the first codes, it is the one whose parts differ most, so that none is taken for another.
    """
    found = (own for code in islice(codes, 2000) if (own := _match(code, templates)))
    ranked = sorted(found, key=lambda own: -len({text.lstrip("0") for text in own.groups()}))
    return [
        f"{own.string} is {', '.join(f'{field} {text}' for field, text in own.groupdict().items())}"
        for own in reversed({own.re: own for own in reversed(ranked)}.values())
    ]


def shape_of(code: str) -> str:
    """Return the pattern of a code's letters and digits: `A-01-2` and `BC-7-10` give `a-9-9`."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", code))


def separator_in(cells: Iterable[str]) -> str | None:
    """Return the mark between several codes in a cell, if each looks like one that stands alone."""
    texts = list(cells)
    for mark in (mark for mark in SEPARATORS if mark in "".join(texts)):
        alone = {shape for text in texts if mark not in text and len(shape := shape_of(text)) > 1}
        lists = (pieces(text, mark) for text in texts if mark in text)
        if any(len(own) > 1 and alone.issuperset(map(shape_of, own)) for own in lists):
            return mark
    return None


def pieces(text: str, separator: str) -> list[str]:
    """Split a cell into the codes that it lists. A blank cell gives one blank code."""
    return [piece.strip() for piece in text.split(separator) if piece.strip()] or [""]


def first_codes(cells: Column, separator: str | None) -> Column:
    """Return the column with only the first code of each cell that lists several."""
    mark = separator or separator_in(cells.texts)
    return cells.respelt([pieces(text, mark)[0] for text in cells.texts]) if mark else cells


def _match(code: str, templates: Sequence[str]) -> re.Match[str] | None:
    for pattern, width in map(_compiled, templates):
        padded = code.zfill(width) if code.isdigit() else code  # Excel drops such a code's zeros.
        if len(code) <= LONGEST_CODE and (found := pattern.fullmatch(padded)):
            return found
    return None


@lru_cache(maxsize=256)
def _compiled(template: str) -> tuple[re.Pattern[str], int]:
    """Return a template's pattern, and the length of its codes, or 0 if that may vary.

    Two parts with no width and nothing between them meet where letters and digits do.
    """

    def refuse(why: str) -> InputError:
        return InputError(f"orders.location_template: {template!r} {why}")

    tokens = list(TOKEN.finditer(template))
    loose = [token[0] == "*" or (token[1] is not None and not token[2]) for token in tokens]
    touching = {k + side for k, pair in enumerate(pairwise(loose)) if all(pair) for side in (0, 1)}
    pieces, fields = [], []
    for k, token in enumerate(tokens):
        field, width = token[1], token[2]
        if field is None:
            pieces.append({"*": ".*?", "?": "."}.get(token[0], re.escape(token[0])))
            continue
        if field not in FIELDS or field in fields:
            raise refuse(f"may name each of {', '.join(FIELDS)} once, not {token[0]}")
        fields.append(field)
        anything = {"position": r"[\d.,]+", "zone": ".+?"}.get(field, r"[^\W_]+")
        body = f".{{{width}}}" if width else RUN if k in touching else anything
        pieces.append(f"(?P<{field}>{body})")
    if not {"slot", "position"} & set(fields):
        raise refuse("needs {slot} or {position}")
    if template.count("*") > 3:
        raise refuse("may have at most three *")
    length = 0 if any(loose) else sum(int(token[2] or 1) for token in tokens)
    return re.compile("".join(pieces), re.IGNORECASE), length
