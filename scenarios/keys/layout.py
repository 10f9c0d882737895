"""From `[warehouse]` to a layout."""

from inspect import signature

from routing.errors import InputError
from routing.floor import Layout, build_layout
from scenarios.keys.settings import WarehouseKeys

FLOOR_KEYS = set(signature(build_layout).parameters)


def layout_of(warehouse: WarehouseKeys) -> Layout:
    """Check the `[warehouse]` keys, and build the floor that they describe."""
    if (names := warehouse.aisle_names) is not None:
        if len(names) != warehouse.aisles:
            raise InputError(
                f"warehouse.aisle_names: {len(names)} names for {warehouse.aisles} aisles"
            )
        if len({name.strip().casefold() for name in names}) < len(names):
            raise InputError("warehouse.aisle_names: a name is listed twice")
    from_the_back(warehouse)
    return build_layout(**warehouse.model_dump(include=FLOOR_KEYS))


def names_of(warehouse: WarehouseKeys) -> list[str]:
    """Return the aisles' names from left to right. Aisles with no names go by their numbers."""
    return warehouse.aisle_names or [str(aisle) for aisle in range(1, warehouse.aisles + 1)]


def from_the_back(warehouse: WarehouseKeys) -> list[int]:
    """The aisles whose slots count from the back. A list may give their names or their numbers."""
    given, numbers = warehouse.numbered_from_back, range(1, warehouse.aisles + 1)
    if isinstance(given, str):
        return list(numbers[given == "even" :: 2])
    known = {str(k): k for k in numbers}
    known |= {name.casefold(): k for k, name in enumerate(names_of(warehouse), 1)}
    if unknown := [name for name in given or () if name.casefold() not in known]:
        raise InputError(f"warehouse.numbered_from_back: there is no aisle {unknown[0]!r:.40}")
    return [known[name.casefold()] for name in given or ()]
