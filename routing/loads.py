"""What one tour may carry: so much weight, so much volume, and only some things on others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import Any

from routing.errors import InputError
from routing.plans import Line

RULES = {"capacity_m3": "fleet.capacity_m3", "stacking": "[stacking]"}
"""The keywords by which a strategy's `plan` opts in, and their names in a scenario."""

UNLIMITED_G = 2**60
"""The capacity of a forklift that has none: above any load, and safe to add in 64 bits."""

Size = tuple[int, int]
"""Grams and millilitres."""


def grams(weight_kg: float | None) -> int:
    """Return a weight in whole grams, so that 0.1 + 0.2 kg fits 0.3 kg. None means no limit."""
    return UNLIMITED_G if weight_kg is None else round(weight_kg * 1000)


def millilitres(volume_m3: float | None) -> int:
    """Return a volume in whole millilitres, in which loads are added. None means no limit."""
    return UNLIMITED_G if volume_m3 is None else round(volume_m3 * 1e6)


def load_kg(lines: Sequence[Line], chosen: Iterable[int]) -> float:
    """Return the total weight of the chosen lines, added up in whole grams."""
    return sum([round(lines[i].weight_kg * 1000) for i in chosen]) / 1000


def load_m3(lines: Sequence[Line], chosen: Iterable[int]) -> float:
    """Return the total volume of the chosen lines, added up in whole millilitres."""
    return sum([round(lines[i].volume_m3 * 1e6) for i in chosen]) / 1e6


def weigh(lines: Sequence[Line], capacity_kg: float | None) -> tuple[list[int], int]:
    """The lines' weights and the capacity in grams. Refuses a line that no tour can carry."""
    weights_g = [round(line.weight_kg * 1000) for line in lines]
    capacity_g = grams(capacity_kg)
    if weights_g and max(weights_g) > capacity_g:
        heaviest = weights_g.index(max(weights_g))
        raise InputError(
            f"line {heaviest} weighs {lines[heaviest].weight_kg:g} kg, "
            f"more than the capacity of {capacity_kg:g} kg"
        )
    return weights_g, capacity_g


@dataclass(frozen=True)
class Stacking:
    """A scenario's `[stacking]`: classes from the bottom up, and pairs (upper, lower) to avoid."""

    classes: Sequence[str]
    never_on: Sequence[Sequence[str]] = ()

    def __post_init__(self) -> None:
        if isinstance(self.classes, str) or not self.classes:
            raise InputError("stacking.classes: list the classes, from the bottom up")
        object.__setattr__(self, "classes", tuple(self.classes))
        seen = set()
        for name in self.classes:
            if not isinstance(name, str) or not name.strip():
                raise InputError(f"stacking.classes: {name!r} is no name for a class")
            if name.strip().casefold() in seen:
                raise InputError(f"stacking.classes: {name!r} is listed twice")
            seen.add(name.strip().casefold())
        for pair in self.never_on:
            if isinstance(pair, str) or len(pair) != 2:
                raise InputError(f"stacking.never_on: {pair!r} is not a pair [upper, lower]")
            for name in pair:
                if name not in self.classes:
                    raise InputError(
                        f"stacking.never_on: {name!r} is not one of stacking.classes "
                        f"({', '.join(self.classes)})"
                    )
        object.__setattr__(self, "never_on", tuple(map(tuple, self.never_on)))

    def allows(self, upper: str | None, lower: str | None) -> bool:
        """Whether a line of the class `upper` may be picked straight after one of `lower`."""
        return self.rank[upper] >= self.rank[lower] and (upper, lower) not in self.never_on

    @cached_property
    def rank(self) -> dict[str | None, int]:
        """Each class's place in the stack, counted from 0 at the bottom."""
        return {name: rank for rank, name in enumerate(self.classes)}

    def binds(self, lines: Sequence[Line]) -> bool:
        """Whether any order of picking these lines is ruled out."""
        classes = {line.stack_class for line in lines}
        return len(lines) > 1 and not all(self.allows(a, b) for a in classes for b in classes)

    def one_stack(self, classes: Iterable[str | None]) -> bool:
        """Whether lines of these classes can all be picked in one tour, in some order."""
        if not self.never_on:
            return True
        stack = sorted(classes, key=self.rank.__getitem__)
        return not any((upper, lower) in self.never_on for lower, upper in pairwise(stack))


@dataclass(frozen=True)
class Limits:
    """The weight, volume and stacking rule that one tour must keep to. None means no limit."""

    capacity_kg: float | None = None
    capacity_m3: float | None = None
    stacking: Stacking | None = None

    @cached_property
    def room(self) -> Size:
        """The capacity in grams and millilitres."""
        return grams(self.capacity_kg), millilitres(self.capacity_m3)

    @cached_property
    def rules(self) -> dict[str, Any]:
        """The keywords for a strategy's `plan`: only those that are set."""
        return {rule: getattr(self, rule) for rule in RULES if getattr(self, rule) is not None}

    def sizes(self, lines: Sequence[Line]) -> list[Size]:
        """Return each line's grams and millilitres, and refuse a line that no tour can carry.

        The volume is 0 unless volume is limited.
        """
        weights_g, _ = weigh(lines, self.capacity_kg)
        if self.stacking:
            for i, line in enumerate(lines):
                if line.stack_class not in self.stacking.rank:
                    raise InputError(
                        f"line {i} has the stack class {line.stack_class!r}, "
                        f"which is not one of {', '.join(self.stacking.classes)}"
                    )
        if self.capacity_m3 is None:
            return [(weight_g, 0) for weight_g in weights_g]
        volumes_ml = [round(line.volume_m3 * 1e6) for line in lines]
        if volumes_ml and max(volumes_ml) > self.room[1]:
            i = volumes_ml.index(max(volumes_ml))
            raise InputError(
                f"line {i} takes up {lines[i].volume_m3:g} m3, "
                f"more than the capacity of {self.capacity_m3:g} m3"
            )
        return list(zip(weights_g, volumes_ml, strict=True))

    def fewest_tours(self, sizes: Sequence[Size]) -> int:
        """Return the fewest tours that the total weight and volume need.

        The lines may not pack into so few.
        """
        weight_g, volume_ml = sum([s[0] for s in sizes]), sum([s[1] for s in sizes])
        most_g, most_ml = self.room
        return int(max(1, -(-weight_g // (most_g or 1)), -(-volume_ml // (most_ml or 1))))

    def fill_in_turn(self, lines: Sequence[Line], sequence: Iterable[int]) -> list[list[int]]:
        """Cut a sequence of lines into loads, starting a new one when the next cannot be loaded."""
        if self.capacity_m3 is None and self.stacking is None:
            weights_g, capacity_g = weigh(lines, self.capacity_kg)
            if lines and sum(weights_g) <= capacity_g:  # As most orders do.
                return [list(sequence)]
        sizes, stacking = self.sizes(lines), self.stacking
        loads: list[list[int]] = []
        room_g = room_ml = -1
        for i in sequence:
            weight_g, volume_ml = sizes[i]
            fits = weight_g <= room_g and volume_ml <= room_ml
            if fits and stacking:
                fits = stacking.allows(lines[i].stack_class, lines[loads[-1][-1]].stack_class)
            if not fits:
                loads.append([])
                room_g, room_ml = self.room
            loads[-1].append(i)
            room_g, room_ml = room_g - weight_g, room_ml - volume_ml
        return loads


NO_LIMITS = Limits()
limits_of = lru_cache(maxsize=16)(Limits)
"""For a strategy's `plan`, which gets the same limits for order after order."""
