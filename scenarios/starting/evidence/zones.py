"""Whether a column of zones tells aisles apart, or only describes them."""

from collections import Counter, defaultdict
from itertools import groupby

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import ORDERS
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.aisles import in_floor_order
from scenarios.saving.shell import setting
from scenarios.starting.evidence.export import Candidate, Export
from scenarios.starting.evidence.reading import Place
from scenarios.starting.guesses import Answer

MOST_ZONES = 40
HARDLY, SURELY = 2.5, 10
"""Where chance would put so many places in two zones and none is, it says little, or all."""


def find_zone(export: Export, place: Place) -> None:
    """Take a column of zones if each zone numbers its own aisles, and ask if that is unclear."""
    parts = place.parts()
    if "zone" in parts and place.templates and export.source is ORDERS:
        _offer_sites(export, parts["zone"], parts["location"])
    if "zone" in parts or not export.is_open("zone"):
        return
    rows = {name: column.by_row().tolist() for name, column in parts.items()}
    along = list(zip(*(rows[n] for n in ("slot", "position", "level") if n in rows), strict=True))
    places = list(zip(rows["aisle"], along, rows.get("location", along), strict=True))
    for column in export.called("zone"):
        if column.match("zone") >= Match.LIKELY:  # Lest every run warn of it.
            export.guesses.add(f"{export.key}.zone", "")
        if not 1 < len(column.counts) <= MOST_ZONES or _follows_no_sku(column, places, export):
            continue
        shared, expected, found = _clashes(column.sample.by_row().tolist(), places)
        shared = shared or _among_anothers(column, parts["aisle"])
        if not shared or (expected >= SURELY and found < 0.1 * expected):
            continue  # Each aisle has one zone, or each place has.
        if (found or expected < HARDLY) and column.match("zone") != Match.MAYBE:
            reason = f'each of {column.examples} has its own aisle {shared}; if not, set it to ""'
            export.take("zone", column)
            export.guesses.add(f"{export.key}.zone", column.header, reason)
            return
        export.guesses.ask(
            f"Aisle {shared} occurs under several values of {column.header} ({column.examples}). "
            "Is it one aisle?",
            [
                Answer(
                    "No, each zone has aisles of its own", {f"{export.key}.zone": column.header}
                ),
                Answer("Yes, it is the same aisle", {f"{export.key}.zone": ""}),
            ],
        )
        export.taken["zone"] = column
        return


def _offer_sites(export: Export, zones: Column, codes: Column) -> None:
    """Where no order has lines in two zones, these may be buildings of their own."""
    counts, order = zones.counts(), export.taken.get("order")
    if order is None or len(counts) < 2 or export.guesses.orders.fill_down:
        return
    if len(set(zip(order.sample.codes.tolist(), zones.by_row(), strict=True))) == len(order.counts):
        largest = max(counts, key=counts.__getitem__)
        code = codes.text(int(zones.where(largest.__eq__).argmax()))
        before, _, after = code.partition(largest)
        start = before + largest + after[: not after[:1].isalnum()]
        where = export.guesses.values.get("orders.where", {}) | {codes.header: f"{start}*"}
        export.guesses.offers.append(
            f"{listing(sorted(counts))} are taken for zones of one floor, but no order has lines "
            "in two. If they are separate sites, make a scenario for each: "
            + setting("orders.where", where)
        )


Spot = tuple[str, tuple[str, ...], object]
"""The aisle, the place within it, and the whole code."""


def _clashes(zones: list[str], places: list[Spot]) -> tuple[str, float, int]:
    """An aisle with several zones, if more than the odd row has; then the places in two zones.

    These as chance would have them if each zone had its own aisles, and as found.
    """
    pairs = {(zone, spot) for zone, spot in zip(zones, places, strict=True) if zone and spot[0]}
    by_aisle: dict[str, Counter[str]] = defaultdict(Counter)
    for zone, spot in pairs:
        by_aisle[spot[0]][zone] += 1
    astray = sum(own.total() - max(own.values()) for own in by_aisle.values())
    if astray <= 0.02 * len(pairs):
        return "", 0, 0
    columns = zip(*(spot[1] for _, spot in pairs), strict=True)
    size = 1
    for values in columns:
        size *= len(set(values))
    rivals = sum(own.total() ** 2 - sum(n * n for n in own.values()) for own in by_aisle.values())
    found = sum(n * (n - 1) // 2 for n in Counter(spot for _, spot in pairs).values())
    return min(aisle for aisle, own in by_aisle.items() if len(own) > 1), rivals / 2 / size, found


def _among_anothers(zones: Candidate, aisles: Column) -> str:
    """In a file too short for zones to meet: an aisle that lies between two of another zone."""
    zone_of = dict(zip(aisles.by_row(), zones.sample.by_row(), strict=True))
    if len(aisles.codes) > 3 * len(zone_of) or zones.match("zone") < Match.LIKELY:
        return ""
    runs = [
        list(own)
        for _, own in groupby(sorted(filter(None, zone_of), key=in_floor_order), zone_of.get)
    ]
    return runs[1][0] if len(runs) > len(set(zone_of.values())) else ""


def _follows_no_sku(column: Candidate, places: list[Spot], export: Export) -> bool:
    """One SKU at one place lies in one zone. If not, these are zones of something else."""
    if "sku" not in export.taken:
        return False
    seen: dict[object, str] = {}
    skus, zones = export.taken["sku"].sample.by_row(), column.sample.by_row()
    differing = sum(
        seen.setdefault((sku, spot), zone) != zone
        for sku, spot, zone in zip(skus, places, zones, strict=True)
    )
    return differing >= 3 and differing > 0.2 * (len(places) - len(seen))
