"""Commands for the user to paste, into any shell."""

import os
import re
import shlex
from typing import Any

from scenarios.reading.overrides import parse_value
from scenarios.saving.toml import toml_value


def value_text(value: Any, *, in_list: bool = False) -> str:
    """As `--set` or, in a list, `--vary` takes it: on one line and with no control character."""
    bare = isinstance(value, str) and value.isprintable() and parse_value(value) == value
    splits = bare and in_list and re.search(r"""[,"'\[{]""", value)
    return value if bare and not splits else toml_value(value, literal=True)


def quoted(word: str) -> str:
    """In double quotes, which every shell knows, unless one would act on something within."""
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if os.name != "nt" and re.search(r'[$`!"\\]', word):
        return shlex.quote(word)
    return '"' + word.replace('"', '\\"') + '"'


def setting(key: str, value: Any) -> str:
    """The flag that sets a key."""
    return f"--set {quoted(f'{key}={value_text(value)}')}"
