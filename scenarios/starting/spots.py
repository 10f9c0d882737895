"""The places that an export names, as it spells them, and the strays among them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from scenarios.checking.order_settings import Orders
from scenarios.orderfile.cells.column import Coder, Column, Mask
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.invariants.strays import FAR_TOO_MUCH, PLACEHOLDER, SLACK, stretch
from scenarios.orderfile.meaning import places
from scenarios.orderfile.meaning.aisles import BETWEEN, whole_number, with_zones
from scenarios.orderfile.values.numbers import Numbers
from sim.work.orders import Floats

FIELDS = ("aisle", "slot", "level")
REAL_AISLE = 4
"""An aisle with so many different places is no slip, however far off its number is."""


@dataclass(frozen=True)
class Spots:
    """The place of each good row in all the sheets. An aisle's text has its zone before it."""

    parts: dict[str, Column]
    position_m: Floats
    in_metres: bool

    @staticmethod
    def of(sheets: Sequence[Sheet], given: Orders) -> "Spots":
        """Gather the places of the sheets' good rows, without changing the sheets."""
        parts: dict[str, list[Column]] = {field: [] for field in FIELDS}
        positions_m, in_metres = [], False
        for sheet in (sheet.copy() for sheet in sheets):
            columns = dict(places.place_columns(sheet, given.templates))
            if "zone" in columns and "aisle" in columns:
                columns["aisle"] = with_zones(columns["aisle"], columns["zone"])
            good = np.flatnonzero(~sheet.bad | sheet.bad.all())
            for field, own in parts.items():
                own.append(
                    columns[field].at(good) if field in columns else Column("", 0 * good, [""])
                )
            at_m = np.full(len(sheet.rows), nan)
            if column := columns.get("position"):
                numbers, in_metres = Numbers(sheet, given.decimal), True
                at_m = numbers.measure("position", "length_unit", given.length_unit, column)
            positions_m.append(at_m[good])
        joined = {field: _joined(own) for field, own in parts.items()}
        return Spots(joined, np.concatenate(positions_m), in_metres)

    def counts(self, field: str, rows: Mask) -> Counter[str]:
        """Count how many of these rows have each aisle, slot or level, as `field` says."""
        return Counter(self.parts[field].at(np.flatnonzero(rows)).counts())

    def strays(self) -> Mask:
        """The few rows that would double the floor, and those at a placeholder such as 00-00-0."""
        aisles, slots, levels = self.parts.values()

        def aisle_of(text: str) -> str:
            return text.rpartition(BETWEEN)[2]

        slot = _numbers(slots, places.slot_reader(slots.texts))
        along = np.nan_to_num(np.where(np.isnan(slot), self.position_m, slot))
        spots = np.unique(aisles.codes * 2.0**24 + along.clip(0, 2**23).round()) // 2**24
        seen = np.bincount(spots.astype(int), minlength=len(aisles.texts))[aisles.codes]
        across = stretch(
            _numbers(aisles, lambda text: whole_number(aisle_of(text))), SLACK["aisle"], 0
        )
        factor = np.where(seen < REAL_AISLE, across, 1) * stretch(slot, SLACK["slot"])
        factor *= stretch(self.position_m, SLACK["position"], 0)
        factor *= stretch(_numbers(levels, whole_number), SLACK["level"], 0)
        # A real slot 0 is also found in real aisles and on real levels.
        no_slot = slots.where(PLACEHOLDER.search)
        others = aisles.where(lambda text: PLACEHOLDER.search(aisle_of(text))) & (seen < REAL_AISLE)
        dummy = no_slot & (others | levels.where(PLACEHOLDER.search))
        dummy &= ~np.isin(slot, slot[no_slot & ~dummy]) | (others & (seen == 1))
        stray: Mask = (factor > FAR_TOO_MUCH) | dummy
        return stray & ~stray.all()


def _joined(columns: list[Column]) -> Column:
    every = Coder().add([text for own in columns for text in own.texts]).column("")
    starts = np.cumsum([0, *(len(own.texts) for own in columns)])
    return every.at(np.concatenate([c.codes + k for c, k in zip(columns, starts, strict=False)]))


def _numbers(column: Column, read: Callable[[str], int | None]) -> Floats:
    found = (read(text) for text in column.texts)
    return np.array([nan if number is None else number for number in found], float)[column.codes]
