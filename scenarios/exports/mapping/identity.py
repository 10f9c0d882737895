"""Which columns name the order, the client and the SKU, and how the files refer to each other."""

import re

import numpy as np

from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.questions import Reply
from scenarios.exports.values.numbers import is_number
from scenarios.exports.vocabulary import HINT, LIKELY, MAYBE, SURE, is_known, rules_out

CLEAR = 1.5
NO_COLUMN = 0.25
"""The log-odds that a file has no order numbers, beside those of its columns."""
TOTAL = re.compile(
    r"(grand |sub ?)?totals?:?|sum:?|summe:?|gesamt(summe)?:?|totale:?|totaal:?", re.IGNORECASE
)


def document(file: MappedFile) -> Profiled | None:
    """Return the column that seems to number the orders, by its header alone."""
    order = file.first("order")
    return None if order and order.timed and "order" not in file.said else order


def find_order(file: MappedFile) -> None:
    """Choose the column of order numbers, or settle that each row is an order."""
    if not file.is_open("order"):
        return
    weights = {column: _as_order(column, file) for column in file.free() if _may_be(column)}
    named = [column for column in weights if column.match("order")]
    for column in named:  # "Order" may be the turn in which a list's lines are picked.
        if any(column.counts_lines(other) for other in named if other is not column):
            del weights[column]
    ranked = sorted(weights, key=lambda column: (column.header != "order", -weights[column]))
    none = Reply("None: each row is an order", file.keys(order=None))
    if not ranked:
        file.ask("No column says which rows are picked together, as an order number does.", [none])
        return
    best, *others = ranked
    others = [column for column in others if not column.same_as(best)]
    least = HINT if others else MAYBE
    clear = weights[best] >= least and all(weights[c] <= weights[best] - CLEAR for c in others)
    if clear or best.match("order") >= LIKELY or (best in named and weights[best] >= LIKELY):
        file.take("order", best, [column for column in others[:2] if column in named])
        return
    answers = [Reply(f"{own.header} ({own.examples})", file.keys(order=own)) for own in ranked[:4]]
    answers.insert(sum(weights[column] > NO_COLUMN for column in ranked[:4]), none)
    file.ask("Which column says what is picked together, as an order number does?", answers)


def _may_be(column: Profiled) -> bool:
    if column.match("order") >= LIKELY:
        return True
    another = max(column.matches.values(), default=HINT) != HINT
    if (another or rules_out(column.header, "order")) and not column.match("order"):
        return False
    decimals = column.share(lambda text: re.fullmatch(r"\d+[.,]\d*[1-9]\d*", text)) > 0.5
    return not (is_known(column.matches) or decimals or column.timed)


def _as_order(column: Profiled, file: MappedFile) -> float:
    """An order's rows mostly stand together, and it has several but not hundreds."""
    codes, weight = column.sample.codes, column.match("order")
    if on_first_rows(column, file):
        codes = np.cumsum(column.sample.where(bool))
        weight += 0.3 * column.filled
    else:
        weight -= 8 * (1 - column.filled)
    rows, distinct = len(codes), len(column.counts)
    if rows > 200 * distinct or (distinct == 1 and rows > 30):
        return weight - 5
    if distinct == rows:
        return weight - 1.5 * (rows >= 10)
    together = float(rows - 1 - np.count_nonzero(np.diff(codes))) / (rows - distinct)
    timed = [other for other in file.all.values() if other.timed and len(other.counts) > 2]
    if rows > 1.2 * distinct + 5 and any(map(column.determines, timed)):
        together = 1  # In whatever turn the rows stand, each of its values has one time.
    elif timed and together > 0.97 and not column.match("order"):
        weight -= 2
    numbered = column.share(lambda text: re.search(r"\d{3}", text)) > 0.9
    return weight + 1.5 * (together > 0.5) + 1.6 * (together > 0.97) + 0.5 * numbered


def on_first_rows(column: Profiled, file: MappedFile) -> bool:
    """Whether it is blank below each value, and never the same twice running."""
    filled = column.sample.where(bool)
    last = list(filter(None, (other.sample.text(-1) for other in file.all.values())))
    total = len(last) < 3 and all(is_number(text) or TOTAL.fullmatch(text) for text in last)
    repeated = np.count_nonzero(np.diff(column.sample.codes[filled]) == 0)
    gaps = not filled[: len(filled) - total].all()
    return bool(filled[0] and gaps and repeated <= filled.sum() // 50)


def find_client(file: MappedFile) -> None:
    """Choose a column of clients if they number their own orders. A wave's arrive together."""
    order, time = file.get("order"), file.get("time")
    if order and order.match("order") >= SURE and not (time and order.determines(time)):
        more = len(order.counts) + 0.05 * len(order.rows)
        file.take_called("client", lambda own: own.filled > 0.9 and order.pairs(own) > more)


def find_sku(file: MappedFile) -> None:
    """Choose the column of SKUs. One of codes is preferred to one of names."""

    def weight(column: Profiled) -> float:
        worded = column.share(lambda text: " " in text or text.isalpha())
        return column.match("sku") + 3 * column.filled - worded

    order = file.get("order")  # SAP's Item is the line's number.
    called = file.called("sku")
    found = [c for c in called if c.header == "sku" or not (c.timed or c.counts_lines(order))]
    file.take("sku", max(found, key=weight, default=None))


def find_shared(file: MappedFile, other: MappedFile, field: str) -> None:
    """Choose the columns that link a file to a table, by the values that they share."""

    def keys(side: MappedFile) -> list[Profiled]:
        # Numbers agree by chance, so under another field's header only codes can be a key.
        long = (own for own in side.free() if max(map(len, own.counts)) > 1)
        others = [c for c in long if not is_known(c.matches) or c.share(is_number) < 0.5]
        return side.options(field, dict.fromkeys(side.called(field) + others))

    weights = {}
    for key in keys(other):
        listed = {text.casefold() for text in other.table[key.header].texts}
        unique = len(key.counts) / len(key.rows)
        worded = key.share(lambda text: " " in text)  # A code serves better than a name.
        for column in keys(file):
            found = sum(t.casefold() in listed for t in column.counts) / max(len(column.counts), 1)
            said = min(column.match(field), SURE) + key.match(field)
            weights[column, key] = 20 * found * min(1, 4 * unique) + said + unique - worded
    if weights and weights[best := max(weights, key=weights.__getitem__)] > 2 * SURE - 1:
        file.take(field, best[0])
        other.take(field, best[1])
    other.take(field, other.first(field, HINT))
