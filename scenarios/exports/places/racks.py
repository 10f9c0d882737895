"""The racks that places are read against: the site's keys, with each zone's own laid over them."""

from math import inf, nan
from typing import Self

import numpy as np

from scenarios.exports.sheet import Sheet
from scenarios.keys.settings import Settings, WarehouseKeys, ZoneKeys
from scenarios.keys.zones import aisles_by_zone
from sim.columns import Floats, Ints


class Racks(WarehouseKeys):
    """`[warehouse]`, and all that `[zones]` adds to say where a place lies."""

    zone_names: list[str]
    """This list and the next two go by the aisle's number. Aisle 0 is one that is not known."""
    zone_slots: list[int | None]
    zone_lengths_m: list[float | None]
    reads_levels: bool

    @classmethod
    def of(cls, given: Settings, *, capped: bool = False) -> Self:
        """Levels are read if any has a height, or if the rack or a truck is `capped` at some."""
        site, names = given.warehouse, [""] * (given.warehouse.aisles + 1)
        for name, aisles in aisles_by_zone(given).items():
            for aisle in aisles:
                names[aisle] = name
        zones = [given.zones.get(name, ZoneKeys()) for name in names]
        heights_m = [site.level_height_m, *(zone.level_height_m for zone in given.zones.values())]
        return cls.model_construct(
            site.model_fields_set,
            **dict(site) | {"level_height_m": None},  # No reading changes with the height.
            zone_names=names,
            zone_slots=[zone.slots_per_aisle for zone in zones],
            zone_lengths_m=[zone.length_m for zone in zones],
            reads_levels=capped or any(height_m is not None for height_m in heights_m),
        )

    def slots(self, aisles: Ints) -> Floats:
        """Return the number of slots in each of these aisles, or NaN where no key gives it."""
        return np.array([own or self.slots_per_aisle or nan for own in self.zone_slots])[aisles]

    def lengths_m(self, aisles: Ints) -> Floats:
        """Return how far from the front the racks of each of these aisles end."""
        return np.array([own or self.aisle_length_m for own in self.zone_lengths_m])[aisles]

    def flag_beyond_zones(self, sheet: Sheet, what: str, aisles: Ints, at_m: Floats) -> None:
        """Flag the rows that lie further from the front than their zone's `length_m`."""
        ends_m = np.array([own or inf for own in self.zone_lengths_m])[aisles]

        def text(row: int) -> str:
            zone = f"the zone {self.zone_names[aisles[row]]} (0 to {ends_m[row]:g} m)"
            return f"{what} {at_m[row]:g} m is beyond the end of {zone}"

        sheet.flag(at_m > ends_m + 1e-6, "beyond its zone", text)
