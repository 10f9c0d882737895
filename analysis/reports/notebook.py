"""What a notebook shows of a scenario or a result."""

from base64 import b64encode
from collections.abc import Callable, Sequence

from analysis.reports.parts import Chart, View
from analysis.reports.pictures import pictures_of
from analysis.reports.templates import template

URGENT = ("Warning", "Skipped")
"""Notes that begin so stand beside the answer. The others are folded away."""


def card(
    summary: list[str], view: View | None, charts: Callable[[], Sequence[Chart]], notes: list[str]
) -> str:
    """The answer, one table and one chart, as HTML in which all text is escaped."""
    pictures, failures = pictures_of(charts)
    return template("notebook.html").render(
        summary=summary,
        warnings=[note for note in notes if note.startswith(URGENT)] + failures,
        notes=[note for note in notes if not note.startswith(URGENT)],
        view=view,
        charts=[(chart, b64encode(png).decode()) for chart, png in pictures],
    )
