"""The two things that a result hands to a page or a terminal: tables and charts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class View:
    """A table for people. The first row is the header; all cells are plain text."""

    title: str
    rows: Sequence[Sequence[str]]
    caption: str = ""
    in_terminal: bool = True
    text_columns: int = 1
    """So many columns from the left are words; the rest are numbers."""


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn only when it is needed. `name` is its file's name, without .png."""

    name: str
    title: str
    caption: str
    draw: "Callable[[], Figure]"
