"""The straight lines that points lie on, and the aisles' centre lines among them.

A file gives either rack faces or centre lines. Lengths are in its own unit.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from os.path import commonprefix
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.exports.places.aisles import LABEL, in_floor_order
from sim.columns import Floats, Ints

ALIKE = 0.08
"""Gaps that differ by less than this share are the same."""
NARROWEST_AISLE_M, CLOSEST_AISLES_M = 0.7, 2.0
ROOMY_M = 2.5
"""Two faces of racks that stand back to back are seldom further apart."""
SURE = 3.0
"""Log-odds beyond which a pattern counts no more."""


def lines_of(values: Floats) -> tuple[Floats, Ints]:
    """The lines, rising, and the one that each value is on. Values may scatter a little."""
    digits = 6 - int(np.log10(np.ptp(values) or 1))
    distinct, of = np.unique(values.round(digits), return_inverse=True)
    gaps = np.diff(distinct)
    ranked = np.sort(gaps)
    # Scatter shows as many small gaps, a leap to the real ones, and narrow bunches between those.
    for k in np.flatnonzero(ranked[1:] > 2 * ranked[:-1]).tolist():
        bunch = np.concatenate([[0], np.cumsum(gaps > ranked[k])])
        widest = np.bincount(bunch[1:], gaps * (gaps <= ranked[k])).max()
        if len(distinct) > 2.5 * (bunch[-1] + 1) and widest < 0.4 * ranked[k + 1]:
            of = bunch[of]
            return np.bincount(of, values) / np.bincount(of), of
    return distinct, of


def _alike(gaps: Floats, gap: float) -> NDArray[np.bool_]:
    """Return a mask of the gaps that differ from `gap` by no more than the share `ALIKE`."""
    return np.asarray(np.abs(gaps - gap) <= ALIKE * gap)


def _usual_gaps(lines: Floats) -> list[float]:
    """The commonest gap between neighbours, and the next commonest."""
    gaps, found = np.sort(np.diff(lines)), list[float]()
    while len(gaps) and len(found) < 2:
        near = np.searchsorted(gaps, gaps * (1 + ALIKE), "right")
        near -= np.searchsorted(gaps, gaps * (1 - ALIKE))
        same = _alike(gaps, gaps[near.argmax()])
        found.append(float(np.median(gaps[same])))
        gaps = gaps[~same]
    return found


class _Pairing(NamedTuple):
    """Neighbouring lines taken two by two, as the faces of aisles or of racks would be."""

    gap: float
    first: list[int]
    """Of each pair."""
    odds: float
    """As log-odds: that the pattern is no accident of uneven spacing."""


def _pairings(lines: Floats) -> list[_Pairing]:
    """Return the ways to take neighbouring lines two by two, with the same gap in each pair."""
    gaps, found = np.diff(lines), {}
    for gap in _usual_gaps(lines):
        same, first = _alike(gaps, gap), list[int]()
        for k in np.flatnonzero(same).tolist():
            if not first or first[-1] < k - 1:
                first.append(k)
        alone, running_on = len(lines) - 2 * len(first), int((same[1:] & same[:-1]).sum())
        odds = 1.5 * len(first) - 0.8 * alone - 1.5 * running_on - 3.5
        found[tuple(first)] = _Pairing(gap, first, odds)
    for start in (0, 1) if len(gaps) > 4 else ():  # Two gaps may be alike, and yet take turns.
        own, others = gaps[start::2], gaps[1 - start :: 2]
        if np.abs(others - own.mean()).min() > 3 * np.ptp(own) + 0.005 * own.mean():
            first = list(range(start, len(gaps), 2))
            odds = 1.5 * len(first) - 0.8 * (len(lines) - 2 * len(first)) - 3.5
            found[tuple(first)] = _Pairing(float(own.mean()), first, odds)
    return [pairing for pairing in found.values() if len(pairing.first) > 1]


def period(lines: Floats) -> tuple[float, bool]:
    """Return the distance after which the lines' pattern repeats, and whether it has pairs."""
    if any(pairing.odds > 0 for pairing in _pairings(lines)):
        return float(np.median(lines[2:] - lines[:-2])), True
    return (float(np.median(np.diff(lines))) if len(lines) > 1 else np.inf), False


@dataclass(frozen=True)
class CentreLines:
    """One reading of where the aisles' centre lines lie. Lengths are in the file's unit."""

    centres: Floats
    words: str
    weight: float = 0.0
    """As log-odds."""
    names: list[str] | None = None

    @property
    def spacing(self) -> float:
        """The median distance between neighbouring aisles, or NaN if there is only one."""
        return float(np.median(np.diff(self.centres))) if len(self.centres) > 1 else np.nan


def by_labels(across: Floats, labels: Sequence[str]) -> CentreLines | None:
    """Put each label's aisle midway between its rack faces.

    Return None if the labels are not those of aisles.
    """
    lines, line_of = lines_of(across)
    rows: dict[object, list[int]] = defaultdict(list)
    keys = {label: in_floor_order(label) for label in set(labels) if label}
    for row, label in enumerate(labels):
        if label:
            rows[keys[label]].append(row)
    if len(rows) < 2 or sum(map(len, rows.values())) < 0.95 * len(labels):
        return None
    spans = []
    for own in rows.values():
        counts = np.bincount(line_of[own])
        faces = lines[np.flatnonzero(counts >= 0.1 * counts.max())]  # Without the odd wrong row.
        spans.append((faces[0], faces[-1], labels[own[0]]))
    lefts, rights, names = zip(*sorted(spans), strict=True)
    left, right = np.array(lefts), np.array(rights)
    overlapping = (left[1:] < right[:-1]) | (left[1:] + right[1:] <= left[:-1] + right[:-1])
    two_faced = right > left
    uneven = len(left) > 2 and np.diff(left).max() > 2 * np.diff(left).min()
    enough = -1 if uneven else SURE
    of_racks = not two_faced.any() and any(own.odds > enough for own in _pairings(left))
    if overlapping.any() or of_racks:
        return None
    centres = (left + right) / 2
    if two_faced.sum() > max(1, len(spans) / 3):
        width, known = float(np.median((right - left)[two_faced])), centres[two_faced]
        pitch = float(np.median(np.diff(known) / np.diff(np.flatnonzero(two_faced))))
        for k in np.flatnonzero(~two_faced).tolist():
            centres[k] = _beside(left[k], width, known, pitch)
    if (np.diff(centres) <= 0).any():
        return None
    return _with_unpicked(centres, list(names))


def readings(
    across: Floats, along: Floats, codes: Sequence[str] | None, unit_m: float | None
) -> list[CentreLines]:
    """Return the ways to place aisles among the points, the likeliest first.

    `unit_m` is the metres in a unit, if that is known.
    """
    lines, line_of = lines_of(across)
    gaps, usual = np.diff(lines), _usual_gaps(lines)
    kinship = _kinship(line_of, along, codes) if codes else np.zeros(len(gaps))
    close = unit_m is not None and bool(usual) and usual[0] * unit_m < CLOSEST_AISLES_M
    roomy = unit_m is not None and bool(usual) and gaps.min() * unit_m > ROOMY_M
    found = [CentreLines(lines, "the points lie on their centre lines", 2 * roomy - 1.5 * close)]
    for gap, first, odds in _pairings(lines):
        if unit_m is not None and gap * unit_m < NARROWEST_AISLE_M:
            continue
        # Aisles with racks on both sides are likelier, and so is the wider gap as the aisle.
        whole, wider = 2 * len(first) == len(lines), gap > np.median(np.delete(gaps, first))
        weight = min(max(odds, -2.5), SURE) + (odds > -1) * (1.5 * whole + 0.75 * wider)
        weight += 1.5 * (close and whole and odds <= -1) + 6 * _vote(kinship, first)
        words = f"rack faces {gap:.4g} apart share an aisle"
        found.append(CentreLines(_between_faces(lines, gap, first), words, weight))
    return sorted(found, key=lambda own: -own.weight)


def with_unseen(centres: Floats) -> Floats:
    """Add the aisles that a few picks missed, where a gap is twice the usual one or more."""
    gaps, [pitch, *_] = np.diff(centres), _usual_gaps(centres) or [1.0]
    steps = np.maximum(np.rint(gaps / pitch), 1)
    if not _alike(gaps / steps, pitch).all() or steps.sum() > 2 * len(gaps):
        return centres
    numbers = np.concatenate([[0], np.cumsum(steps)])
    return np.asarray(np.interp(np.arange(numbers[-1] + 1), numbers, centres))


def _between_faces(lines: Floats, gap: float, first: list[int]) -> Floats:
    """Midway between each pair. A face without a partner has its aisle on its open side."""
    known = (lines[first] + lines[np.array(first) + 1]) / 2
    pitch, behind = np.diff(known).min(), np.median(np.delete(np.diff(lines), first))
    gaps, centres = np.concatenate([[np.inf], np.diff(lines), [np.inf]]), known.tolist()
    for k in sorted(set(range(len(lines))) - {*first, *(k + 1 for k in first)}):
        backs = _alike(gaps[k : k + 2], behind)
        if backs.sum() == 1:
            centres.append(lines[k] + (gap if backs[0] else -gap) / 2)
        else:
            centres.append(_beside(lines[k], gap, known, pitch))
    # The two faces of an aisle that is wider than the others have each brought one.
    rising = np.sort(centres)
    aisle = np.concatenate([[0], np.cumsum(np.diff(rising) > 0.75 * pitch)])
    return np.asarray(np.bincount(aisle, rising) / np.bincount(aisle))


def _beside(face: float, width: float, known: Floats, pitch: float) -> float:
    """The centre line on the side of a face that keeps step with the nearest known one."""
    nearest = known[np.abs(known - face).argmin()]

    def out_of_step(centre: float) -> float:
        steps = abs(centre - nearest) / pitch
        return float(abs(steps - max(round(steps), 1)))

    return min(face - width / 2, face + width / 2, key=out_of_step)


def _kinship(line_of: Ints, along: Floats, codes: Sequence[str]) -> Floats:
    """For each two neighbouring lines: how many first letters the codes of facing places share."""
    rows = np.lexsort((along, line_of))
    found = []
    for left, right in pairwise(np.split(rows, np.flatnonzero(np.diff(line_of[rows])) + 1)):
        some = left[:: 1 + len(left) // 40]
        facing = right[np.abs(along[right] - along[some, None]).argmin(axis=1)]
        pairs = ([codes[a], codes[b]] for a, b in zip(some, facing, strict=True))
        found.append(np.mean([len(commonprefix(pair)) for pair in pairs]))  # noqa: RUF071
    return np.array(found)


def _vote(kinship: Floats, first: list[int]) -> float:
    """From -1 to 1: whether codes are more alike within these pairs than from pair to pair."""
    beside = ((k, other) for k in first for other in (k - 1, k + 1) if 0 <= other < len(kinship))
    leads = [kinship[k] - kinship[other] for k, other in beside]
    return sum(int(lead > 0.5) - int(lead < -0.5) for lead in leads) / (len(leads) + 1)


def _with_unpicked(centres: Floats, names: list[str]) -> CentreLines:
    """Aisles whose numbers are skipped are put in where there is room for them."""
    words = "each lies midway between the rack faces that the file gives it"
    found = [match for name in names if (match := LABEL.fullmatch(name))]
    numbers = np.array([int(match[2]) for match in found])
    steps = np.diff(numbers)
    one_series = len(found) == len(names) and len({match[1] for match in found}) == 1
    if not one_series or not ((steps > 0).all() or (steps < 0).all()):
        return CentreLines(centres, words, names=names)
    pitch = np.median(np.diff(centres) / np.abs(steps))
    every = dict(zip(centres.tolist(), names, strict=True))
    for k in np.flatnonzero((np.abs(steps) > 1) & (np.abs(steps).min() == 1)).tolist():
        count, start = abs(int(steps[k])), names[k].rstrip("0123456789")
        if centres[k + 1] - centres[k] > 0.8 * count * pitch:
            for i in range(1, count):
                number = numbers[k] + i * np.sign(steps[k])
                centre = centres[k] + i * (centres[k + 1] - centres[k]) / count
                every[float(centre)] = f"{start}{number:0{len(names[k]) - len(start)}}"
    counts_up = numbers[0] == 1 and numbers[-1] == len(every)
    listed = None if counts_up else [every[centre] for centre in sorted(every)]
    return CentreLines(np.array(sorted(every)), words, names=listed)
