"""Commands for the user to paste, into any shell."""

import os
import re
import shlex
from typing import Any

from scenarios.output.toml import toml_value
from scenarios.reading.overrides import parse_value


def value_text(value: Any, *, in_list: bool = False) -> str:
    """Write a value as `--set` takes it or, with `in_list`, as `--vary` does.

    The text is one line, and has no control character.
    """
    bare = isinstance(value, str) and value.isprintable() and parse_value(value) == value
    splits = bare and in_list and re.search(r"""[,"'\[{]""", value)
    return value if bare and not splits else toml_value(value, literal=True)


def quoted(word: str) -> str:
    """Quote a word for a shell, if it needs quotes.

    They are double quotes, which every shell knows, unless a shell would act on something inside
    them.
    """
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if os.name != "nt" and re.search(r'[$`!"\\]', word):
        return shlex.quote(word)
    return '"' + word.replace('"', '\\"') + '"'


def setting(key: str, value: Any) -> str:
    """The flag that sets a key."""
    return f"--set {quoted(f'{key}={value_text(value)}')}"
