"""The flags that commands share, and reading the ones with a syntax of their own."""

import re
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from inspect import Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Argument, Option

import scenarios

if TYPE_CHECKING:
    from analysis.results.result import Result
    from scenarios.api.scenario import Scenario

Seed = Annotated[int | None, Option(metavar="N", help="The same seed gives the same result.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Worker processes; all cores by default.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]

SKIPPED_FOLDER = Path("aislesim-skipped")


class ScenarioFlags(NamedTuple):
    """The argument and the flags that say which scenario a command is about."""

    scenario: Annotated[
        str | None,
        Argument(
            metavar="[SCENARIO]",
            show_default=False,
            help="A TOML file, or a bundled scenario: narrow-aisle (the default), "
            "two-crews, e-commerce, pallets, three-zones or thesis.",
        ),
    ] = None
    orders: Annotated[
        list[Path] | None,
        Option(
            metavar="FILE", help="An order file: CSV, TSV or xlsx. Repeat it for several files."
        ),
    ] = None
    strategy: Annotated[
        str | None, Option(metavar="NAME", help="See `aislesim strategies`; or my_file.py:name.")
    ] = None
    seed: Seed = None
    set_: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="KEY=VALUE",
            help="Change a scenario key, as in fleet.forklifts=3. Repeatable.",
        ),
    ] = None
    skip_bad_rows: Annotated[
        bool,
        Option(
            "--skip-bad-rows",
            help="Go on without the rows that cannot be used, and write them out.",
        ),
    ] = False

    def changes(self) -> dict[str, Any]:
        """Return the keys that these flags change, with their values. `--orders` is left aside."""
        from scenarios.keys.overrides import parse_value

        pairs = (_assignment("--set", text) for text in self.set_ or [])
        found = {key: parse_value(text) for key, text in pairs}
        if self.skip_bad_rows:
            found["orders.skip_bad_rows"] = True
        flags = {"routing.strategy": self.strategy, "seed": self.seed}
        return found | {key: value for key, value in flags.items() if value is not None}

    def load(self, out: Path | None) -> "Scenario":
        """Load the scenario. Without an output folder, save any skipped rows now and say where."""
        from scenarios.api.scenario import inside, load
        from scenarios.cli.terminal import warn
        from scenarios.output.folder import Folder, check_not_read
        from scenarios.output.outputs import skipped_rows

        loaded = load(self.scenario, orders=self.orders, overrides=self.changes())
        if out is None and (skipped := skipped_rows(inside(loaded))):
            check_not_read(SKIPPED_FOLDER, skipped, inside(loaded).inputs)
            Folder(SKIPPED_FOLDER, skipped).write(skipped)
            warn(f"The skipped rows are in {SKIPPED_FOLDER / min(skipped)}.")
        return loaded


class StudyFlags(NamedTuple):
    """The flags of every study, which its function takes as keywords of the same names."""

    replications: Annotated[
        int | None,
        Option(metavar="N", help="Runs of each alternative. By default, the command chooses."),
    ] = None
    precision: Annotated[
        float | None,
        Option(metavar="SHARE", help="Add runs until the intervals are this narrow, as in 0.02."),
    ] = None
    jobs: Jobs = None
    scheduler: Scheduler = None


class OutputFlags(NamedTuple):
    """The flags that say where a result goes."""

    out: Annotated[
        Path | None,
        Option(metavar="DIR", help="Write tables, charts and report.html to this folder."),
    ] = None
    json: Json = False

    def tell(self, work: "Callable[..., Result]", *arguments: Any, **keywords: Any) -> None:
        """Call a command's function under a progress bar, adding `out`, and print its result.

        The result is printed even if its files could not be written, and so is what an interrupted
        search has found so far.
        """
        from scenarios.cli import terminal
        from scenarios.output.folder import OutputError

        try:
            # Whatever a user's strategy prints must not end up in the JSON.
            with terminal.progress_bar(), redirect_stdout(sys.stderr):
                result = work(*arguments, **keywords, out=self.out)
        except (OutputError, KeyboardInterrupt) as error:
            if (partial := getattr(error, "result", None)) is not None:
                terminal.print_result(partial, self.json)
            raise
        terminal.print_result(result, self.json)
        if self.out is not None:
            for skipped in sorted(self.out.glob("skipped_rows*.csv")):
                terminal.warn(f"The skipped rows are in {skipped}.")
            terminal.warn(f"Wrote {self.out / 'report.html'}, with tables and charts beside it.")


def ungrouped(command: Callable[..., None], without: Sequence[str]) -> Callable[..., None]:
    """Return the command as Typer needs it, with a parameter for each flag of its groups."""
    declared = signature(command).parameters
    groups = {
        name: own.annotation
        for name, own in declared.items()
        if own.annotation in (ScenarioFlags, StudyFlags, OutputFlags)
    }

    def call(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{key: given.pop(key) for key in group._fields if key in given})
        command(**given)

    flags = (
        flag.replace(kind=flag.KEYWORD_ONLY)
        for name, own in declared.items()
        for flag in (signature(groups[name]).parameters.values() if name in groups else [own])
        if flag.name not in without
    )
    call.__dict__["__signature__"] = Signature(list(flags))
    return call


def variations(assignments: list[str]) -> dict[str, list[Any]]:
    """Read each `--vary KEY=A,B,C` into its key and its list of values."""
    from scenarios.keys.overrides import parse_value

    found = {}
    for key, values in (_assignment("--vary", text) for text in assignments):
        if key in found:
            raise scenarios.InputError(f"--vary {key}: is given twice")
        found[key] = list(map(parse_value, split_list(values)))
    return found


def numbers(text: str) -> list[Any]:
    """Read a list such as `.5,1,1.5`. What is no number is left for the command to refuse."""
    from scenarios.keys.overrides import parse_value

    return [parse_value(re.sub(r"^\.", "0.", word)) for word in split_list(text)]


def skus(text: str) -> list[str]:
    """Read the SKUs from the file that the text names, or else split the text at its commas."""
    from scenarios.assembly.moves import listed_skus

    with suppress(OSError):  # A long list is no name for a file.
        if Path(text).is_file():
            return listed_skus(Path(text))
    return split_list(text)


def split_list(text: str) -> list[str]:
    """Split a text at the commas that stand outside brackets and quotes."""
    items, depth, quote = [""], 0, ""
    for character in text:
        if quote:
            quote = "" if character == quote else quote
        elif character == '"' or (character == "'" and (depth or not items[-1].strip())):
            quote = character
        else:
            depth += (character in "[{") - (character in "]}")
        if character == "," and depth == 0 and not quote:
            items.append("")
        else:
            items[-1] += character
    return [item.strip() for item in items]


def _assignment(flag: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals or not all(key.strip().split(".")):
        raise scenarios.InputError(
            f"{flag} {text}: write it as section.key=VALUE, as in fleet.forklifts=3"
        )
    return key.strip(), value
