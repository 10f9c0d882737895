"""Fill the template of `report.html` from a result."""

from base64 import b64encode
from collections.abc import Mapping, Sequence

from analysis.reports.parts import Chart
from analysis.reports.templates import template
from analysis.results.result import Result
from analysis.version import VERSION
from analysis.wording import Method, duration

MOST_VIEWS = 200
"""Pick lists beyond this are in picks.csv only."""


def page(
    result: Result,
    name: str,
    inputs: Mapping[str, Mapping[str, str]],
    charts: Sequence[tuple[Chart, bytes]],
) -> str:
    """Return the HTML of a result's report, with its charts embedded so that it opens offline."""
    views = result.views()
    return template("report.html").render(
        title=result.title,
        name=name,
        version=VERSION,
        summary=result.summary,
        notes=[note for note in result.notes if not isinstance(note, Method)],
        method=[note for note in result.notes if isinstance(note, Method)],
        views=views[:MOST_VIEWS],
        views_left_out=max(len(views) - MOST_VIEWS, 0),
        charts=[(chart, b64encode(png).decode()) for chart, png in charts],
        replay=result.replay(),
        inputs=inputs,
        duration=duration,
    )
