"""Filling the page's template. Jinja2 escapes all text."""

from base64 import b64encode
from collections.abc import Mapping, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from analysis.results.result import Chart, Result
from analysis.version import VERSION
from analysis.wording import Method, duration

MOST_VIEWS = 200
"""Pick lists beyond this are in picks.csv only."""


def template(name: str) -> Template:
    environment = Environment(
        loader=PackageLoader("analysis.report", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template(name)


def page(
    result: Result,
    name: str,
    inputs: Mapping[str, Mapping[str, str]],
    charts: Sequence[tuple[Chart, bytes]],
) -> str:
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
