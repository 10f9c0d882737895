"""The zones that files show by their places, and how far along the aisles each one reaches."""

import re
from collections.abc import Iterable
from math import ceil

import numpy as np
import pandas as pd

from scenarios import limits
from scenarios.exports.places.aisles import BETWEEN, in_floor_order
from scenarios.exports.sheet import Sheet
from scenarios.keys.layout import names_of
from scenarios.keys.settings import Settings, WarehouseKeys
from scenarios.keys.zones import OTHER, aisles_by_zone, folded

PURE = 0.95
"""A column names zones if so many of the places have the same value as most in their aisle."""
CHANCE = 1e-3
"""A zone ends early only if chance would leave the rest of it without a row more rarely."""
NEARLY_ALL = 0.9
"""A zone that reaches this share of the way, or more, may as well reach all of it."""
WIDEST_BAY_M = 4.0
"""That of a rack whose beams take four pallets."""


def places_seen(sheets: Iterable[Sheet]) -> pd.DataFrame | None:
    """Return the places that were read for these sheets, as `Sheet.places` has them, if any."""
    found = [own for sheet in sheets for own in sheet.places if len(own)]
    return pd.concat(found, ignore_index=True) if found else None


def zones_shown(places: pd.DataFrame, given: Settings) -> dict[str, list[int]]:
    """Return the aisles of each zone that has any of these places, by the zone's name.

    The scenario's own zones come first. The files' zones, or else the aisles' names, divide the
    aisles that lie in none of those.
    """
    found = {name: own for name, own in aisles_by_zone(given).items() if name in given.zones}
    taken = {aisle for own in found.values() for aisle in own}
    names, seen = dict[str, str](), set(places["aisle"])
    for aisle, text in enumerate(_zone_by_aisle(places, given.warehouse), 1):
        if aisle not in taken:
            # A name must be fit to stand within a key that --set takes.
            name = re.sub(r"[\s=\"]+|\.{2,}", " ", text).strip(" .") or OTHER
            while folded(name) in map(folded, given.zones):
                name += " aisles"
            found.setdefault(names.setdefault(folded(name), name), []).append(aisle)
    found = {name: own for name, own in found.items() if seen.intersection(own)}
    return found if len(found.keys() | given.zones) <= limits.ZONES else {}


def _zone_by_aisle(places: pd.DataFrame, warehouse: WarehouseKeys) -> list[str]:
    """What the files call each aisle's zone, or else its name without its number, or a blank."""
    names = pd.Series(names_of(warehouse), range(1, warehouse.aisles + 1))
    stems = names.str.replace(r"[\W_]*\d+$", "", regex=True)
    if (stems != names).mean() < 0.5:  # Aisles A, B and C are not three zones.
        stems[:] = ""
    named = places[places["zone"] != ""]
    texts = named["zone"].str.replace(BETWEEN, " ")
    keys = texts.map({text: in_floor_order(text) or text for text in texts.unique()})
    texts = texts.groupby(keys.factorize()[0]).transform("first")
    usual = texts.groupby(named["aisle"]).agg(lambda own: own.mode()[0])
    if usual.nunique() < 2 or (texts == named["aisle"].map(usual)).mean() < PURE:
        return stems.tolist()
    # An aisle with no rows goes with those that are named like it, or else with its neighbours.
    zones = usual.reindex(names.index)
    for _, alike in zones.groupby(stems):
        if alike.nunique() == 1:
            zones[alike.index] = alike.dropna().iloc[0]
    before, after = zones.ffill().bfill(), zones.bfill().ffill()
    return before.where(before == after, "").tolist()


def aisles_key(name: str, aisles: list[int], warehouse: WarehouseKeys) -> list[str] | list[int]:
    """Return what a new zone's key `aisles` must list. That is nothing if its name says as much."""
    if (names := warehouse.aisle_names) is None:
        return aisles
    named = [k for k, own in enumerate(names, 1) if folded(own).startswith(folded(name))]
    return [] if named == aisles else [names[aisle - 1] for aisle in aisles]


def ends_early(places: pd.DataFrame, along: str, start: float, end: float) -> bool:
    """Whether a zone's places stop short of `end`, and by more than chance.

    `along` is `slot` or `position`. Fast movers often lie at the front, so only the places in the
    last third of those that were seen say how many should have followed.
    """
    at = places[["aisle", along, "level"]].dropna().drop_duplicates()[along].to_numpy()
    if len(at) == 0 or at.max() >= end:
        return False
    stretch = max((at.max() - start) / 3, 1)
    within = np.count_nonzero(at > at.max() - stretch) - 1
    return bool((stretch / (stretch + end - at.max())) ** within < CHANCE)


def whole_bays(highest: float, warehouse: WarehouseKeys) -> int:
    """Return the slots of an aisle whose last bay has this slot."""
    a_bay = warehouse.slots_a_bay
    return a_bay * ceil((highest - warehouse.first_slot + 1) / a_bay)


def short_rack_m(slots: int, warehouse: WarehouseKeys) -> float:
    """Return the length of a rack of so many slots, whose bays are as wide as the site's."""
    bays, of = (ceil((n or 1) / warehouse.slots_a_bay) for n in (slots, warehouse.slots_per_aisle))
    return min(max(round(warehouse.aisle_length_m * bays / of, 2), 0.01), warehouse.aisle_length_m)


def may_fill_its_aisles(slots: int, warehouse: WarehouseKeys) -> bool:
    """Whether so many slots could reach from end to end, in bays of a width that racks have."""
    return warehouse.aisle_length_m <= WIDEST_BAY_M * ceil(slots / warehouse.slots_a_bay)
