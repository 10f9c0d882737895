"""What `--out` holds: a result's tables, its charts, the scenario as resolved, and the report."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from analysis.results.result import Result
from analysis.studies.study import Study
from analysis.wording import Method
from scenarios.building.built import Built
from scenarios.reading.overrides import Document
from scenarios.reading.paths import relative, with_paths
from scenarios.reading.text import printable
from scenarios.saving.folder import Folder, OutputError, rows_csv, table_csv
from scenarios.saving.frames import for_folder, saved_frames
from scenarios.saving.resolved import resolved, resolved_toml
from scenarios.saving.shell import quoted, value_text
from scenarios.saving.toml import commented

SKIPPED = "skipped_rows.csv"

R = TypeVar("R", bound=Result)


def open_folder(out: str | Path | None, kind: type[Result]) -> Folder | None:
    """Return the folder for `--out`, or None without it.

    It is checked now, before any work is done, that this kind of result can be written there.
    """
    if out is None:
        return None
    return Folder(
        Path(out), (*kind.file_names, "report.html", "results.xlsx", "scenario.toml", SKIPPED)
    )


def finished(
    result: R,
    notes: list[str],
    scenario: Built | None,
    folder: Folder | None,
    words: list[str],
    study: Study | None = None,
    more_files: Callable[[Path], dict[str, bytes]] = lambda folder: {},
) -> R:
    """Add the notes to a result, save it if there is a folder, and return it.

    `words` are the command that repeats the run.
    """
    doubts = scenario.settings.evidence.doubts if scenario else []
    result.doubts = [f"Doubt from calibration: {doubt.message}" for doubt in doubts]
    result.notes = [*result.doubts * (not result.tells_doubts), *result.notes, *notes]
    result.notes.sort(key=lambda note: isinstance(note, Method))
    assumed = scenario.assumed.items() if scenario else ()
    result.assumed = {k: as_text(v) for k, v in assumed if not k.endswith(result.regardless_of)}
    if study is not None:
        words += ["--replications", str(study.asked)] * (study.asked is not None)
        words += ["--precision", str(study.precision)] * (study.precision is not None)
    if folder is not None:
        command = ["aislesim", words[0], *["scenario.toml"] * (scenario is not None), *words[1:]]
        repeat = printable(" ".join(map(quoted, command)))
        _save(folder, result, scenario, repeat, more_files(folder.path))
    return result


def _save(
    folder: Folder, result: Result, scenario: Built | None, command: str, files: dict[str, bytes]
) -> None:
    from analysis.report.page import page
    from analysis.report.pictures import pictures_of
    from scenarios.saving.workbook import workbook

    charts, notes = pictures_of(result.charts)
    result.notes += notes
    files |= {f"{name}.csv": table_csv(table) for name, table in result.tables.items()}
    files |= {f"{chart.name}.png": picture for chart, picture in charts}
    inputs = {"run": {"command": command}}
    if scenario is not None:
        files["scenario.toml"] = resolved_toml(scenario, folder.path, command)
        files |= skipped_rows(scenario) | saved_frames(scenario)
        for section, values in for_folder(resolved(scenario), folder.path).items():
            keys = values if isinstance(values, dict) else {section: values}
            shown = {key: as_text(value) for key, value in keys.items() if value != []}
            used = section not in ("evidence", "demand" if scenario.file else "orders")
            if shown and used:
                inputs.setdefault(section if isinstance(values, dict) else "run", {}).update(shown)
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


def listed_from(folder: Folder | None, key: str, values: list[Any]) -> str:
    """Join a key's values with commas, for a command that will be run in the output folder.

    Any paths among them are made to lead from that folder.
    """
    section, _, name = key.partition(".")
    if section == "pallets" and name != "flows":  # A flow's paths are the keys that orders have.
        section, name = "orders", name.rpartition(".")[2]
    if folder is not None and name:
        documents = ({section: {name: value}} for value in values)
        moved = (with_paths(one, lambda path: relative(path, folder.path)) for one in documents)
        values = [document[section][name] for document in moved]
    return ",".join(value_text(value, in_list=True) for value in values)


def skipped_rows(scenario: Built) -> dict[str, bytes]:
    """Return a CSV file, by name, of the bad rows that were skipped in each input file."""
    skipped = scenario.file.skipped if scenario.file else []
    tables = {SKIPPED: skipped}
    tables |= {
        f"skipped_rows_flow_{k}.csv": file.skipped for k, file in scenario.flow_files.items()
    }
    return {name: rows_csv(rows) for name, rows in tables.items() if rows}


def as_text(value: object) -> str:
    """A key's value as `--set` takes it."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else (("", item) for item in value)
        texts = (
            f"{key} = " * bool(key) + (f'"{v}"' if isinstance(v, str) else as_text(v))
            for key, v in items
        )
        return ("{%s}" if isinstance(value, dict) else "[%s]") % ", ".join(texts)
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if isinstance(value, bool) or value is None else str(value)
