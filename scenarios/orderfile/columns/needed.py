"""Columns of volumes and stack classes, which are looked for only where a scenario needs them."""

from collections.abc import Collection, Sequence

from routing.errors import InputError
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.mapping import Named, called
from scenarios.orderfile.values.volumes import split_volume_unit

VOLUMES = ("volume", "unit_volume")


def looking_like(header: Sequence[str], field: str) -> list[str]:
    """Return the headers that look like this field, such as `CBM` for a volume."""

    def is_one(text: str) -> bool:
        stem, unit = split_volume_unit(text[: vocabulary.LONGEST])
        bare = unit and not stem and field == "volume"  # As in CBM.
        return bool(bare) or vocabulary.is_one_of(stem, field)

    return list(dict.fromkeys(text.strip() for text in header[:1000] if is_one(text)))


def needed_columns(
    header: Sequence[str], named: Named, needs: Collection[str], place: str, key: str
) -> dict[str, str]:
    """The header of each field in `needs` that the scenario does not name, where there is one."""
    taken = {header[k].strip() for name in named.values() if name for k in called(header, name)}
    found: dict[str, str] = {}
    for field in (field for field in needs if named.get(field, "") is None):
        if field in VOLUMES and any(named.get(other) for other in VOLUMES):
            continue
        names = looking_like(header, field)
        if field == "unit_volume" and "volume" not in named:  # An item master has no lines.
            names = names or looking_like(header, "volume")
        if len(names := [name for name in names if name not in taken]) > 1:
            both = " and ".join(map(repr, names[:5]))
            raise InputError(
                f"{place}: the columns {both} could each be the {field}; name one in {key}.{field}"
            )
        found |= {field: names[0]} if names else {}
    return found
