"""The scenario as an output folder keeps it, to repeat the run: every key, and its DataFrames."""

from collections.abc import Sequence
from pathlib import Path

from analysis.version import VERSION
from scenarios.assembly.built import Built
from scenarios.assembly.schedule import ONE_SHIFT
from scenarios.exports.work.times import NOBODY
from scenarios.keys.overrides import Document, changed
from scenarios.keys.paths import files_in, relative, with_paths
from scenarios.keys.values import Section
from scenarios.keys.writing import commented
from scenarios.output.folder import rows_csv
from scenarios.tables.frame import Frame


def resolved(scenario: Built) -> Document:
    """Return the scenario with every key set to its value.

    Defaults that weigh much on the answer are recorded as guesses.
    """
    given = scenario.settings
    document: Document = given.model_dump(exclude_none=True) | {"version": VERSION}
    for key in ONE_SHIFT if given.shift.crews else ():
        del document["shift"][key]
    if scenario.model.stacking is None:
        del document["stacking"]
    document["orders"] = {key: value for key, value in document["orders"].items() if value != {}}
    # What a flow or a type leaves out is inherited, so here only their own keys are written.
    document["pallets"]["flows"] = list(map(_own_keys, given.pallets.flows))
    document["trucks"] = {name: _own_keys(truck) for name, truck in given.trucks.items()}
    if not given.pallets.flows:
        del document["pallets"]
    # Every key is set from here on, so the defaults among the weighty ones go down as guesses.
    evidence = document.pop("evidence") | {"guessed": scenario.assumed}
    if evidence := {key: value for key, value in evidence.items() if value}:
        document["evidence"] = evidence
    for section in ("trucks", "zones"):
        if not document[section]:
            del document[section]
    if not given.warehouse.stations:
        del document["warehouse"]["stations"]
    if "rota" not in given.model_fields_set:
        del document["rota"]
    return named(scenario, document)


def named(scenario: Built, document: Document | None = None) -> Document:
    """Return the scenario's keys, or these, with a name for each object that a program gave."""
    model = scenario.model
    names = {"routing.strategy": model.strategy.name, "dispatch.rule": model.dispatch.rule.name}
    return changed(document or scenario.document, {k: names[k] for k in scenario.own})


def _own_keys(section: Section) -> Document:
    keys = section.model_dump(exclude_unset=True)
    return {key: "none" if value is None else value for key, value in keys.items()}


def resolved_toml(scenario: Built, folder: Path, command: str, varied: Sequence[str] = ()) -> bytes:
    """Return the folder's `scenario.toml`, headed by the command that repeats the run.

    `varied` are the keys that the command tries several values of.
    """
    heading = f"# The scenario as resolved. To repeat the run, in this folder:\n# {command}\n\n"
    document = for_folder(resolved(scenario), folder)
    if "batching.policy" not in varied:  # Or each policy that it tries has its own default.
        document["batching"]["window"] = scenario.model.batching.window
    return (heading + commented(document, {})).encode(errors="replace")


def for_folder(document: Document, folder: Path) -> Document:
    """Return the scenario as it is saved in a folder, with paths that lead from there.

    Each DataFrame is replaced by the name of the file that it is saved as.
    """
    names = _file_names(document)
    saved = {key: names[own] for key, own in files_in(document).items() if isinstance(own, Frame)}
    return changed(with_paths(document, lambda path: relative(path, folder)), saved)


def _file_names(document: Document) -> dict[Frame, str]:
    """Name each DataFrame's file, as in input_orders.csv, input_items.csv or input_flow_2.csv."""
    names: dict[Frame, str] = {}
    for key, own in files_in(document).items():
        if isinstance(own, Frame):
            stem = key.removesuffix(".file").removeprefix("orders.").replace(".", "_")
            names.setdefault(own, f"input_{stem.replace('pallets_flows', 'flow')}.csv")
    return names


def saved_frames(scenario: Built) -> dict[str, bytes]:
    """Return each DataFrame as a CSV file of the columns that were read, as the reader saw them.

    Operators get numbers in place of their names.
    """
    files, people = {}, dict[str, int]()
    for frame, name in _file_names(scenario.document).items():
        mappings = [
            file
            for own in scenario.accounts
            for source, file in own.export.files.items()
            if getattr(own.export.decisions.keys, source.file) is frame
        ]
        if not mappings:
            continue
        table = mappings[0].table
        read = [text for text in table.header if any(text in own.needed for own in mappings)]
        operators = {own.headers.get("operator") for own in mappings}
        for own in mappings:
            operators -= {own.headers.get("order"), *own.consulted}
        columns = []
        for header in read:
            cells = table[header].by_row().tolist()
            if header in operators:
                cells = [_number_of(cell, people) for cell in cells]
            columns.append([header, *cells])
        files[name] = rows_csv(zip(*columns, strict=True))
    return files


def _number_of(name: str, people: dict[str, int]) -> str:
    if name.casefold() in NOBODY:
        return ""
    return str(people.setdefault(name.casefold(), len(people) + 1))
