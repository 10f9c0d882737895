"""Which column is which field: as the scenario names them, or by their headers."""

from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from routing.errors import InputError
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.values.units import split_unit

Named = Mapping[str, str | None]
"""By field: its header, "" for none, or None where the scenario does not say."""
LOG_FIELDS = ("picked", "picked_date", "operator")
DATE_OR_TIME = ("created", "released", "arrival")
"""Beside another column of times, these hold its date."""


def candidates(
    header: Sequence[str], named: Named, *, widely: bool = False
) -> dict[str, list[int]]:
    """Return the columns that may hold each field, by the scenario's header or by a plain name.

    `widely` adds the other languages and systems, for fields that are still without a column.
    """
    found = {field: called(header, name) for field, name in named.items() if name}
    taken = _taken(found)
    stems = {k: split_unit(text)[0] for k, text in enumerate(header) if k not in taken}
    unsaid = [field for field, name in named.items() if name is None]
    for field in unsaid:
        names = vocabulary.plain_names(field) | vocabulary.plain_names(_also(field, named))
        usual = [k for k, stem in stems.items() if stem in names]
        found[field] = [k for k in usual if header[k].strip() == field] or usual
    if named.get("date", "") is None and not found["date"]:
        either = [k for k, stem in stems.items() if stem in DATE_OR_TIME]
        if times := [k for k in found.get("time", []) if k not in either]:
            found["date"], found["time"] = either, times
    for how in (Match.SURE, Match.LIKELY) if widely else ():
        for field in unsaid:
            taken = _taken(found)
            if not found[field] and vocabulary.plain_names(field) and field != "position":
                found[field] = [
                    k
                    for k, text in enumerate(header[:1000])
                    if how in (vocabulary.match(text, f) for f in (field, _also(field, named)))
                    and k not in taken
                ]
    return {field: columns for field, columns in found.items() if columns}


def _taken(found: Mapping[str, list[int]]) -> set[int]:
    """A log's column may be another field's too, as where the time of picking is the only one."""
    return {k for field, columns in found.items() if field not in LOG_FIELDS for k in columns}


def _also(field: str, named: Named) -> str:
    """An item master has no lines, so its weight is a unit's."""
    return "weight" if field == "unit_weight" and "weight" not in named else field


def called(header: Sequence[str], name: str) -> list[int]:
    """Return the columns with exactly this header, or else those in another case or spacing."""
    exact = [k for k, text in enumerate(header) if text.strip() == name.strip()]
    return exact or [k for k, text in enumerate(header) if plain(text) == plain(name)]


def require(header: Sequence[str], name: str, place: str, key: str) -> int:
    """The column that the scenario's `key` names."""
    if not (found := called(header, name)):
        close = get_close_matches(name, header[:1000], 1)
        hint = f"did you mean {close[0]!r}?" if close else f"it has {listing(header)}"
        raise InputError(f"{place}: no column {name!r}, which {key} names; {hint}")
    return found[0]


def suffices(fields: Mapping[str, object], field: str, *, by_sku: bool) -> bool:
    """Whether a file that must have `field` can be read from these."""
    placed = has_place_columns(fields) or "location" in fields or (by_sku and "sku" in fields)
    return field in fields and (placed or field != "order")


def has_place_columns(fields: Mapping[str, object]) -> bool:
    """Whether these fields give both the aisle and the place along it, with no location code."""
    across, along = {"aisle", "x", "coordinates"}, {"position", "slot", "y", "coordinates"}
    return not across.isdisjoint(fields) and not along.isdisjoint(fields)


def labels(fields: Mapping[str, object], *, by_sku: bool) -> list[str]:
    """The fields that serve only to be printed on pick lists."""
    return ["sku"] * (not by_sku) + ["location"] * has_place_columns(fields)


def mapping(
    header: Sequence[str], named: Named, place: str, key: str, field: str, *, by_sku: bool
) -> dict[str, int]:
    """Return the column of each field. `key` is the scenario's table of headers, for errors.

    The wider vocabulary serves only a file that the plain names cannot read, so that a word added
    to it changes no scenario that works. Two columns that could be one field are refused, unless
    it serves only as a label.
    """
    for own, name in named.items():
        if name:
            require(header, name, place, f"{key}.{own}")
    found = candidates(header, named)
    unnumbered: dict[str, list[int]] = {"order": []} if named.get("order") == "" else {}
    if not suffices(found | unnumbered, field, by_sku=by_sku):
        found = candidates(header, named, widely=True)
    for own, columns in found.items():
        if len({header[k].strip() for k in columns}) > 1 and own not in labels(
            found, by_sku=by_sku
        ):
            both = " and ".join(repr(header[k].strip()) for k in columns[:5])
            raise InputError(
                f"{place}: the columns {both} could each be the {own}; name one in {key}.{own}"
            )
    if (
        "slot" in found
        and "position" in found
        and not any(map(named.get, ("position", "y", "coordinates")))
    ):
        # Beside a slot, a bare Position is as often a line's number or a place within the bay.
        text = header[found["position"][0]].strip()
        if named["slot"]:
            del found["position"]
        elif text != "position" and split_unit(text)[1] is None:
            raise InputError(
                f"{place}: does {text!r} or {header[found['slot'][0]].strip()!r} give the place "
                f"along the aisle? Name one in {key}.position or {key}.slot"
            )
    return {own: columns[0] for own, columns in sorted(found.items(), key=lambda item: item[1])}


def listing(header: Sequence[str]) -> str:
    """Join the first 20 headers with commas for a message, and shorten any that is long."""
    names = [text.strip() for text in header if text.strip()]
    names = [name if len(name) <= 40 else f"{name:.37}..." for name in names]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def plain(text: str) -> str:
    """A header without its letter case and spacing."""
    return " ".join(text.casefold().split())
