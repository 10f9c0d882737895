"""Invariant 1, for places: two that differ in the file differ in the model."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from scenarios.building.layout import names_of
from scenarios.checking.order_settings import Orders
from scenarios.checking.settings import Warehouse
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns.mapping import has_place_columns, listing
from scenarios.orderfile.columns.sheet import LOCATIONS, Sheet
from scenarios.orderfile.invariants.breach import Breach
from scenarios.orderfile.meaning.aisles import whole_number
from scenarios.orderfile.meaning.places import POINT_FIELDS, has_places, place_columns
from scenarios.orderfile.meaning.several_places import separator_in
from scenarios.orderfile.meaning.templates import taken_apart
from scenarios.saving.shell import setting

MOST_CODES = 5000
SIDES = [set(pair) for pair in ("LR", "GD", "ID", "ED", "SD", "OE", "NS", "EW", "FB")]
"""Left and right in several languages, odd and even, the compass, and front and back."""


class Dropped(NamedTuple):
    """A part of the codes that a template does not read, and that varies within an aisle."""

    by_code: dict[str, str]
    may_be_side: bool
    """Whether it has two values and follows the aisle. A truck serves both sides at once."""

    @property
    def values(self) -> list[str]:
        return sorted(set(self.by_code.values()) - {""})


def dropped_part(codes: Sequence[str], templates: Sequence[str]) -> Dropped | None:
    """What stands before the slot may be a block or a zone. After it, only a side matters."""
    if not re.search(r"[?*]", "".join(templates)):
        return None
    leading, between, trailing = unread = [dict[str, str]() for _ in range(3)]
    aisles = {}
    for code in sorted(codes)[:: 1 + len(codes) // MOST_CODES]:
        parts = taken_apart(code, templates)
        read = {field: text.upper() for text, field in parts if field}
        aisles[code], stage = (read.get("zone"), read.get("aisle")), int("aisle" not in read)
        for text, field in parts:
            stage = {"aisle": max(stage, 1), "slot": 2, "position": 2}.get(field, stage)
            runs = [] if field else re.findall(r"[^\W_]+", text.upper())
            # A path such as `A/A-01/A-01-2` says its aisle and slot twice.
            runs = [run for run in runs if len(runs) == 1 or run not in read.values()]
            unread[stage][code] = unread[stage].get(code) or "-".join(runs)
    for part in (leading, between):
        pairs = {(aisles[code], text) for code, text in part.items() if text}
        if len(pairs) > len({aisle for aisle, _ in pairs}):
            return Dropped(part, part is between and len({text for _, text in pairs}) == 2)
    return Dropped(trailing, True) if set(trailing.values()) - {""} in SIDES else None


def lost_places(sheet: Sheet, given: Orders, warehouse: Warehouse) -> Iterator[Breach]:
    """For the order file, the item master or the location table, where it gives places."""
    codes = sheet.columns.get("location")
    if codes and not given.location_separator and (separator := separator_in(codes)):
        rows = np.flatnonzero(codes.where(lambda text: separator in text))
        yield Breach(
            "places",
            f"{counted(len(rows), 'row')} of {sheet.name} list several places, such as "
            f"{codes.text(rows[0])!r:.60}, and at most one is visited ({sheet.rows_named(rows)}).",
            len(rows) / len(sheet.rows),
            [{"orders.location_separator": separator}],
        )
    looked_up = given.locations and codes and sheet.key != f"orders.{LOCATIONS.columns}"
    if looked_up or not has_places(sheet):
        return
    if sheet.bad.any() and not sheet.bad.all():
        sheet = sheet.only(np.flatnonzero(~sheet.bad))
        codes = sheet.columns.get("location")
    coded = codes and (given.templates or not has_place_columns(sheet.columns))
    try:
        parts = place_columns(sheet.copy(), given.templates)
    except InputError:  # An item master's places need not be readable if no order needs them.
        return
    side = sheet.beside.get("side")
    if codes and coded and (dropped := dropped_part(codes.texts, given.templates or ())):
        part = Column("", codes.codes, [dropped.by_code.get(text, "") for text in codes.texts])
        if dropped.may_be_side:
            side = part
        else:
            yield _unread(sheet, codes, part)
    by_slots = "slot" in parts and parts.keys().isdisjoint({"position", *POINT_FIELDS})
    if side and by_slots and warehouse.slot_numbering == "odd-even":
        yield from _not_facing(sheet, side, parts)
    if coded and warehouse.level_height_m and "level" not in sheet.columns:
        yield from _other_levels(sheet, parts.get("level"))
    if (sequence := sheet.beside.get("sequence")) and "aisle" in parts and "zone" not in parts:
        yield from _other_sequence(sheet, sequence, parts["aisle"], warehouse)


def _unread(sheet: Sheet, codes: Column, part: Column) -> Breach:
    counts = part.counts()
    usual = max(counts, key=counts.__getitem__)
    rows = np.flatnonzero(part.where(lambda text: text not in ("", usual)))
    return Breach(
        "places",
        f"the part {listing(sorted(counts))} of codes such as {codes.text(rows[0]):.40} in "
        f"{sheet.name} is not read, so places that differ only there are one "
        f"({sheet.rows_named(rows)}).",
        len(rows) / len(sheet.rows),
        advice="If it is a zone or belongs to the slot, say so in orders.location_template.",
    )


def _not_facing(sheet: Sheet, side: Column, parts: dict[str, Column]) -> Iterator[Breach]:
    """Slots 5 and 6 cannot face each other if one side of the aisle has odd and even slots."""
    rows = np.flatnonzero(side.where(bool))
    rows = rows[:: 1 + len(rows) // MOST_CODES]
    parities = defaultdict(set)
    face = (parts[name].at(rows).by_row() for name in ("zone", "aisle") if name in parts)
    for slot, *key in zip(
        parts["slot"].at(rows).by_row(), side.at(rows).by_row(), *face, strict=True
    ):
        if (number := whole_number(slot)) is not None:
            parities[tuple(key)].add(number % 2)
    if sum(len(own) > 1 for own in parities.values()) > len(parities) / 5:
        yield Breach(
            "slots",
            f"{sheet.name} gives each place's side ({listing(sorted(side.counts()))}), and each "
            "side has odd and even slots. They are paired as if they faced each other, which "
            "halves the bays. Each number seems to be a whole bay.",
            1.0,
            [{"warehouse.slot_numbering": "sequential"}],
        )


def _other_levels(sheet: Sheet, read: Column | None) -> Iterator[Breach]:
    if (levels := sheet.beside.get("level")) is None or len(levels.counts()) < 2:
        return
    if read is None or not read.agrees(levels):
        yield Breach(
            "levels",
            f"column {levels.header} of {sheet.name} is not used, but gives other levels than the "
            "location codes do as they are read.",
            1.0,
            [{f"{sheet.key}.level": levels.header}],
        )


def _other_sequence(
    sheet: Sheet, sequence: Column, aisles: Column, warehouse: Warehouse
) -> Iterator[Breach]:
    """A table's pick sequence mostly follows the floor, so it may show how the aisles lie."""
    names = names_of(warehouse)
    known = {name.casefold().lstrip("0"): name for name in names}
    turns = defaultdict(list)
    for aisle, text in zip(aisles.by_row(), sequence.by_row(), strict=True):
        name = known.get(aisle.casefold().lstrip("0")) or known.get(str(whole_number(aisle)))
        if name and (turn := whole_number(text)) is not None:
            turns[name].append(turn)
    visited = sorted(turns, key=lambda name: np.median(turns[name]))
    apart = all(max(turns[a]) < min(turns[b]) for a, b in pairwise(visited))
    lying = [name for name in names if name in turns]
    if apart and lying not in (visited, visited[::-1]):
        listed = visited + [name for name in names if name not in turns]
        yield Breach(
            "sequence",
            f"column {sequence.header} of {sheet.name} is not used. That pick sequence visits the "
            f"aisles as {listing(visited)}, but the model lays them out as {listing(lying)}.",
            0.0,
            advice=f"If they lie as visited, add {setting('warehouse.aisle_names', listed)}",
        )
