"""The apostrophe that keeps a spreadsheet from running text as a formula: put on, and taken off.

`unguarded(guarded(text))` is the text again, whatever it is.
"""

import re

RISKY = re.compile(r"[' ]*[=+\-@\t\r\n]")


def guarded(text: str) -> str:
    """Put an apostrophe before risky text: a spreadsheet would run `=1+1`, but shows `'=1+1`."""
    return f"'{text}" if RISKY.match(text) else text


def unguarded(text: str) -> str:
    """Take off the apostrophe that `guarded` puts on, and leave any other text as it is."""
    return text[1:] if text[:1] == "'" and RISKY.match(text, 1) else text
