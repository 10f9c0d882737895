"""Other spellings of a digit, and of a blank."""

from collections.abc import Sequence
from unicodedata import normalize

from scenarios.orderfile.cells.column import Coder, Column

NARROW = str.maketrans({chr(0xFEE0 + ord(mark)): mark for mark in "0123456789+,-./:"})
"""East Asian keyboards type these marks at full width."""
NO_VALUE = frozenset(("n/a", "na", "n.a.", "k.a.", "null", "\\n", "none", "nan", "-", "--", "?"))
"""What systems and people write for a value that they do not know."""
AS_TYPED = ("order", "client", "sku", "operator", "zone", "stack_class", "unit")
OPTIONAL = ("weight", "unit_weight", "volume", "unit_volume", "level", "due", "due_time")


def as_meant(column: Column, field: str) -> Column:
    """With plain digits, and with a blank for `n/a` where the field may be blank."""
    if field not in AS_TYPED:
        column = narrow(column)
    if field in OPTIONAL:
        blanks = {text for text in column.texts if len(text) < 5 and text.lower() in NO_VALUE}
        if blanks:
            return _respelt(column, ["" if text in blanks else text for text in column.texts])
    return column


def folded(name: str) -> str:
    """A name without all that reading it from a file may change, and in small letters."""
    return normalize("NFC", name).strip().translate(NARROW).casefold()


def narrow(column: Column) -> Column:
    whole = "".join(column.texts)
    if whole.isascii() or whole.translate(NARROW) == whole:
        return column
    return _respelt(column, [t if t.isascii() else t.translate(NARROW) for t in column.texts])


def _respelt(column: Column, texts: Sequence[str]) -> Column:
    return Coder().add(texts).column(column.header).at(column.codes)
