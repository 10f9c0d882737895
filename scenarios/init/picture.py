"""The picture of the floor that `init` understood."""

from contextlib import suppress
from pathlib import Path

from routing.errors import InputError, failure_in_words
from scenarios.output.folder import write_new
from sim.model import Model

TITLE = "The floor as aislesim init understood it"
"""Stands in the file, so that a later run may replace this picture and no other."""


def check_free(path: Path) -> None:
    """Raise InputError if the path holds a file other than a floor picture from `init`."""
    with suppress(OSError), path.open("rb") as file:
        if TITLE.encode() not in file.read(1000):
            raise InputError(f"{path}: already exists; move it, or choose another name")


def write(path: Path, model: Model) -> str | None:
    """Draw the floor and save it, or return a note if it cannot be drawn.

    That is no error, since the scenario is of use without the picture.
    """
    try:
        from analysis.charts import floor_plan, style

        content = style.png(lambda: floor_plan.floor_of(model), TITLE)
    except Exception as error:
        return f"{path} could not be drawn: {failure_in_words(error)}"
    with suppress(OSError):
        path.unlink()
    write_new({path: content})
    return None
