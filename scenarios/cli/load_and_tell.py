"""What comes before and after every command: loading its scenario, and telling its result."""

import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path
from typing import TYPE_CHECKING

import scenarios
from scenarios.cli import options as flag

if TYPE_CHECKING:
    from analysis.results.result import Result
    from scenarios.api.scenario import Scenario

SKIPPED_FOLDER = Path("aislesim-skipped")


def load(
    source: str | None,
    orders: list[Path] | None,
    strategy: str | None,
    seed: int | None,
    assignments: list[str] | None,
    skip_bad_rows: bool,
    out: Path | None,
) -> "Scenario":
    """Load the scenario that a command's arguments describe, and save any rows that it skips."""
    overrides = flag.changes(assignments, skip_bad_rows)
    loaded = scenarios.load(
        source, orders=orders, strategy=strategy, seed=seed, overrides=overrides
    )
    return told_of_bad_rows(loaded, out)


def told_of_bad_rows(loaded: "Scenario", out: Path | None) -> "Scenario":
    """Without an output folder, save any skipped rows now and say where. Return the scenario."""
    from scenarios.api.scenario import inside
    from scenarios.cli import terminal
    from scenarios.output.folder import Folder, check_not_read
    from scenarios.output.outputs import skipped_rows

    if out is None and (skipped := skipped_rows(inside(loaded))):
        check_not_read(SKIPPED_FOLDER, skipped, inside(loaded).inputs)
        Folder(SKIPPED_FOLDER, skipped).write(skipped)
        terminal.warn(f"The skipped rows are in {SKIPPED_FOLDER / min(skipped)}.")
    return loaded


def tell(work: "Callable[[], Result]", out: Path | None, json: bool) -> None:
    """Do a command's work under a progress bar, and print its result as text or JSON.

    The result is printed even if its files could not be written.
    """
    from scenarios.api.progress import watcher
    from scenarios.cli import terminal
    from scenarios.output.folder import OutputError

    try:
        # Whatever a user's strategy prints must not end up in the JSON.
        with terminal.progress_bar() as progress, redirect_stdout(sys.stderr):
            token = watcher.set(progress)
            try:
                result = work()
            finally:
                watcher.reset(token)
    except OutputError as error:
        if error.result is not None:
            _print(error.result, json)
        raise
    _print(result, json)
    if out is not None:
        for skipped in sorted(out.glob("skipped_rows*.csv")):
            terminal.warn(f"The skipped rows are in {skipped}.")
        terminal.warn(f"Wrote {out / 'report.html'}, with tables and charts beside it.")


def _print(result: "Result", json: bool) -> None:
    from scenarios.cli import terminal

    if json:
        terminal.print_json(result.to_json())
    else:
        terminal.print_findings(
            result.summary, [v for v in result.views() if v.in_terminal], result.notes
        )
