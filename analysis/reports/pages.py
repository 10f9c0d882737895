"""Filling the templates in this folder. Jinja2 escapes all text that goes into them."""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from analysis.charts.chart import Chart, pictures_of
from analysis.measures import Bracketed
from analysis.results.result import Result, View
from analysis.version import VERSION
from analysis.wording import Method, Urgent, duration

MOST_VIEWS = 200
"""Pick lists beyond this are in picks.csv only."""


def page(
    result: Result,
    name: str,
    inputs: Mapping[str, Mapping[str, str]],
    pictures: Sequence[tuple[Chart, bytes]],
) -> str:
    """Return the HTML of a result's report, with its charts embedded so that it opens offline."""
    views = result.views()
    return _filled(
        "report.html",
        pictures,
        title=result.title,
        name=name,
        version=VERSION,
        summary=result.summary,
        notes=[note for note in result.notes if not isinstance(note, Method)],
        method=[note for note in result.notes if isinstance(note, Method)],
        views=views[:MOST_VIEWS],
        views_left_out=max(len(views) - MOST_VIEWS, 0),
        replay=result.replay(),
        inputs=inputs,
        duration=duration,
    )


def card_of(result: Result) -> str:
    """Return what a notebook shows of a result."""
    return card(result.summary, result.main_view(), lambda: result.charts()[:1], result.notes)


def card(
    summary: list[str], view: View | None, charts: Callable[[], Sequence[Chart]], notes: list[str]
) -> str:
    """Return an answer, one table and one chart as HTML for a notebook."""
    pictures, failures = pictures_of(charts)
    return _filled(
        "notebook.html",
        pictures,
        summary=summary,
        warnings=[note for note in notes if isinstance(note, Urgent)] + failures,
        notes=[note for note in notes if not isinstance(note, Urgent)],
        view=view,
    )


def _filled(template: str, pictures: Sequence[tuple[Chart, bytes]], **values: Any) -> str:
    """Rendering fails if a value is missing."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("analysis.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.tests["bracketed"] = lambda cell: isinstance(cell, Bracketed)
    charts = [(chart, b64encode(png).decode()) for chart, png in pictures]
    return environment.get_template(template).render(charts=charts, **values)
