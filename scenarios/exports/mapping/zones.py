"""Whether a column tells sites or zones apart, or only describes them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import groupby
from math import prod

from scenarios.exports.mapping.columns import FEW, MappedFile, Profiled
from scenarios.exports.places.aisles import in_floor_order
from scenarios.exports.questions import Reply
from scenarios.exports.vocabulary import LIKELY, MAYBE, SURE
from scenarios.tables.column import Column, grouped

MOST_ZONES = 40
HARDLY, SURELY = 2.5, 10
"""Where chance would put so many places in two zones and none is, it says little, or all."""


def asks_for_site(file: MappedFile, parts: Mapping[str, Column]) -> bool:
    """Ask which site is meant if a column names several. `parts` are the sampled rows' places."""
    aisles = [parts[name].codes for name in ("zone", "aisle") if name in parts]
    for column in file.called("site"):
        counts = dict(Counter(column.counts).most_common())
        if column.match("location") > column.match("site") and not parts:
            continue
        read = file.consulted | {own.header for own in parts.values()}
        if not 1 < len(counts) <= FEW or column.header in read:
            continue
        # Sites have people of their own. Without a sure header, they need their own orders too.
        sure = column.match("site") >= SURE
        own = [*file.called("operator", LIKELY)[:1], None if sure else file.get("order")]
        apart = all(other.determines(column) for other in own if other and other.filled > 0.9)
        by_aisle = aisles and grouped(*aisles).max() == grouped(*aisles, column.sample.codes).max()
        if by_aisle and not (sure and apart):
            continue  # The model keeps its values apart anyway.
        where, total = file.decisions.keys.where or {}, sum(counts.values())
        keys = {text: {"where": where | {column.header: [text]}} for text in counts}
        alone = [Reply(f"{t} alone ({counts[t] / total:.0%} of the rows)", keys[t]) for t in keys]
        every = {"where": where | {column.header: ["*"]}}
        zoned = Reply("All, each with aisles of its own", every | file.keys(zone=column))
        merged = Reply("All in the same aisles", every)
        together = [zoned, merged] if file.is_open("zone") else [merged]
        text = f"{column.header} names several sites. Which is meant?"
        file.ask(text, alone + together if apart else together + alone)
        return True
    return False


def find_zone(file: MappedFile, parts: Mapping[str, Column]) -> None:
    """Take a column of zones if each zone numbers its own aisles, and ask if that is unclear."""
    if "zone" in parts or "aisle" not in parts or not file.is_open("zone"):
        return
    along = [parts[name] for name in ("slot", "position", "level") if name in parts]
    place = grouped(*(column.codes for column in parts.values()))
    for column in file.called("zone"):
        if not 1 < len(column.counts) <= MOST_ZONES:
            continue
        if (sku := file.get("sku")) is not None:  # One SKU at one place lies in one zone.
            spots = grouped(place, sku.sample.codes).max() + 1
            zoned = grouped(place, sku.sample.codes, column.sample.codes).max() + 1
            if zoned - spots >= max(3, 0.1 * (len(place) - spots)):
                continue
        rows = zip(column.sample.by_row(), parts["aisle"].by_row(), place.tolist(), strict=True)
        shared, expected, found = _clashes({row for row in rows if row[0] and row[1]})
        expected /= prod(len(own.texts) for own in along)
        shared = shared or _among_anothers(column, parts["aisle"])
        if not shared or (expected >= SURELY and found < 0.1 * expected):
            continue  # Each aisle has one zone, or each place has.
        if (found or expected < HARDLY) and column.match("zone") != MAYBE:
            reason = f'each of {column.examples} has its own aisle {shared}; if not, set it to ""'
            file.take("zone", column, reason=reason)
        else:
            no = Reply("No, each zone has aisles of its own", file.keys(zone=column))
            yes = Reply("Yes, it is the same aisle", file.keys(zone=None))
            values = f"several values of {column.header} ({column.examples})"
            file.ask(f"Aisle {shared} occurs under {values}. Is it one aisle?", [no, yes])
        return


def find_zone_names(file: MappedFile) -> None:
    """Consult a column of zones that no place needs, as it still says which aisles go together."""
    named = (own for own in file.called("zone", LIKELY) if 1 < len(own.counts) <= MOST_ZONES)
    if file.is_open("zone") and (column := next(named, None)):
        file.zone_header = column.header


def _clashes(spots: set[tuple[str, str, int]]) -> tuple[str, float, int]:
    """An aisle with several zones, beyond the odd row. Each spot is a zone, aisle and place.

    Then the pairs of spots that share an aisle but not a zone, and those that share a place.
    """
    by_aisle: dict[str, Counter[str]] = defaultdict(Counter)
    for zone, aisle, _ in spots:
        by_aisle[aisle][zone] += 1
    if sum(own.total() - max(own.values()) for own in by_aisle.values()) <= 0.02 * len(spots):
        return "", 0, 0
    rivals = sum(own.total() ** 2 - sum(n * n for n in own.values()) for own in by_aisle.values())
    found = sum(n * (n - 1) // 2 for n in Counter(place for *_, place in spots).values())
    return min(aisle for aisle, own in by_aisle.items() if len(own) > 1), rivals / 2, found


def _among_anothers(zones: Profiled, aisles: Column) -> str:
    """In a file too short for zones to meet: an aisle that lies between two of another zone."""
    zone_of = dict(zip(aisles.by_row(), zones.sample.by_row(), strict=True))
    if len(aisles.codes) > 3 * len(zone_of) or zones.match("zone") < LIKELY:
        return ""
    in_turn = sorted(filter(None, zone_of), key=in_floor_order)
    runs = [next(own) for _, own in groupby(in_turn, zone_of.get)]
    return runs[1] if len(runs) > len(set(zone_of.values())) else ""
