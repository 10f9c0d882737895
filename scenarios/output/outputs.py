"""What `--out` holds: a result's tables, its charts, the scenario as resolved, and the report."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from analysis.charts.chart import pictures_of
from analysis.replications.study import Study
from analysis.reports.pages import card_of, page
from analysis.results.result import Result
from analysis.wording import Method
from scenarios.assembly.built import Built
from scenarios.keys.overrides import Document
from scenarios.keys.paths import relative, with_paths
from scenarios.keys.writing import commented, quoted, value_text
from scenarios.output.folder import (
    SKIPPED,
    Folder,
    OutputError,
    check_not_read,
    rows_csv,
    table_csv,
)
from scenarios.output.resolved import for_folder, resolved, resolved_toml, saved_frames
from scenarios.tables.text import printable

R = TypeVar("R", bound=Result)


class Listed(NamedTuple):
    """A word of a command that lists values of a key, which may be paths."""

    before: str
    key: str
    values: list[Any]


Word = str | Listed


def open_folder(out: str | Path | None, kind: type[Result], *read: Built) -> Folder | None:
    """Return the folder for `--out`, or None without it.

    It is checked now, before any work is done, that this kind of result can be written there, and
    would replace neither a file of the scenarios that are `read` nor another command's result.
    """
    if out is None:
        return None
    names = (*kind.file_names, "report.html", "results.xlsx", "scenario.toml", SKIPPED)
    flows = range(1, max((len(own.settings.pallets.flows) for own in read), default=0) + 1)
    names += tuple(f"skipped_rows_flow_{number}.csv" for number in flows)
    folder = Folder(Path(out), names, kind.command)
    check_not_read(folder.path, names, [path for scenario in read for path in scenario.inputs])
    return folder


def finished(
    result: R,
    notes: list[str],
    scenario: Built | None,
    folder: Folder | None,
    words: Sequence[Word],
    study: Study | None = None,
    more_files: Callable[[Path], dict[str, bytes]] = lambda folder: {},
) -> R:
    """Add the notes to a result, save it if there is a folder, and return it.

    `words` are the command that repeats the run.
    """
    notes = sorted([*result.notes, *notes], key=lambda note: isinstance(note, Method))
    assumed = scenario.assumed.items() if scenario else ()
    weighty = {k: as_text(v) for k, v in assumed if not k.endswith(result.regardless_of)}
    result = replace(result, notes=notes, assumed=weighty, card=card_of)
    words = ["aislesim", words[0], *(["scenario.toml"] if scenario else []), *words[1:]]
    if study and study.asked is not None:
        words += ["--replications", str(study.asked)]
    if study and study.precision is not None:
        words += ["--precision", str(study.precision)]
    if folder is not None:
        _save(folder, result, scenario, words, more_files(folder.path))
    return result


def _command(words: Sequence[Word], move: Callable[[str], str]) -> str:
    """The command as it is typed, with `move` applied to each path in it."""

    def text(word: Word) -> str:
        if isinstance(word, str):
            return word
        values = (_moved(word.key, value, move) for value in word.values)
        return word.before + ",".join(value_text(value, in_list=True) for value in values)

    return printable(" ".join(quoted(text(word)) for word in words))


def _save(
    folder: Folder,
    result: Result,
    scenario: Built | None,
    words: Sequence[Word],
    files: dict[str, bytes],
) -> None:
    """The report and the workbook get passed on, so they name files without their folders."""
    from scenarios.output.workbook import workbook

    charts, notes = pictures_of(result.charts)
    result.notes.extend(notes)
    files |= {f"{name}.csv": table_csv(table) for name, table in result.tables.items()}
    files |= {f"{chart.name}.png": picture for chart, picture in charts}
    inputs = {"run": {"command": _command(words, _name)}}
    if scenario is not None:
        command = _command(words, lambda path: relative(path, folder.path))
        varied = [word.key for word in words if isinstance(word, Listed)]
        files["scenario.toml"] = resolved_toml(scenario, folder.path, command, varied)
        files |= skipped_rows(scenario) | saved_frames(scenario)
        document = with_paths(for_folder(resolved(scenario), folder.path), _name)
        for key in ("seed", "version"):
            inputs["run"][key] = as_text(document.pop(key))
        for section, keys in document.items():
            shown = {key: as_text(value) for key, value in keys.items() if value != []}
            if shown and section not in ("evidence", "demand" if scenario.file else "orders"):
                inputs[section] = shown
    name = "Rahman (2019)" if scenario is None else scenario.name
    files["report.html"] = page(result, name, inputs, charts).encode(errors="replace")
    files["results.xlsx"] = workbook(result, name, inputs)
    try:
        folder.write(files)
    except OutputError as error:
        error.result = result
        raise


def variant(document: Document, folder: Path, heading: str, comments: dict[str, str]) -> bytes:
    """Return a scenario file for the user to go on with, with paths relative to its folder."""
    return (heading + commented(for_folder(document, folder), comments)).encode(errors="replace")


def labels_of(key: str, values: list[Any]) -> list[str]:
    """Return a label for each of a key's values. Files of the same name get numbers."""
    labels = [as_text(_moved(key, value, _name)) for value in values]
    return [
        label if labels.count(label) == 1 else f"{label} ({labels[: k + 1].count(label)})"
        for k, label in enumerate(labels)
    ]


def _name(path: str) -> str:
    return Path(path).name


def _moved(key: str, value: Any, move: Callable[[str], str]) -> Any:
    """A key's value with `move` applied to each path in it."""
    section, _, name = key.partition(".")
    if section == "pallets" and name.startswith("flows."):  # A flow has the paths that orders have.
        section, name = "orders", name.removeprefix("flows.").partition(".")[2]
    moved = with_paths({section: {name: value} if name else value}, move)[section]
    return moved[name] if name else moved


def skipped_rows(scenario: Built) -> dict[str, bytes]:
    """Return a CSV file, by name, of the bad rows that were skipped in each input file."""
    files = {f"skipped_rows_flow_{k}.csv": file for k, file in scenario.flow_files.items()}
    tables = {name: own.skipped for name, own in {SKIPPED: scenario.file, **files}.items() if own}
    return {name: rows_csv(rows) for name, rows in tables.items() if rows}


def as_text(value: object) -> str:
    """A key's value as `--set` takes it."""

    def within(item: object) -> str:
        return f'"{item}"' if isinstance(item, str) else as_text(item)

    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {within(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(within, value))}]"
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if isinstance(value, bool) or value is None else str(value)
