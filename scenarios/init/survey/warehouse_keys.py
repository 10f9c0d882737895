"""From a file's distinct places to the aisles, cross aisles and stations of `[warehouse]`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from math import log, log10

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.floor.grid import MOST_CROSS_AISLES
from routing.plans import Point
from scenarios import limits
from scenarios.exports import vocabulary
from scenarios.exports.movements.ends import RESERVED
from scenarios.exports.questions import Reply
from scenarios.exports.units import TABLE
from scenarios.init.guesses import Guesses
from scenarios.init.survey.aisles import (
    CentreLines,
    by_labels,
    lines_of,
    period,
    readings,
    with_unseen,
)
from scenarios.tables.column import Mask
from scenarios.tables.table import listing, plain
from sim.columns import Floats, Ints

UNITS_M = {unit.name: unit.size for unit in TABLE if unit.measures == "length"}
SPACING_M = (1.5, 3.0, 7.5)
"""Between aisles: the least, the usual and the most."""
USUAL_BAY_M = 2.0
SPACING = {"warehouse.aisle_pitch_m", "warehouse.aisle_x_m"}
SHAPE = SPACING | {f"warehouse.{key}" for key in ("aisles", "aisle_length_m", "cross_aisles_m")}
FEW = 8
CLEAR = 1.4
"""The log-odds by which a reading must lead, to be taken unasked."""
CROSS_AISLE_M = 3.0
"""The width of the front and the back one, unless a middle one shows it."""
NARROWEST_M = 0.9
WIDE_GAP, SURE_GAP = 1.75, 2.5
"""In bays. A gap of the first is a cross aisle if a forklift fits, and of the second anyway."""
UNLIKELY = 3.0
"""A gap counts if chance would leave one so empty less than once in e to this power."""


@dataclass(frozen=True)
class Places:
    """The distinct points of a file, as coordinates across and along the supposed aisles."""

    file: str
    across: Floats
    along: Floats
    labels: Sequence[str] | None
    """Of their aisles, where the file seems to name those."""
    codes: Sequence[str] | None
    unit: str | None
    """As the headers say."""
    origin: Point | None
    """Across and along, where the user has set it."""
    complete: bool
    """Whether these are all that the site has, and not only those picked."""
    stations: Mapping[str, Point]
    """Across and along: the doors and benches that the file lists among its places."""

    @cached_property
    def lines(self) -> tuple[Floats, Floats]:
        """The straight lines that the points lie on: at which across, and at which along."""
        return lines_of(self.across)[0], lines_of(self.along)[0]

    @property
    def are_rows(self) -> list[bool]:
        """For each of those: whether many points share a line."""
        return [len(own) <= min(0.7 * len(self.across), 2 * limits.AISLES) for own in self.lines]

    @property
    def in_rows(self) -> bool:
        """Along at least one axis. A handful of points cannot show that they are not."""
        return len(self.across) <= FEW or any(self.are_rows)

    def at(self, kept: Mask) -> "Places":
        """Return these points alone."""
        labels, codes = (own and list(compress(own, kept)) for own in (self.labels, self.codes))
        return replace(
            self, across=self.across[kept], along=self.along[kept], labels=labels, codes=codes
        )

    def turned(self) -> "Places":
        """Return the same places with the axes swapped, as if the aisles ran the other way."""
        origin = self.origin and (self.origin[1], self.origin[0])
        stations = {name: (along, across) for name, (across, along) in self.stations.items()}
        return replace(self, across=self.along, along=self.across, origin=origin, stations=stations)


def odds_of_running_along(places: Places) -> float:
    """Return the log-odds that the aisles run as `places` has them, and not the other way."""
    if places.labels:
        named = [by_labels(own.across, places.labels) for own in (places, places.turned())]
        if (named[0] is None) != (named[1] is None):
            return 10.0 if named[0] else -10.0
    if not all(places.are_rows):  # Places repeat an aisle sooner than a bay.
        return min(len(places.across) / 4, 6) * log(len(places.lines[1]) / len(places.lines[0]))
    # Aisles are further apart than bays, and their two faces make pairs of lines.
    (across, across_paired), (along, along_paired) = map(period, places.lines)
    return 6 * log(min(max(across / along, 0.1), 10)) + 2.5 * (across_paired - along_paired)


def survey(places: Places, guesses: Guesses) -> tuple[bool, Point]:
    """Guess the floor. Returns whether the labels are of aisles, and the origin."""
    named = by_labels(places.across, places.labels) if places.labels else None
    said = places.unit or guesses.orders.length_unit
    unit_m = UNITS_M[said] if isinstance(said, str) else said
    aisles = named or _choose_aisles(places, guesses, unit_m)
    if aisles is None or len(aisles.centres) > limits.AISLES:
        raise InputError(
            f"{places.file}: its points do not lie in rows along either axis, so they show no "
            "aisles. Turn the coordinates so that the aisles run along one, or give each aisle's "
            "name in a column"
        )
    unit_m = unit_m or _guess_unit(places, guesses, aisles.spacing)
    front_m, *middle_m, back_m = _cross_aisles_m(places.along * unit_m)
    digits = max(round(log10(unit_m * 1000)), 0)
    left, front = origin = places.origin or (
        round(float(aisles.centres[0]), digits) + 0.0,
        round(front_m / unit_m, digits) + 0.0,
    )
    x_m = _add_aisles(guesses, aisles, (aisles.centres - left) * unit_m)

    length_m = round(back_m - front * unit_m, 2)
    middle_m = [round(y_m - front * unit_m, 3) for y_m in middle_m]
    if len(middle_m) > MOST_CROSS_AISLES:  # So many gaps are those between racks.
        middle_m = []
    reason = "from the first place to the last, and to the middle of a cross aisle at each end"
    guesses.add("warehouse.aisle_length_m", length_m, reason)
    if middle_m:
        guesses.add("warehouse.cross_aisles_m", middle_m, "gaps in the racks of all aisles")
    if middle_m and places.complete and not guesses.fixed.keys() & SHAPE - {"warehouse.aisles"}:
        nearest = np.searchsorted((aisles.centres[1:] + aisles.centres[:-1]) / 2, places.across)
        along_m = (places.along - front) * unit_m
        if closed := _short_aisles(x_m, [*middle_m, length_m], nearest, along_m):
            guesses.add("warehouse.closed", closed, "short aisles: they have no places there")
    points_m = {
        name: (round((across - left) * unit_m, 2), round((along - front) * unit_m, 2))
        for name, (across, along) in sorted(places.stations.items())
    }
    _add_stations(guesses, points_m, length_m, x_m)
    guesses.borne_out |= SHAPE
    return named is not None, origin


def _add_stations(
    guesses: Guesses, points_m: Mapping[str, Point], length_m: float, aisles_m: list[float]
) -> None:
    """Each lies on the nearer of the front and the back. Tours start at one in the front."""
    front = {name: point for name, point in points_m.items() if point[1] < length_m / 2}
    if stations := {
        name: x_m if name in front else [min(max(x_m, aisles_m[0]), aisles_m[-1]), length_m]
        for name, (x_m, _) in points_m.items()
        if plain(name) not in RESERVED and (name in front or not guesses.fixed.keys() & SHAPE)
    }:
        guesses.add("warehouse.stations", stations)
    for name in sorted(front, key=lambda name: not vocabulary.is_about(name, "depot"))[:1]:
        reason = f"tours are assumed to start and end at {name:.40}"
        guesses.add("warehouse.depot_x_m", front[name][0], reason)
        guesses.add("warehouse.depot_offset_m", max(-front[name][1], 0.0), reason)


def _choose_aisles(places: Places, guesses: Guesses, unit_m: float | None) -> CentreLines | None:
    lines = places.lines[0]
    if len(lines) > FEW and not places.are_rows[0]:
        return None
    metric = (UNITS_M[unit] for unit in ("m", "cm", "mm"))
    unit_m = unit_m or next((m for m in metric if 1 <= m * period(lines)[0] <= SPACING_M[2]), None)
    found = readings(places.across, places.along, places.codes, unit_m)
    if not places.complete and len(places.across) < 8 * len(found[0].centres):
        found = [replace(own, centres=with_unseen(own.centres)) for own in found]
    # An answer is a number of aisles. An origin tells two readings with the same number apart.
    count = guesses.fixed.get("warehouse.aisles")
    if fitting := [own for own in found if len(own.centres) == count]:
        left = places.origin[0] if places.origin else fitting[0].centres[0]
        return min(fitting, key=lambda own: abs(own.centres[0] - left))
    rivals = {len(o.centres): o for o in found[::-1] if o.weight > found[0].weight - CLEAR}
    if len(rivals) > 1 and not guesses.fixed.keys() & {"warehouse.aisles", *SPACING}:
        shown = listing((f"{line:g}" for line in lines.round(3)), 6)
        answers = [
            Reply(f"{counted(count, 'aisle')}: {own.words}", {"warehouse.aisles": count})
            for count, own in sorted(rivals.items(), key=lambda item: -item[1].weight)
        ]
        guesses.ask(f"The places lie in rows at {shown}. Where are the aisles?", answers)
    return found[0]


def _guess_unit(places: Places, guesses: Guesses, spacing: float) -> float:
    least_m, usual_m, most_m = SPACING_M
    fitting = [unit for unit, metres in UNITS_M.items() if least_m <= spacing * metres <= most_m]
    bay = period(places.lines[1])[0]
    sizes = [size for size in (spacing / usual_m, bay / USUAL_BAY_M) if size < np.inf]
    fitting.sort(key=lambda unit: sum(abs(log(size * UNITS_M[unit])) for size in sizes))
    if "m" in fitting or np.isnan(spacing):
        fitting = ["m"]
    apart = {unit: f"aisles are {spacing * UNITS_M[unit]:.3g} m apart" for unit in fitting}
    if fitting in (["m"], ["cm"], ["mm"]):
        guesses.add("orders.length_unit", fitting[0], f"then {apart[fitting[0]]}")
        return UNITS_M[fitting[0]]
    own_m = float(f"{usual_m / spacing:.3g}")
    answers = [Reply(f"{unit}, so {apart[unit]}", {"orders.length_unit": unit}) for unit in fitting]
    words = (
        f"Another: give the metres in one unit, such as {own_m:g} for aisles {usual_m:g} m apart"
    )
    answers.append(Reply(words, {"orders.length_unit": own_m}))
    text = f"The aisles of {places.file} are {spacing:.4g} apart. In what unit?"
    return guesses.ask(text, answers)


def _add_aisles(guesses: Guesses, aisles: CentreLines, centres_m: Floats) -> list[float]:
    """Returns each aisle's x as the scenario has it."""
    count = len(centres_m)
    guesses.add("warehouse.aisles", count, aisles.words)
    pitch_m = round(float(centres_m[-1]) / (count - 1), 3) if count > 1 else SPACING_M[1]
    even_m = [round(k * pitch_m, 3) for k in range(count)]
    x_m = even_m if np.abs(centres_m - even_m).max() < 0.03 else centres_m.round(3).tolist()
    if not guesses.fixed.keys() & SPACING:
        key, value = ("aisle_pitch_m", pitch_m) if x_m is even_m else ("aisle_x_m", x_m)
        guesses.add(f"warehouse.{key}", value, "from the coordinates")
    if aisles.names:
        guesses.add("warehouse.aisle_names", aisles.names, "from left to right, as they lie")
    return x_m


def _cross_aisles_m(along_m: Floats) -> list[float]:
    """From the front one to the back one. Those between are gaps in the racks of all aisles."""
    rows_m, row_of = lines_of(along_m)
    gaps_m = np.diff(rows_m)
    # Places within a bay may lie closer together than those on either side of an upright.
    some_m = gaps_m if len(gaps_m) else [0]
    bay_m, upright_m = np.quantile(some_m, [0.5, 0.75], method="lower").tolist()
    wide = np.flatnonzero(gaps_m >= max(WIDE_GAP * bay_m, 1.4 * upright_m)).tolist()
    regular = (np.abs(gaps_m - bay_m) < 0.02 * bay_m).sum() > 0.8 * len(gaps_m)
    middle_m, widths_m, ranked_m = [], [], np.sort(rows_m[row_of])
    while wide:
        first = last = wide.pop(0)
        # Racks may bridge a cross aisle, with one row of places above it.
        if wide and wide[0] == first + 1 and bay_m > 0.1:
            last = wide.pop(0)
        start_m, end_m = rows_m[first], rows_m[last + 1]
        empty_m = end_m - start_m - bay_m
        fits = empty_m >= NARROWEST_M or (end_m - start_m >= SURE_GAP * bay_m and bay_m > 0.2)
        between_blocks = first >= 1 and last + 2 < len(rows_m)
        expected = empty_m * _density(ranked_m, start_m, end_m, bay_m)
        # Rows that no line happened to be picked from would leave a whole number of bays.
        bays = (end_m - start_m) / bay_m
        by_design = regular and abs(bays - round(bays)) > 0.05
        if fits and between_blocks and (by_design or expected > UNLIKELY + log(len(rows_m))):
            middle_m.append(float(rows_m[last] if last > first else (start_m + end_m) / 2))
            widths_m.append(empty_m)
    margin_m = float(bay_m + min(np.median(widths_m or [CROSS_AISLE_M]), 2 * CROSS_AISLE_M)) / 2
    return [float(along_m.min()) - margin_m, *middle_m, float(along_m.max()) + margin_m]


def _short_aisles(
    x_m: list[float], ends_m: list[float], aisle_of: Ints, along_m: Floats
) -> list[list[float]]:
    """The closed stretches of a floor whose last blocks are narrower, from all of its places.

    `ends_m` are the y of the middle cross aisles and of the back.
    """
    deepest = np.zeros(len(x_m), np.int64)
    np.maximum.at(deepest, aisle_of, np.searchsorted(np.array(ends_m[:-1]) + 0.02, along_m))
    # An aisle between two longer ones may be empty, but it is no corner cut off the floor.
    rising, falling = np.maximum.accumulate(deepest), np.maximum.accumulate(deepest[::-1])[::-1]
    deepest = np.minimum(rising, falling)
    if (deepest == len(ends_m) - 1).sum() < 2:  # One-way traffic needs two aisles to a block.
        return []
    closed = []
    for block in range(1, len(ends_m)):
        left, right = np.flatnonzero(deepest >= block)[[0, -1]].tolist()
        corners, y_m = ((0, left), (right, len(x_m) - 1)), ends_m[block]
        closed += [[x_m[start], y_m, x_m[end], y_m] for start, end in corners if start < end]
    short = np.flatnonzero(deepest < len(ends_m) - 1).tolist()
    return closed + [[x_m[k], ends_m[deepest[k]], x_m[k], ends_m[-1]] for k in short]


def _density(ranked_m: Floats, start_m: float, end_m: float, bay_m: float) -> float:
    """Places a metre beside a gap. The sides may differ, so this is their harmonic mean."""
    reach_m = 3 * (end_m - start_m)
    sides = []
    for low_m, high_m in ((start_m - reach_m, start_m), (end_m, end_m + reach_m)):
        count = np.searchsorted(ranked_m, high_m, "right") - np.searchsorted(ranked_m, low_m)
        sides.append(count / (min(high_m, ranked_m[-1]) - max(low_m, ranked_m[0]) + bay_m))
    return float(2 / (1 / sides[0] + 1 / sides[1]))
