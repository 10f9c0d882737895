"""Which rows are lines, and of which order."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.cells.column import Column, Mask
from scenarios.orderfile.cells.survey import FAILED
from scenarios.orderfile.columns import mapping
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.overlap import new_rows
from scenarios.orderfile.values.numbers import NEGATIVE
from scenarios.orderfile.values.spelling import NARROW

OWN_FIELDS = ("order", "client", "date", "time", "due", "due_time", "operator")
"""Those that belong to an order, not to a line."""
TOTAL = re.compile(
    r"(grand |sub ?)?totals?:?|sum:?|summe:?|gesamt(summe)?:?|totale:?|totaal:?", re.IGNORECASE
)
ROUNDED = re.compile(r"[1-9]([.,]\d+)?E\+\d\d", re.IGNORECASE)
ODD = re.compile("|".join(own.pattern for own in (TOTAL, ROUNDED, FAILED)), re.IGNORECASE)
LEFT_OUT = "Left out by"
A_TOTAL = "this is a total, not an order's line"


def select(sheet: Sheet, given: Orders) -> Sheet:
    """The rows that the scenario asks for. Those without a usable order number are flagged."""
    if numbered := given.columns.order != "":
        sheet.require("the order number", "order")
    sheet = wanted_rows(sheet, given)
    if given.picks_negative:
        sheet = _negative_rows(sheet)
    if numbered:
        _check_names(sheet, given)
        if clients := sheet.columns.get("client"):
            sheet.columns["order"] = _by_client(sheet.columns["order"], clients)
    else:
        rows = np.arange(len(sheet.rows))
        names = [f"row {name}" for name in map(sheet.heading.grid.row_names, sheet.rows.tolist())]
        sheet.columns["order"] = Column("", rows, names)
        sheet.notes.append(f"{sheet.name} has no order numbers, so each row is an order.")
    return sheet


def _by_client(names: Column, clients: Column) -> Column:
    """Where each client numbers its own orders, an order is named as in `Birch 1001`."""
    pairs, codes = np.unique(clients.codes * len(names.texts) + names.codes, return_inverse=True)
    both = (divmod(pair, len(names.texts)) for pair in pairs.tolist())
    texts = [f"{clients.texts[client]} {names.texts[name]}".strip() for client, name in both]
    return Column(names.header, codes, texts).only(np.arange(len(codes)))


def _negative_rows(sheet: Sheet) -> Sheet:
    """In a stock ledger, the other rows bring goods in."""
    quantity = sheet.require("the quantity, which orders.picks_negative needs,", "quantity")
    picks = quantity.where(NEGATIVE.fullmatch)
    if not picks.any():
        raise InputError(
            f"{sheet.name}: orders.picks_negative leaves no row, as {quantity.header} is never "
            "negative"
        )
    note = f"The picks are the {counted(picks.sum(), 'row')} whose {quantity.header} is negative."
    if others := int((~picks).sum()):
        sheet.left_out[f"{quantity.header} is not negative, so it is no pick"] = sheet.rows[~picks]
        note += f" Left out: {counted(others, 'other row')}."
    sheet.notes.append(note)
    return _only(sheet, picks)


def wanted_rows(sheet: Sheet, given: Orders) -> Sheet:
    """The rows that `where` keeps, filled down if the scenario says so."""
    kept = np.ones(len(sheet.rows), bool)
    if given.fill_down:
        unnamed = ~sheet.require("the order number", "order").where(bool)
        sheet, kept = _filled(sheet)
        if not kept.all():
            sheet.left_out["it only heads an order"] = sheet.rows[~kept]
    for header, wanted in (given.where or {}).items():
        column = sheet.table.columns[mapping.called(sheet.heading.header, header)[0]]
        column = below(column, unnamed) if given.fill_down else column
        kept &= _chosen(sheet, column, wanted, kept)
    sheet = _only(sheet, kept)
    return _only(sheet, new_rows(sheet))


def _only(sheet: Sheet, kept: Mask) -> Sheet:
    return sheet if kept.all() else sheet.only(np.flatnonzero(kept))


def below(column: Column, continues: Mask) -> Column:
    """Fill a column down: in a row that continues the one above, a blank takes the text above."""
    own = column.where(bool) | ~continues
    return column.at(np.maximum.accumulate(np.where(own, np.arange(len(own)), 0)))


def meets(column: Column, wanted: Sequence[str]) -> Mask:
    """Return a mask of the rows that hold one of the wanted texts, in any letter case.

    `D1-*` stands for all that starts with `D1-`.
    """
    texts = {text.strip().casefold().translate(NARROW) for text in wanted}
    starts = tuple(text[:-1] for text in texts if text.endswith("*"))

    def fits(text: str) -> bool:
        plain = text.casefold().translate(NARROW)
        return plain in texts or plain.startswith(starts) or plain.lstrip("0") in texts - {""}

    return column.where(fits)


def _filled(sheet: Sheet) -> tuple[Sheet, Mask]:
    """With the rows that are lines: one that holds only an order's own fields is its heading."""
    blank = ~sheet.columns["order"].where(bool)
    names = below(sheet.columns["order"], blank)
    continues = np.diff(names.codes, prepend=-1) == 0
    columns = {
        field: below(column, continues) if field in OWN_FIELDS else column
        for field, column in sheet.columns.items()
    }
    filled = [c.where(bool) for field, c in sheet.columns.items() if field not in OWN_FIELDS]
    headings = ~np.any(filled, 0) & ~blank & np.append(continues[1:], False)
    told = {"Rows without an order number belong to the order above": blank}
    told["Rows that only head an order are no lines"] = headings
    sheet.notes += [
        f"{what}: {counted(rows.sum(), 'row')}." for what, rows in told.items() if rows.any()
    ]
    return replace(sheet, columns=columns), ~headings


def _chosen(sheet: Sheet, column: Column, wanted: Sequence[str], kept: Mask) -> Mask:
    chosen = meets(column, wanted)
    others = _commonest(column.at(np.flatnonzero(kept & ~chosen)).counts())
    if sheet.names_people(column.header):
        others, wanted = "someone else", []
    if not (kept & chosen).any():
        raise InputError(
            f"{sheet.name}: orders.where leaves no row, as {column.header} is never "
            f"{' or '.join(map(repr, wanted)) or 'as it says'}; it is {others}"
        )
    if left := int((kept & ~chosen).sum()):
        sheet.left_out[f"{column.header} is {others}"] = sheet.rows[kept & ~chosen]
        sheet.notes.append(
            f"{LEFT_OUT} orders.where: {counted(left, 'row')} of {len(kept):,}, where "
            f"{column.header} is {others}."
        )
    if unmet := [text for text in wanted[:50] if not meets(column, [text]).any()]:
        sheet.notes.append(f"No row has the {column.header} {mapping.listing(unmet) or 'blank'}.")
    return chosen


def _commonest(counts: Mapping[str, int]) -> str:
    texts = sorted(counts, key=lambda text: -counts[text])
    shown = ", ".join(f"{text:.30} ({counts[text]:,})" for text in texts[:5])
    return shown + ", ..." * (len(texts) > 5) or "blank"


def _check_names(sheet: Sheet, given: Orders) -> None:
    names = sheet.columns["order"]
    hint = "; orders.fill_down takes it from the row above" * (not given.fill_down)
    sheet.flag(~names.where(bool), f"the order number is blank (a total row?){hint}")
    if not any(map(ODD.fullmatch, names.texts)):
        return
    sheet.flag(names.where(TOTAL.fullmatch), A_TOTAL)
    sheet.flag(
        names.where(ROUNDED.fullmatch),
        "rounded",
        lambda row: (
            f"a spreadsheet has rounded the order number to {names.text(row)}; export it as text"
        ),
    )
    if sheet.heading.grid.sheet:
        sheet.flag(
            names.where(FAILED.fullmatch),
            "failed",
            lambda row: f"the order number is the error {names.text(row)}",
        )
