"""The templates that read location codes as their parts' roles say."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, groupby

import numpy as np

from routing.errors import InputError
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.meaning.templates import split
from scenarios.starting.evidence.shapes import END, Piece, Roles, Shape

FIELDS = ("zone", "aisle", "slot", "level")


def _template(shape: Shape, roles: Roles, strict: bool) -> str:
    """A part that stands alone needs no width unless `strict`. Fixed words are written out."""
    role_of, text = dict(roles), ""
    pieces = sorted({*role_of, *(Piece(k) for k in range(len(shape.runs)))}, key=_turn)
    cut = {piece.run for piece in role_of if piece.stop}
    pieces = [piece for piece in pieces if piece.stop or piece.run not in cut]
    words: list[list[Piece]] = []
    for piece in pieces:
        if not words or (shape.gaps[piece.run] and not piece.start):
            words.append([])
        words[-1].append(piece)
    for word in words:
        text += _literal(shape.gaps[word[0].run]) + _word(shape, word, role_of, strict)
    text += _literal(shape.gaps[-1])
    # A site and its zone, with whatever lies between them, are one zone.
    text = re.sub(r"\{zone[:\d]*\}.*\{zone[:\d]*\}", "{zone}", text)
    while text.count("*") > 3 and (fewer := re.sub(r"\*[^{}*]*\*", "*", text, count=1)) != text:
        text = fewer
    return text


def _turn(piece: Piece) -> tuple[int, int]:
    return piece.run, piece.start % END


def _word(shape: Shape, pieces: list[Piece], role_of: Mapping[Piece, str], strict: bool) -> str:
    """What stands between two separators. A zone that touches its aisle is part of the name."""
    fields = [role_of.get(piece, "") for piece in pieces]
    if "aisle" in fields:
        at = fields.index("aisle")
        fixed = fields[-1] == "aisle" or all(map(shape.width, pieces[: at + 1]))
        if fixed and ("zone" in fields or fields[-1] == "aisle"):
            fields[:at] = ["aisle"] * at
    if len(pieces) == 2 and not fields[0] and fields[1] in FIELDS and pieces[0].stop is None:
        fields[0] = fields[1]
    groups = [
        (f, [p for p, _ in own])
        for f, own in groupby(zip(pieces, fields, strict=True), lambda pair: pair[1])
    ]
    text = ""
    for field, own in groups:
        widths = [shape.width(piece) or 0 for piece in own]
        width = sum(widths) if all(widths) and (strict or len(groups) > 1) else 0
        if field in FIELDS:
            text += f"{{{field}:{width}}}" if width else f"{{{field}}}"
        elif field or any(shape.digits(piece.run) or piece.stop for piece in own):
            text += "?" * width or "*"
        else:
            text += "".join(_literal(shape.codes[0][piece.run]) for piece in own)
    return text


def _literal(text: str) -> str:
    return re.sub(r"[*{}]", "?", text)


def templates(
    main: Shape, roles: Roles, others: Sequence[Shape], alone: Callable[[Shape], Roles | None]
) -> list[str]:
    """Write templates for the main shape of code, and for shapes with a part more or less.

    The one with the most parts comes first.

    `alone` reads a shape that is nothing like the main one, such as a mezzanine's. There are
    none where no template can say what the roles do.
    """
    found = [(main, roles)]
    for shape in others[:8]:
        if own := _carried_over(main, roles, shape) or alone(shape):
            found.append((shape, own))
    found.sort(key=lambda pair: -len(pair[0].runs))
    for strict in (False, True):
        written = list(dict.fromkeys(_template(shape, own, strict) for shape, own in found))
        if all(_read_right(written, shape, own) for shape, own in found):
            return written
    return templates(main, roles, [], alone) if others else []


def _read_right(written: list[str], shape: Shape, roles: Roles) -> bool:
    """A `*`, or another shape's template, may take in more than was meant."""
    codes = Column("", np.arange(len(shape.spelt)), shape.spelt)
    try:
        parts = split(codes, written, aisle_apart=True)
    except InputError:
        return False
    return all(
        role in parts
        and all(map(str.endswith, map(str.upper, parts[role].texts), shape.values(piece)))
        for piece, role in roles
        if role in ("aisle", "slot", "level")
    )


def _carried_over(main: Shape, roles: Roles, shape: Shape) -> Roles | None:
    """The roles on those of another shape's runs that are most like the main shape's."""
    needed = list(dict.fromkeys(piece.run for piece, role in roles if role in FIELDS))
    spare = {p.run for p, role in roles if role in ("level", "zone")}
    spare -= {p.run for p, role in roles if role in ("aisle", "slot")}
    best: tuple[float, dict[int, int]] = (0.0, {})
    for lost in [None, *spare] if len(shape.runs) <= 12 else []:
        runs = [run for run in needed if run != lost]
        for own in combinations(range(len(shape.runs)), len(runs)):
            likeness = [_likeness(main, a, shape, b) for a, b in zip(runs, own, strict=True)]
            shifts = {a: b - a for a, b in zip(runs, own, strict=True)}
            parted = len({shifts[p.run] for p, role in roles if role in ("aisle", "slot")}) - 1
            score = sum(likeness) - 0.4 * len(set(shifts.values())) - 1.5 * parted
            if min(likeness) > 0 and score > best[0]:
                best = score, dict(zip(runs, own, strict=True))
    if not (moved := best[1]):
        return None
    found = [(piece._replace(run=moved[piece.run]), r) for piece, r in roles if piece.run in moved]
    cut = (piece.run for piece, _ in roles if piece.stop and piece.run in moved)
    if any(shape.width(Piece(moved[run])) != main.width(Piece(run)) for run in cut):
        return None
    extra = set(range(len(shape.runs))) - set(moved.values())
    # Letters that never vary are written out, lest the template take in more than it should.
    loose = {run: "other" for run in extra if shape.digits(run) or len(shape.runs[run]) > 1}
    # What only these codes have before their aisle sets that aisle apart: MZ-03 is not 03.
    aisle = min((piece.run for piece, role in found if role == "aisle"), default=0)
    usual = {text for run in main.runs if len(run) == 1 for text in run}
    for run in (run for run in extra if run < aisle and shape.gaps[run + 1]):
        loose |= {run: "zone"} if set(shape.runs[run]) - usual else {}
    return (*found, *((Piece(run), role) for run, role in loose.items()))


def _likeness(main: Shape, run: int, shape: Shape, other: int) -> float:
    """0 where they cannot be the same part."""
    ours, theirs = main.runs[run], shape.runs[other]
    widths = set(map(len, ours))
    if main.digits(run) != shape.digits(other):
        return float(widths == {1} and shape.width(Piece(other)) == 1 and run > 1) / 2
    if not main.digits(run) and max(map(len, theirs)) > max(widths) + 1 and max(widths) <= 2:
        return 0
    before = shape.codes[0][other - 1] if other else ""
    worded = run and not main.digits(run - 1) and max(map(len, main.runs[run - 1])) > 2
    if main.digits(run) and len(before) > 2 and before.isalpha() and not worded:
        return 0  # The number of a dock or a bench.
    wide = sum(count for text, count in theirs.items() if len(text) in widths)
    seen = sum(count for text, count in theirs.items() if text in ours)
    return 0.5 + (wide + seen) / theirs.total() + 0.3 * (main.gaps[run] == shape.gaps[other])
