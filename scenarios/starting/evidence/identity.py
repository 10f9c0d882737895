"""Which column names the order, which the SKU, and how the files refer to each other."""

import re

import numpy as np

from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.selection import TOTAL, below
from scenarios.orderfile.meaning.several_places import separator_in
from scenarios.orderfile.values.kinds_of_cell import counts_lines, is_number
from scenarios.starting.evidence.export import WEIGHTS, Candidate, Export
from scenarios.starting.guesses import Answer

CLEAR = 1.5
NO_COLUMN = 0.25
"""The log-odds that a file has no order numbers, beside those of its columns."""


def find_order(export: Export) -> None:
    """Choose the column of order numbers, and fill it down if only an order's first row has one."""
    if export.is_open("order"):
        _choose_order(export)
    if (order := export.taken.get("order")) and _on_first_rows(order, export):
        reason = f"{order.header} stands on an order's first row only"
        export.guesses.add("orders.fill_down", True, reason)


def _choose_order(export: Export) -> None:
    weights = {column: _as_order(column, export) for column in export.free() if _may_be(column)}
    named = [column for column in weights if column.match("order")]
    for column in named:  # "Order" may be the turn in which a list's lines are picked.
        if any(counts_lines(column.sample, other.sample) for other in named if other is not column):
            del weights[column]
    ranked = sorted(weights, key=lambda column: -weights[column])
    if not ranked:
        export.named["order"] = export.guesses.add(f"{export.key}.order", "", "no column gives it")
        export.guesses.offers.append(
            "Warning: no column says which rows are picked together, so each row is a tour of its "
            "own. If orders have several lines, export their numbers too."
        )
        return
    best = ranked[0]
    close = [c for c in ranked[1:] if weights[c] > weights[best] - CLEAR and not _same(c, best)]
    if (best.match("order") and weights[best] >= WEIGHTS[Match.LIKELY]) or (
        weights[best] >= 3 and not close
    ):
        export.take("order", best, [c for c in ranked[1:3] if c in named and not _same(c, best)])
        return
    answers = [
        Answer(f"{c.header} ({c.examples})", {f"{export.key}.order": c.header}) for c in ranked[:4]
    ]
    likelier = sum(weights[column] > NO_COLUMN for column in ranked[:4])
    answers.insert(likelier, Answer("None: each row is an order", {f"{export.key}.order": ""}))
    export.guesses.ask(
        "Which column says what is picked together, as an order number does?", answers
    )
    if likelier:
        export.taken["order"] = best


def _may_be(column: Candidate) -> bool:
    if column.match("order") > Match.MAYBE:
        return True
    if not column.match("order") and vocabulary.matches(column.header):
        return False
    if vocabulary.rules_out(column.header, "order"):
        return False
    decimals = column.share(lambda text: re.fullmatch(r"\d+[.,]\d*[1-9]\d*", text)) > 0.5
    return not (_known(column) or decimals or column.timed)


def _known(column: Candidate) -> bool:
    return max(vocabulary.matches(column.header).values(), default=0) > Match.MAYBE


def _as_order(column: Candidate, export: Export) -> float:
    """An order's rows mostly stand together, and it has several but not hundreds."""
    sample, weight = column.sample, WEIGHTS[column.match("order")]
    if _on_first_rows(column, export):
        sample = below(sample, ~sample.where(bool))
        weight += 0.3 * column.filled
    else:
        weight -= 8 * (1 - column.filled)
    rows, distinct = len(sample.codes), len(column.counts)
    stretches = 1 + np.count_nonzero(np.diff(sample.codes))
    if rows > 200 * distinct or (distinct == 1 and rows > 30):
        return weight - 5
    if distinct == rows:
        return weight - 1.5 * (rows >= 10)
    together = float(rows - stretches) / (rows - distinct)
    numbered = column.share(lambda text: re.search(r"\d{3}", text)) > 0.9
    timed = [other for other in export.columns if other.timed]
    repeated = rows > 1.2 * distinct + 5
    if repeated and any(len(other.counts) > 2 and column.determines(other) for other in timed):
        together = 1  # In whatever turn the rows stand, each of its values has one time.
    weight -= 2 * bool(
        timed
        and together > 0.97
        and not column.match("order")
        and not any(map(column.determines, timed))
    )
    return weight + 1.5 * (together > 0.5) + 1.6 * (together > 0.97) + 0.5 * numbered


def _on_first_rows(column: Candidate, export: Export) -> bool:
    """Blank below each value, and never the same twice running. A last row may be a total."""
    sample = column.sample
    filled = sample.where(bool)
    last = (other.sample.text(-1) for other in export.columns)
    total = not any(re.search(r"[^\d\s.,]", text) and not TOTAL.fullmatch(text) for text in last)
    total = total and sum(bool(other.sample.text(-1)) for other in export.columns) < 3
    repeated = np.count_nonzero(np.diff(sample.codes[filled]) == 0)
    return bool(
        filled[0] and not filled[: len(filled) - total].all() and repeated <= filled.sum() // 50
    )


def _same(a: Candidate, b: Candidate) -> bool:
    return a.determines(b) and b.determines(a)


def find_sku(export: Export) -> None:
    """Choose the column of SKUs. One of codes is preferred to one of names."""
    found = [column for column in export.called("sku") if not column.timed]
    if order := export.taken.get("order"):  # SAP's Item is the line's number.
        found = [column for column in found if not counts_lines(column.sample, order.sample)]
    if export.is_open("sku") and found:

        def weight(column: Candidate) -> float:
            worded = column.share(lambda text: " " in text or text.isalpha())
            return WEIGHTS[column.match("sku")] + 3 * column.filled - worded

        export.take("sku", max(found, key=weight))


def find_shared(export: Export, other: Export, name: str) -> None:
    """Choose the columns that link an order file to a table, by the values that they share."""
    if not (export.is_open(name) or other.is_open(name)):
        return

    def keys(side: Export) -> list[Candidate]:
        if name in side.taken:
            return [side.taken[name]]
        others = (c for c in side.free() if c.counts and max(map(len, c.counts)) > 1)
        # Numbers agree by chance, so under another field's header only codes can be a key.
        others = (c for c in others if not _known(c) or c.share(is_number) < 0.5)
        return list(dict.fromkeys([*side.called(name), *others]))

    weights = {}
    for key in keys(other):
        listed = {text.casefold() for text in key.whole.texts}
        unique = len(key.counts) / len(key.rows)
        worded = key.share(lambda text: " " in text)  # A code serves better than a name.
        for column in keys(export):
            found = sum(text.casefold() in listed for text in column.counts) / max(
                len(column.counts), 1
            )
            said = WEIGHTS[column.match(name)] + WEIGHTS[key.match(name)]
            weights[column, key] = 20 * found * min(1, 2 * unique) + said + unique - worded
    if weights and weights[best := max(weights, key=weights.__getitem__)] > 15:
        for side, column in zip((export, other), best, strict=True):
            if side.is_open(name):
                side.take(name, column)


def find_priority(items: Export) -> None:
    """Choose the column that says which of a SKU's bins it is picked from, if it has several."""
    sku = items.taken.get("sku")
    if sku and items.is_open("priority") and max(sku.whole.counts().values(), default=0) > 1:
        ranks = (c for c in items.free() if vocabulary.is_about(c.header, "priority"))
        for column in [c for c in ranks if len(c.counts) > 1 or c.filled < 1][:1]:
            items.take("priority", column)


def find_separator(orders: Export) -> None:
    """Set `orders.location_separator` if some cells list several location codes."""
    codes = orders.taken.get("location")
    if codes and (separator := separator_in(orders.table.columns[codes.number])):
        orders.guesses.add("orders.location_separator", separator, "some rows list several places")
