"""The turn in which an export's fields are settled, once it is known which rows are work."""

import re
from collections.abc import Mapping

from routing.errors import InputError
from routing.loads import Limits
from scenarios.exports.mapping import identity, place, zones
from scenarios.exports.mapping.amounts import find_amounts
from scenarios.exports.mapping.columns import MappedFile
from scenarios.exports.mapping.times import find_times
from scenarios.exports.movements.ends import End
from scenarios.exports.movements.rows import Movements, find_fill_down
from scenarios.exports.places.templates import separator_in
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import ITEMS, LOCATIONS, ROWS, Source
from scenarios.exports.values.numbers import is_number
from scenarios.exports.vocabulary import LIKELY, SURE, matches
from scenarios.tables.table import listing

Files = Mapping[Source, MappedFile]
Bins = Mapping[str, int] | None
"""The rack's codes at both ends, where a file with two ends has pallet moves."""


def settle_fields(
    files: Files, lines: Movements | None, bins: Bins, loads: Limits, *, moves: bool
) -> list[Reply]:
    """Settle the fields that the picks and any pallet moves need. Return the other arrivals."""
    file, items, locations = files[ROWS], files.get(ITEMS), files.get(LOCATIONS)
    if start := file.get("from"):
        file.headers["location"] = start.header
    elif not (lines or file.first("location") or file.first("aisle")):
        file.take("location", file.first("to"))
    if moves:
        file.take_called("pallets", lambda column: column.share(is_number) > 0.9)
        file.take_called("pallet")
    if lines:
        _refuse_other_files(file)
        _find_order(file, lines)
    if items:
        identity.find_shared(file, items, "sku")
        items.take_called("priority")
        items.take_called("on_hand")
    if lines or items:
        identity.find_sku(file)
    for own in filter(None, (items, file)) if locations else ():
        identity.find_shared(own, files[LOCATIONS], "location")
    giving = [locations] if locations else [file, *filter(None, [items])]
    if not _settle_places(file, giving, bins) and lines:
        raise place.no_place(giving[0])
    other_arrivals = find_times(file)
    if lines:
        identity.find_client(file)
        for own in filter(None, (file, items)):
            find_amounts(own, loads)
        if (codes := file.get("location")) and (mark := separator_in(codes.counts)):
            file.decisions.decide("location_separator", mark, "some rows list several places")
    return other_arrivals


def _find_order(file: MappedFile, lines: Movements) -> None:
    """Rows from the rack to a delivery's number are that delivery's picks."""
    order = identity.document(file)
    named = order is not None and matches(order.header).get("order") == SURE
    if file.get("to") and lines.is_at(1, End.DOCUMENT).all() and not named:
        file.take("order", file.get("to"), reason="the delivery that each pick goes to")
    identity.find_order(file)
    find_fill_down(file)


def _settle_places(file: MappedFile, giving: list[MappedFile], bins: Bins) -> bool:
    """Return whether any file gives places. One that is clear silences the others' doubts."""
    ways = {own: place.readings(own, bins if own is file else None) for own in giving}
    if zones.asks_for_site(file, ways[file][0].parts if ways.get(file) else {}):
        file.decisions.stop_for_questions(file.table.name)  # All else depends on the answer.
    clear = any(map(place.is_settled, ways.values()))
    for own, found in ways.items():
        points = place.point_columns(own)
        if points and (own.said & points.keys() or not found or found[0].doubt):
            for field, column in points.items():
                own.take(field, column)
            for field in ("aisle", "level", "location"):
                own.take_called(field)
            clear = True
        elif found and not (clear and found[0].doubt):
            place.settle_place(own, found)
            if own is not file or bins is None:
                zones.find_zone(own, found[0].parts)
            clear = True
    return clear


def _refuse_other_files(file: MappedFile) -> None:
    """A stock list has no work at all, and a file with a row for each order hides most lines."""
    name, tasks = file.table.name, any(map(file.get, ("to", "type", "action")))
    if file.is_open("order") and not (tasks or file.called("order", LIKELY)):
        labels = (own for own in file.called("pallet", LIKELY) if "1" not in own.counts)
        once = (own for own in labels if len(own.counts) == len(own.rows) > 20)
        for sign in [*file.called("on_hand", LIKELY), *once][:1]:
            raise InputError(
                f"{name}: this looks like a stock list, as it has {sign.header} but no order "
                "numbers and no tasks. It says where goods lie, and not what was picked. Give it "
                "as orders.items beside an order file. If each row is a pick, set "
                f'{file.key}.order to "".'
            )
    numbered = [c for c in file.all.values() if re.search(r"\D[2-9]\)?$", c.header) and c.counts]
    stems = (re.sub(r"\W*\d\)?$", "", own.header) for own in numbered)
    fields = {field for stem in stems for field, how in matches(stem).items() if how >= LIKELY}
    first = any(re.search(r"\D1$", c.header) and c.match("location") for c in file.all.values())
    further = len(fields & {"sku", "location", "quantity"}) + (first and "location" in fields) > 1
    if further and "further_lines" not in file.decisions.confirmed:
        raise InputError(
            f"{name}: each row seems to hold further lines, in "
            f"{listing(own.header for own in numbered)}. Export a row for each line. If those "
            'are no lines, add "further_lines" to evidence.confirmed.'
        )
