"""Guessing each zone's aisles, slots, length and levels from the places that an export names."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import pandas as pd

from scenarios.exports.places import zones
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.reading import places_of
from scenarios.exports.sheet import Sheet
from scenarios.init.guesses import Guesses
from scenarios.keys.check import checked
from scenarios.keys.layout import layout_of
from scenarios.keys.settings import Settings, WarehouseKeys
from scenarios.keys.zones import folded

MOST_LEVELS = 100


def guess_zones(guesses: Guesses, sheets: Sequence[Sheet]) -> None:
    """Guess a section of `[zones]` for each zone of these sheets, once the floor is guessed."""
    given = checked(Settings, guesses.document)
    site, plain = given.warehouse, given.model_copy(update={"zones": {}})
    layout_of(site)  # A fault in the user's own keys is told before any place is read.
    sheets = [sheet.copy() for sheet in sheets]
    for sheet in sheets:
        places_of(sheet, None, None, Racks.of(plain))
    if (places := zones.places_seen(sheets)) is None:
        return
    # A zone that the user names as the export does, and gives no aisles, is the export's.
    shown = set(map(folded, zones.zones_shown(places, plain)))
    placed = {n: own for n, own in given.zones.items() if own.aisles or folded(n) not in shown}
    found = zones.zones_shown(places, given.model_copy(update={"zones": placed}))
    spelt = {folded(name): name for name in given.zones}
    found = {spelt.get(folded(name), name): aisles for name, aisles in found.items()}
    for name, aisles in found.items() if len(found) > 1 else ():
        own = places[places["aisle"].isin(aisles)]
        keys = _along(guesses, own, places, site)
        if name not in placed and (listing := zones.aisles_key(name, aisles, site)):
            keys = {"aisles": (listing, "those that the file has in this zone")} | keys
        if site.level_height_m is not None and "pallets.levels" not in guesses.fixed:
            levels = min(int(own["level"].max()) + 1, MOST_LEVELS)
            keys["levels"] = (
                levels,
                "the zone's highest in the file; for places that are drawn",
            )
        said = given.zones[name].model_fields_set if name in given.zones else ()
        guesses.add(f"zones.{name}", {})
        for key in (key for key in keys if key not in said):
            guesses.add(f"zones.{name}.{key}", *keys[key])
        if own["slot"].isna().all():
            guesses.borne_out.add(f"zones.{name}.length_m")


def _along(
    guesses: Guesses, own: pd.DataFrame, every: pd.DataFrame, site: WarehouseKeys
) -> dict[str, tuple[Any, str]]:
    """A zone's slots and length, each with its reason. With no length, it fills its aisles."""
    if own["slot"].isna().all():
        length_m = float(ceil(own["position"].max()))
        short = zones.ends_early(own, "position", 0, every["position"].max())
        if short and 0 < length_m < zones.NEARLY_ALL * site.aisle_length_m:
            return {"length_m": (length_m, "the zone's farthest position in the file")}
        return {}
    highest, top = own["slot"].max(), every["slot"].max()
    if not zones.ends_early(own, "slot", site.first_slot - 1, top):
        reason = "the zone's highest slot in the file"
        if highest - site.first_slot + 1 != site.slots_per_aisle:
            reason = f"as for the site, although the zone's rows end at slot {highest:.0f}"
        return {"slots_per_aisle": (site.slots_per_aisle, reason)}
    slots = zones.whole_bays(highest, site)
    keys: dict[str, tuple[Any, str]] = {
        "slots_per_aisle": (slots, "the zone's highest slot in the file")
    }
    fills = "warehouse.aisle_length_m" in guesses.fixed and zones.may_fill_its_aisles(slots, site)
    if not fills and (length_m := zones.short_rack_m(slots, site)) < site.aisle_length_m:
        keys["length_m"] = length_m, "with bays as wide as the site's; delete it for whole aisles"
    return keys
