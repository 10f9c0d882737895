"""A scenario's DataFrames as files in the output folder, so that the run can be repeated there."""

from pathlib import Path

from scenarios.assembly.built import Built
from scenarios.exports.work.times import NOBODY
from scenarios.keys.overrides import Document, changed
from scenarios.keys.paths import files_in, relative, with_paths
from scenarios.output.folder import rows_csv
from scenarios.tables.frame import Frame


def for_folder(document: Document, folder: Path) -> Document:
    """Return the scenario as it is saved in a folder, with paths that lead from there.

    Each DataFrame is replaced by the name of the file that it is saved as.
    """
    names = file_names(document)
    saved = {key: names[own] for key, own in files_in(document).items() if isinstance(own, Frame)}
    return changed(with_paths(document, lambda path: relative(path, folder)), saved)


def file_names(document: Document) -> dict[Frame, str]:
    """Name the file that each DataFrame is saved as, such as `input_orders.csv`.

    Other examples are `input_items.csv` and `input_flow_2.csv`.
    """
    names: dict[Frame, str] = {}
    for key, own in files_in(document).items():
        if isinstance(own, Frame):
            stem = (
                key.removesuffix(".file").removeprefix("orders.").replace("pallets.flows", "flow")
            )
            names.setdefault(own, f"input_{stem.replace('.', '_')}.csv")
    return names


def saved_frames(scenario: Built) -> dict[str, bytes]:
    """Return each DataFrame as a CSV file of the columns that were read, as the reader saw them.

    Operators get numbers in place of their names.
    """
    files, people = {}, dict[str, int]()
    for frame, name in file_names(scenario.document).items():
        mappings = [
            file
            for own in scenario.accounts
            for source, file in own.export.files.items()
            if getattr(own.export.decisions.keys, source.file) is frame
        ]
        if not mappings:
            continue
        table = mappings[0].table
        read = [text for text in table.header if any(text not in own.unused for own in mappings)]
        operators = {own.headers.get("operator") for own in mappings}
        operators -= {
            header for own in mappings for header in (own.headers.get("order"), *own.consulted)
        }
        columns = (
            [
                header,
                *(
                    _number_of(cell, people) if header in operators else cell
                    for cell in table[header].by_row()
                ),
            ]
            for header in read
        )
        files[name] = rows_csv(zip(*columns, strict=True))
    return files


def _number_of(name: str, people: dict[str, int]) -> str:
    if name.casefold() in NOBODY:
        return ""
    return str(people.setdefault(name.casefold(), len(people) + 1))
