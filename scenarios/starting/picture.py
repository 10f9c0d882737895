"""The picture of the floor that `init` understood."""

from contextlib import suppress
from pathlib import Path

from analysis import charts
from analysis.charts.outline import places
from routing.errors import InputError
from scenarios.saving.folder import write_new
from sim.arrivals import Replayed
from sim.model import Model
from sim.pallets import DRAWN, PalletBook

TITLE = "The floor as aislesim init understood it"
"""Stands in the file, so that a later run may replace this picture and no other."""


def check_free(path: Path) -> None:
    with suppress(OSError), path.open("rb") as file:
        if TITLE.encode() not in file.read(1000):
            raise InputError(f"{path}: already exists; move it, or choose another name")


def write(path: Path, model: Model) -> None:
    """It marks the places that the files name, and none that is drawn."""
    layout, draw, book = model.layout, charts.load("floor").plan_view, model.orders()
    sources = (flow.source for flow in model.demand.sources.flows)
    pallets = PalletBook.joined([source.book for source in sources if isinstance(source, Replayed)])
    named = pallets.aisle != DRAWN
    picked = places(layout, book.aisle, book.position_m)
    moved = places(layout, pallets.aisle[named], pallets.position_m[named])
    content = charts.load("style").png(
        lambda: draw(layout, picked, model.aisle_name, model.stations, moved), TITLE
    )
    with suppress(OSError):
        path.unlink()
    write_new({path: content})
