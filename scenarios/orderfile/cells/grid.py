"""What every format comes down to: rows of text."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

Rows = Iterator[list[str]]


class Typed(str):
    """The text of a cell that the workbook holds as a number, so its point is a decimal point."""

    __hash__ = str.__hash__

    def __eq__(self, other: object) -> bool:
        """The number 1.125 is not the text `1.125`, which may mean 1,125."""
        return type(other) is Typed and str.__eq__(self, other)


@dataclass(frozen=True)
class RowNames:
    """What messages call a row. Where several files are read as one, row numbers run on."""

    files: list[tuple[int, str]] = field(default_factory=list)
    """The rows before each of several files, and its name; complete once they have been read."""
    labels: Any = None
    """A DataFrame's index, whose first label is that of the row with the number `first`."""
    first: int = 1

    def __call__(self, number: int) -> str:
        """`14`, `14 of tue.csv`, or a label of the index."""
        if self.labels is not None:
            label = self.labels[number - self.first]
            return f"({', '.join(map(str, label))})" if isinstance(label, tuple) else str(label)
        for before, name in reversed(self.files):
            if number > before:
                return f"{number - before} of {name}"
        return str(number)


@dataclass(frozen=True)
class Grid:
    """One way to see a file: with one delimiter, or one sheet of a workbook."""

    rows: Callable[[int], Rows]
    """The rows below so many, afresh on each call."""
    delimiter: str | None = None
    sheet: str | None = None
    hidden: bool = False
    notes: dict[str, str] = field(default_factory=dict)
    """By subject; complete once the rows have been read."""
    row_names: RowNames = field(default_factory=RowNames)
