"""Writing keys down: as TOML with a comment on each guess, or as flags to paste into a shell."""

import os
import re
import shlex
from typing import Any, cast

import tomlkit
from tomlkit.items import AoT, Array, Item, SingleKey, Table

from scenarios.keys.overrides import Document, parse_value
from scenarios.keys.settings import Settings

INLINE = re.compile(r"(orders|pallets\.flows\.\d+)\.(where|pack_sizes|promise_min)|demand\.months")
LISTED = ("pallets.flows", "evidence.doubts")


def commented(document: Document, reasons: dict[str, str]) -> str:
    """Write a scenario as TOML, with `reasons` beside keys such as `pallets.flows.1.from`."""
    ordered = {key: document[key] for key in sorted(document, key=[*Settings.model_fields].index)}
    return re.sub(r"\n+\[", "\n\n[", tomlkit.dumps(dict(_table(ordered, reasons, ""))))


def toml_value(value: Any, *, literal: bool = False) -> str:
    """Write a value as TOML, on one line. `literal` prefers single quotes, for a shell."""
    return _inline(value, literal).as_string()


def _table(keys: Document, reasons: dict[str, str], path: str) -> Table:
    table = tomlkit.table()
    for key, value in keys.items():
        item: Item
        if (whole := path + key) in LISTED and value:
            item = AoT([_table(own, reasons, f"{whole}.{k}.") for k, own in enumerate(value, 1)])
        elif isinstance(value, dict) and not INLINE.fullmatch(whole):
            item = _table(value, reasons, f"{whole}.")
        elif isinstance(item := _inline(value, literal=False), Array):
            item.multiline(whole == "shift.crews")
        if reason := "".join(filter(str.isprintable, reasons.get(whole, ""))):
            line = f"{SingleKey(key).as_string()} = {item.as_string()}"
            item.comment(f"# {reason}").trivia.comment_ws = " " * max(33 - len(line), 1)
        table[key] = item
    return table


def _inline(value: Any, literal: bool) -> Item:
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_inline(own, literal) for own in value)
        return array
    if isinstance(value, dict):
        table = tomlkit.inline_table().add(tomlkit.ws(" "))
        for key, own in value.items():
            written = key if SingleKey(key).is_bare() else toml_value(key, literal=literal)
            table.add(SingleKey(key, original=written), _inline(own, literal))
        return table.add(tomlkit.ws(" "))
    if literal and isinstance(value, str) and value.isprintable() and "'" not in value:
        return tomlkit.string(value, literal=True)
    return cast(Item, tomlkit.item(value))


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
