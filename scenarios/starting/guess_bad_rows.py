"""What to do with an export's bad rows. Many mean a misreading, or rows that are no picks."""

import re
from collections.abc import Iterator

import numpy as np

from analysis.wording import percent
from scenarios.orderfile import bad_rows
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.selection import A_TOTAL
from scenarios.starting.evidence.export import FEW
from scenarios.starting.guesses import Answer, Guesses

SMALL_SHARE = 0.05
"""Of the rows: so many are left out unasked."""
SPARE_FIELDS = ("quantity", "weight", "unit_weight", "level", "due")
"""A scenario can do without these."""


def settle_bad_rows(guesses: Guesses, sheet: Sheet) -> None:
    """Skip the bad rows if they are few, and otherwise ask the user what to do about them."""
    if not sheet.problems or guesses.fixed.get("orders.skip_bad_rows") is False:
        return
    causes = [problem.cause for problem in sheet.problems.values() if problem.cause != A_TOTAL]
    share = len(causes) / len(sheet.rows)
    if (share <= SMALL_SHARE or guesses.orders.skip_bad_rows) and not sheet.bad.all():
        guesses.add("orders.skip_bad_rows", True, f"bad rows are left out: {len(sheet.problems):,}")
        return

    def mostly(pattern: str) -> bool:
        return sum(bool(re.search(pattern, cause)) for cause in causes) > len(causes) / 2

    where, homes = guesses.values.get("orders.where", {}), guesses.orders.item_columns
    answers = [
        Answer(words, {"orders.where": where | condition})
        for words, condition in _other_rows(sheet)
    ][:2]
    if mostly("quantity is negative") and share > 0.2:  # Returns are fewer.
        words = f"The negative rows are the picks ({percent(share)} of the rows)"
        answers.append(Answer(words, {"orders.picks_negative": True}, selects=True))
    if mostly("listed twice") and (item_bin := homes.location or homes.level or homes.aisle):
        words = f"Pick each SKU from the first of its places by {item_bin}"
        answers.append(Answer(words, {"orders.item_columns.priority": item_bin}))
    if mostly("order number is blank") and "orders.fill_down" not in guesses.fixed:
        answers.append(Answer("They belong to the order above", {"orders.fill_down": True}))
    if not sheet.bad.all():
        answers.append(Answer("Leave them out", {"orders.skip_bad_rows": True}))
    for name in (name for name in SPARE_FIELDS if name in sheet.columns and mostly(rf"\b{name}\b")):
        words = f"Do without the column {sheet.columns[name].header}"
        answers.append(Answer(words, {f"orders.columns.{name}": ""}))
    guess = guesses.reasons.get("orders.location_template")
    lines = [
        f"{len(sheet.problems):,} of {len(sheet.rows):,} rows cannot be used:",
        *(f"  {line}" for line in bad_rows.by_cause(sheet)[:8]),
        *[f"  (It is assumed that {guess}.)"] * bool(guess and mostly("location|aisle|slot")),
        "Mend them, and run init again." if not answers else "Mend them, or choose:",
    ]
    guesses.ask("\n".join(lines), answers)


def _other_rows(sheet: Sheet) -> Iterator[tuple[str, dict[str, list[str]]]]:
    """Conditions that leave out just the bad rows, as a kind of movement may."""
    rows = np.searchsorted(sheet.table.rows, sheet.rows)
    used = {column.header for column in sheet.columns.values()}
    for column in sheet.table.columns.values():
        if len(column.texts) > FEW or column.header in used or sheet.bad.sum() < 10:
            continue
        codes = column.codes[rows]
        every, bad = (np.bincount(codes, own, len(column.texts)) for own in (None, sheet.bad))
        out = (bad >= 0.98 * every) & (every > 0)
        kept = [str(column.texts[k]) for k in np.flatnonzero(~out & (every > 0)).tolist()]
        if kept and bad[~out].sum() <= SMALL_SHARE * every[~out].sum():
            values = listing([column.texts[k] for k in np.flatnonzero(out).tolist()]) or "blank"
            yield f"Rows whose {column.header} is {values} are no picks", {column.header: kept}
