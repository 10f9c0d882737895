"""Printing results and progress, and asking questions.

Users' text stays text: no markup is read and no control character passes.
"""

import json
import sys
import textwrap
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import chain, zip_longest
from shutil import get_terminal_size
from threading import Event, Thread
from time import monotonic
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from analysis.measures import Bracketed
from analysis.results.result import Result, View
from routing.errors import InputError
from scenarios.api.progress import steps_name, watched_by
from scenarios.tables.text import printable

if TYPE_CHECKING:
    from scenarios.exports.questions import Question, Reply

QUIET_S = 30
WIDEST = 100
"""A longer cell does not widen its column, but stands out beyond it."""


def warn(text: str) -> None:
    """Print a message on standard error, with any control characters written out."""
    print(printable(text), file=sys.stderr)


def print_result(result: Result, as_json: bool) -> None:
    """Print a command's result as text or as JSON."""
    if as_json:
        print_json(result.to_json())
    else:
        print_findings(result.summary, [v for v in result.views() if v.in_terminal], result.notes)


def print_json(data: dict[str, Any]) -> None:
    """Print a result as one JSON object.

    Its notes are warnings, so they go to standard error too.
    """
    for note in data.get("notes", ()):
        warn(note)
    print(json.dumps(data, allow_nan=False))


def print_findings(
    summary: Sequence[str], views: Sequence[View] = (), notes: Sequence[str] = ()
) -> None:
    """Print the answer, then the tables, and then the notes on what was assumed."""
    console = Console(highlight=False)

    def say(text: str, style: str = "", indent: str = "") -> None:
        if not console.is_terminal:  # A file or a pipe gets whole sentences.
            print(printable(text))
            return
        wrapped = textwrap.fill(
            printable(text), console.width, subsequent_indent=indent, break_on_hyphens=False
        )
        console.print(Text(wrapped, style), soft_wrap=True)

    for k, sentence in enumerate(summary):
        say(sentence, "bold" if k == 0 else "")
    for view in views:
        print()
        say(view.title, "bold")
        print("\n".join(_table(view, get_terminal_size((120, 24)).columns)))
        if view.caption:
            say(view.caption, "dim")
    if notes:
        print()
    for note in notes:
        say(f"- {note}", indent="  ")


def _table(view: View, room: int) -> list[str]:
    """Aligned columns. Where they do not fit, intervals go below their means; nothing is cut off.

    Rich's tables would do, but take many seconds over the pick lists of a real export.
    """
    header = list(map(printable, view.rows[0]))
    for stacked in (False, True):
        body = [[_cell_lines(cell, stacked) for cell in row] for row in view.rows[1:]]
        columns = zip(*body, [title.split() for title in header], strict=True)
        lengths = (map(cell_len, chain(*column)) for column in columns)
        widths = [max((n for n in own if n <= WIDEST), default=0) for own in lengths]
        if sum(widths) + 2 * len(widths) <= room:
            break
    roomy = [max(width, len(title)) for width, title in zip(widths, header, strict=True)]
    widths = roomy if sum(roomy) + 2 * len(roomy) <= room else widths

    def lines(row: list[list[str]]) -> Iterator[str]:
        for texts in zip_longest(*row, fillvalue=""):
            cells = []
            for k, (text, width) in enumerate(zip(texts, widths, strict=True)):
                padding = " " * (width - cell_len(text))
                cells.append(text + padding if k < view.text_columns else padding + text)
            yield ("  " + "  ".join(cells)).rstrip()

    titles = [
        [title] if len(title) <= width else textwrap.wrap(title, max(width, 1))
        for title, width in zip(header, widths, strict=True)
    ]
    top = [*lines(titles), *lines([["-" * width] for width in widths])] if any(header) else []
    return top + [line for row in body for line in lines(row)]


def _cell_lines(cell: str, stacked: bool) -> list[str]:
    if stacked and isinstance(cell, Bracketed):
        return [cell.mean, cell.interval]
    return [printable(cell)]


def progress_bar() -> AbstractContextManager[None]:
    """Show a command's progress on standard error. A file or a pipe gets a line now and then."""
    console = Console(stderr=True)
    return _bar(console) if console.is_terminal else _signs_of_life()


@contextmanager
def _bar(console: Console) -> Iterator[None]:
    columns = (BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)

        def tell(done: int, total: int | None) -> None:
            bar.update(task, completed=done, total=total, description=steps_name(done, total))

        with watched_by(tell):
            yield


@contextmanager
def _signs_of_life() -> Iterator[None]:
    ended, started_s, so_far = Event(), monotonic(), [""]

    def beat() -> None:
        while not ended.wait(QUIET_S):
            warn(f"Still working after {monotonic() - started_s:,.0f} s{so_far[0]}.")

    def tell(done: int, total: int | None) -> None:
        so_far[0] = f", with {steps_name(done, total)} done"

    Thread(target=beat, daemon=True).start()
    try:
        with watched_by(tell):
            yield
    finally:
        ended.set()


def asker() -> "Callable[[Question], Reply] | None":
    """Return a function that asks at the terminal, or None if nobody could see or answer it."""
    streams = (sys.stdin, sys.stdout, sys.stderr)
    return _ask if all(stream and stream.isatty() for stream in streams) else None


def _ask(question: "Question") -> "Reply":
    answers = {str(number): answer for number, answer in enumerate(question.answers, 1)}
    lines = [*question.text.split("\n"), *(f"  {n}. {own.words}" for n, own in answers.items())]
    print("\n".join(map(printable, lines)), file=sys.stderr)
    while True:
        print("Type its number, or q to stop: ", end="", file=sys.stderr, flush=True)
        typed = sys.stdin.readline()
        if not typed or typed.strip().lower() == "q":
            raise InputError("stopped at a question; nothing was written")
        if answer := answers.get(typed.strip().rstrip(".")):
            print(file=sys.stderr)
            return answer
