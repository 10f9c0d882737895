"""Profiles of warehouse systems' standard exports. Each is a TOML file, ours or the user's."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator

from routing.errors import InputError
from scenarios.exports.vocabulary import words
from scenarios.keys.check import checked, naming
from scenarios.keys.columns import OrderColumns
from scenarios.keys.order_settings import RowKind
from scenarios.keys.scenario_file import read_document
from scenarios.keys.values import Section, several

SIGNS = 3
"""A file with so many of a system's signs is taken for its export."""
FIELDS = {"site", *(own.alias or name for name, own in OrderColumns.model_fields.items())}


class System(Section):
    """What one system calls its columns, and what the codes in them say of a row."""

    name: str
    signs: list[str] = []
    columns: dict[str, Annotated[list[str], BeforeValidator(several)]] = {}
    rows: dict[str, dict[str, RowKind]] = {}

    def headers(self, field: str, header: Sequence[str]) -> list[str]:
        """Return those of a file's headers that this system gives the field, the best first."""
        own = {_key(text): text for text in reversed(header)}
        return [own[key] for key in map(_key, self.columns.get(field, ())) if key in own]

    def codes(self, header: str) -> dict[str, RowKind]:
        """Return the codes that this system has under a header, each with its kind of row."""
        return next((own for text, own in self.rows.items() if _key(text) == _key(header)), {})

    def kind(self, header: str, cell: str) -> RowKind | None:
        """Return the kind of row that a known code under this header stands for."""
        codes = self.codes(header).items()
        return next((kind for code, kind in codes if cell and _key(code) == _key(cell)), None)


UNKNOWN = System(name="")


def _key(text: str) -> str:
    return "".join(words(text)).lstrip("0")


def system_of(header: Sequence[str], own: str | None) -> System:
    """Return the user's own profile, or else the one whose signs the header shows most of."""
    if own:
        return _read(Path(own))
    keys = set(map(_key, header))
    signs = [len(keys.intersection(map(_key, system.signs))) for system in bundled()]
    return bundled()[signs.index(max(signs))] if max(signs) >= SIGNS else UNKNOWN


@cache
def bundled() -> list[System]:
    """Return the profiles that come with aislesim."""
    return list(map(_read, sorted(Path(__file__).with_name("profiles").glob("*.toml"))))


def _read(path: Path) -> System:
    document = read_document(path)
    with naming(path.name):
        system = checked(System, document)
        for field in sorted(system.columns.keys() - FIELDS):
            raise InputError(f"columns.{field}: is none of the fields {', '.join(sorted(FIELDS))}")
    return system
