"""Which aisles each of a scenario's zones has."""

from analysis.wording import listed
from routing.errors import InputError
from scenarios.keys.layout import names_of
from scenarios.keys.settings import Settings, WarehouseKeys

OTHER = "other"
"""The name of the zone that the aisles in no other make."""


def aisles_by_zone(given: Settings) -> dict[str, list[int]]:
    """Check `[zones]`, and return the numbers of each zone's aisles, by its name.

    If there are any zones, the aisles that lie in none make one more, which comes last.
    """
    warehouse, names = given.warehouse, names_of(given.warehouse)
    found: dict[str, list[int]] = {}
    zone_of: dict[int, str] = {}
    for zone, keys in given.zones.items():
        key = f"zones.{zone}.aisles"
        if not folded(zone) or folded(zone) in map(folded, found):
            cause = "is listed twice, as letter case does not count" if folded(zone) else "is blank"
            raise InputError(f"zones.{zone}: this name {cause}")
        own = [_number(aisle, warehouse, key) for aisle in keys.aisles or ()]
        found[zone] = sorted(set(own)) or _named_after(zone, given)
        if not found[zone]:
            raise InputError(
                f"{key}: is required, as no name in warehouse.aisle_names begins with {zone!r:.40}"
            )
        for aisle in found[zone]:
            if (first := zone_of.setdefault(aisle, zone)) != zone:
                raise InputError(
                    f"{key}: aisle {names[aisle - 1]} is also in the zone {first}, "
                    "but an aisle lies in one zone at most"
                )
    if found and (rest := [k for k in range(1, len(names) + 1) if k not in zone_of]):
        name = OTHER
        while name in map(folded, found):
            name += " aisles"
        found[name] = rest
    return found


def zone_number(name: str, zones: list[str], key: str) -> int:
    """Return which of these zones a key names, counting from 0."""
    if folded(name) not in (known := list(map(folded, zones))):
        there = f"the zones are {listed(zones)}" if zones else "the scenario has no [zones]"
        raise InputError(f"{key}: there is no zone {name!r:.40}; {there}")
    return known.index(folded(name))


def folded(name: str) -> str:
    """Return a zone's or an aisle's name as it is compared."""
    return name.strip().casefold()


def _named_after(zone: str, given: Settings) -> list[int]:
    """The aisles whose names begin with the zone's. Of zones A and AB, "AB 1" is in the second."""

    def longest(aisle: str) -> str | None:
        fitting = (name for name in given.zones if folded(aisle).startswith(folded(name)))
        return max(fitting, key=len, default=None)

    return [
        k for k, name in enumerate(given.warehouse.aisle_names or (), 1) if longest(name) == zone
    ]


def _number(aisle: int | str, warehouse: WarehouseKeys, key: str) -> int:
    """Text is an aisle's name if it can be, and so is a number that counts no aisle."""
    names = names_of(warehouse)
    by_name = {folded(name): k for k, name in enumerate(names, 1)}.get(folded(str(aisle)))
    by_number = {str(k): k for k in range(1, len(names) + 1)}.get(str(aisle))
    if isinstance(aisle, int) and by_name and by_number and by_name != by_number:
        raise InputError(
            f"{key}: {aisle} is the name of one aisle and the number of another; "
            f'write the name in quotes, as "{aisle}" or "{names[by_number - 1]}"'
        )
    if (number := by_name or by_number) is None:
        raise InputError(f"{key}: there is no aisle {aisle!r:.40}")
    return number
