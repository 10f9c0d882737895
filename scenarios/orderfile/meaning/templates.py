"""Location codes, taken apart by a template such as `{aisle}-{slot}` or `{aisle:3}{slot:2}*`."""

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise

from routing.errors import InputError
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns.sheet import Sheet

FIELDS = ("zone", "aisle", "slot", "position", "level")
TOKEN = re.compile(r"\{(\w*)(?::([1-9]\d?))?\}|.", re.DOTALL)
LONGEST_CODE = 80
RUN = r"[^\W\d_]+(?![^\W\d_])|\d+(?!\d)"
AS_DATE = re.compile(
    r"(19|20)\d\d-\d\d-\d\d( [\d:]+)?|\d\d?[./]\d\d?[./](19|20)\d\d"
    r"|(\d\d?[-. ]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?(5)([-. ]+\d+)?|-\d\d)",
    re.IGNORECASE,
)
"""What spreadsheets make of a code such as 01-02-03 or 3-12."""
NO_CODE = re.compile(r" 00:00$|^\d\d?-[A-Z][a-z]{2}$")
"""Such dates are none of the warehouse's codes, even where they fit its template."""


def split(codes: Column, templates: Sequence[str], *, aisle_apart: bool) -> dict[str, Column]:
    """Take location codes apart into a column for each field.

    The first template that fits a code reads it. If none fits, its parts are blank.
    """
    patterns = [_compiled(template, aisle_apart) for template in templates]
    fields = dict.fromkeys(field for pattern in patterns for field in pattern.groupindex)
    matches = list(map(_matcher(templates[0]), codes.texts))
    for match in map(_matcher, templates[1:]):
        matches = [own or match(text) for own, text in zip(matches, codes.texts, strict=True)]
    found = [own.groupdict() if own else {} for own in matches]
    return {
        field: Column(codes.header, codes.codes, [parts.get(field, "").strip() for parts in found])
        for field in fields
    }


def parts_of(sheet: Sheet, codes: Column, templates: Sequence[str]) -> dict[str, Column]:
    """Take location codes apart as `split` does, and flag the rows whose code does not fit."""
    parts = split(codes, templates, aisle_apart="aisle" in sheet.columns)
    own = zip(codes.texts, *(column.texts for column in parts.values()), strict=True)
    misfits = {text for text, *found in own if text and not any(found)}
    sheet.flag(
        codes.where(
            lambda text: (text in misfits or NO_CODE.search(text)) and AS_DATE.fullmatch(text)
        ),
        "the location is a date",
        lambda row: (
            "a spreadsheet has turned the location into the date "
            f"{codes.text(row).removesuffix(' 00:00')}; export that column as text"
        ),
    )
    shown = " or ".join(templates)
    sheet.flag(
        codes.where(misfits.__contains__),
        "the location does not fit the template",
        lambda row: f"location {codes.text(row)!r:.50} does not fit the template {shown}",
    )
    return parts


def taken_apart(code: str, templates: Sequence[str]) -> list[tuple[str, str]]:
    """The parts of one code from left to right, each with its field, or a blank if it has none."""
    found = next(filter(None, (_matcher(template)(code) for template in templates)), None)
    if found is None:
        return []
    parts, done = [], 0
    for field in found.groupdict():
        parts += [(found.string[done : found.start(field)], ""), (found[field], field)]
        done = found.end(field)
    parts.append((found.string[done:], ""))
    bare = (
        (text if field else re.sub(r"^[\W_]+|[\W_]+$", "", text), field) for text, field in parts
    )
    return [(text, field) for text, field in bare if text]


@lru_cache(maxsize=256)
def _matcher(template: str) -> Callable[[str], re.Match[str] | None]:
    # Excel drops the zeros before a code that is all digits.
    width = sum(int(token[2] or 1) for token in TOKEN.finditer(template))
    fixed, pattern = not re.search(r"\*|\{\w*\}", template), _compiled(template, True)

    def match(text: str) -> re.Match[str] | None:
        padded = text.zfill(width) if fixed and text.isdigit() else text
        return pattern.fullmatch(padded) if len(text) <= LONGEST_CODE else None

    return match


def _compiled(template: str, aisle_apart: bool) -> re.Pattern[str]:
    """Two parts with no width and nothing between them meet where letters and digits do."""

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
    if not ("aisle" in fields or aisle_apart) or not {"slot", "position"} & set(fields):
        raise refuse("needs {aisle}, and {slot} or {position}")
    if template.count("*") > 3:
        raise refuse("may have at most three *")
    return re.compile("".join(pieces), re.IGNORECASE)
