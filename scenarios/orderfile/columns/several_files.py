"""Several files as one table, whose columns are matched by their headers."""

from collections import Counter
from collections.abc import Sequence
from itertools import islice

from routing.errors import InputError
from scenarios.orderfile.cells.grid import Grid, RowNames, Rows
from scenarios.orderfile.cells.table import Heading
from scenarios.orderfile.columns import mapping

Title = tuple[str, int]
"""A header in plain letters, and how many columns before it have the same."""


def as_one(headings: Sequence[Heading], named: mapping.Named, needed: Sequence[str]) -> Heading:
    """Join several files into one table, with the columns that they all have.

    `needed` are headers that the scenario relies on.
    """
    if len(headings) == 1:
        return headings[0]
    places = [_places(heading.header) for heading in headings]
    shared = [title for title in places[0] if all(title in own for own in places)]
    notes = _partial_columns(headings, places, named, needed)
    names = RowNames()

    def all_rows() -> Rows:
        number = 0
        for k, (heading, own) in enumerate(zip(headings, places, strict=True)):
            names.files[k : k + 1] = [(number, heading.file)]
            number += heading.number
            yield from [[]] * heading.number
            for row in _in_turn(heading, [own[title] for title in shared]):
                number += 1
                yield row
            notes.update({f"{k} {about}": note for about, note in heading.grid.notes.items()})

    first = headings[0]
    others = headings[1].file if len(headings) == 2 else f"{len(headings) - 1} more"
    grid = Grid(
        lambda below: islice(all_rows(), below, None),
        first.grid.delimiter,
        first.grid.sheet,
        notes=notes,
        row_names=names,
    )
    header = [first.header[places[0][title]] for title in shared]
    sheets = list(dict.fromkeys(name for own in headings for name in own.other_sheets))
    return Heading(f"{first.file} + {others}", grid, first.number, header, sheets)


def _places(header: Sequence[str]) -> dict[Title, int]:
    seen: Counter[str] = Counter()
    found = {}
    for k, text in enumerate(map(mapping.plain, header)):
        if text:
            found[text, seen[text]] = k
            seen[text] += 1
    return found


def _in_turn(heading: Heading, columns: list[int]) -> Rows:
    """A file's rows with these columns. Cells beyond its header stay, so that they are noticed."""
    rows, width = heading.grid.rows(heading.number), len(heading.header)
    if columns == list(range(width)):
        return rows
    beyond = slice(width, None if heading.grid.delimiter else width)
    return ([row[k] if k < len(row) else "" for k in columns] + row[beyond] for row in rows)


def _partial_columns(
    headings: Sequence[Heading],
    places: Sequence[dict[Title, int]],
    named: mapping.Named,
    needed: Sequence[str],
) -> dict[str, str]:
    """A note on the columns that some files lack. One that would be read is refused."""
    spare = []
    for heading, own in zip(headings, places, strict=True):
        fields = mapping.candidates(heading.header, named, widely=True)
        read = {k for columns in fields.values() for k in columns}
        read |= {k for name in needed for k in mapping.called(heading.header, name)}
        for title, k in own.items():
            lacking = [h for h, its in zip(headings, places, strict=True) if title not in its]
            if lacking and k in read:
                raise InputError(
                    f"{lacking[0].place}: no column {heading.header[k].strip()!r}, which "
                    f"{heading.file} has; it has {mapping.listing(lacking[0].header)}. Files that "
                    "are read as one need the same header for the same thing"
                )
            spare += [heading.header[k].strip()] * bool(lacking)
    listing = mapping.listing(list(dict.fromkeys(spare)))
    return (
        {"columns": f"Not used, as only some of the files have them: {listing}."} if spare else {}
    )
