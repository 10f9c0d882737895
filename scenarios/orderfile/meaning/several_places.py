"""Cells that list several places, as where a line was picked from two bins."""

import re

import numpy as np

from scenarios.orderfile.cells.column import Coder, Column
from sim.work.orders import Floats, Ints

SEPARATORS = (";", "|", ",", "+", "&", "\n", " / ")


def shape_of(code: str) -> str:
    """Return the pattern of a code's letters and digits: `A-01-2` and `BC-7-10` give `a-9-9`."""
    return re.sub(r"[^\W\d_]+", "a", re.sub(r"\d+", "9", code))


def separator_in(codes: Column) -> str | None:
    """Return the mark that separates several codes in some cells, or None.

    It counts only if each piece looks like a code that stands alone in another cell.
    """
    whole = "".join(codes.texts)
    for separator in (mark for mark in SEPARATORS if mark in whole):
        alone = {shape_of(text) for text in codes.texts if separator not in text}
        lists = [pieces(text, separator) for text in codes.texts if separator in text]
        whole_codes = {shape for shape in alone if len(shape) > 1}
        if any(len(own) > 1 and whole_codes.issuperset(map(shape_of, own)) for own in lists):
            return separator
    return None


def pieces(text: str, separator: str) -> list[str]:
    """Split a cell into the codes that it lists. A blank cell gives one blank code."""
    return [piece.strip() for piece in text.split(separator) if piece.strip()] or [""]


def first_places(codes: Column, separator: str) -> Column:
    """Return the column with only the first of the codes in each cell."""
    firsts = [pieces(text, separator)[0] for text in codes.texts]
    return Coder().add(firsts).column(codes.header).at(codes.codes)


def one_by_one(codes: Column, separator: str, quantity: Floats) -> tuple[Ints, Column, Floats]:
    """Return the row, the code and the share of the row's quantity for each listed place.

    The quantity is shared out evenly, in whole units where there are enough of them.
    """
    lists = [pieces(text, separator) for text in codes.texts]
    sizes = np.array(list(map(len, lists)))
    rows = np.repeat(np.arange(len(codes.codes)), sizes[codes.codes])
    nth = np.arange(len(rows)) - np.searchsorted(rows, rows)
    every = Coder().add([code for own in lists for code in own]).column(codes.header)
    column = every.at((np.cumsum(sizes) - sizes)[codes.codes[rows]] + nth)
    units, places = quantity[rows], sizes[codes.codes[rows]]
    whole = (units // places + (nth < units % places)) / units
    return rows, column, np.where((units % 1 == 0) & (units >= places), whole, 1 / places)
