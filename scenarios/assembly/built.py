"""Build a scenario: check its keys, read its files and make its model, in that order."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from routing.errors import InputError
from routing.strategies import catalogue
from routing.strategies.plugins import RULE, STRATEGY
from scenarios.assembly.assumptions import assumed
from scenarios.assembly.model import model_of, on_shared_days
from scenarios.assembly.notes import calendar_notes, input_notes
from scenarios.assembly.pallets import check_flows, stations_of
from scenarios.assembly.readings import Readings
from scenarios.assembly.schedule import calendar_of, scheduled, teams
from scenarios.assembly.trucks import limits_by_type
from scenarios.assembly.zones import zones_of
from scenarios.exports.work.account import Account
from scenarios.keys.check import checked, naming
from scenarios.keys.layout import layout_of
from scenarios.keys.overrides import Document, changed
from scenarios.keys.paths import files_in
from scenarios.keys.settings import Settings
from scenarios.keys.values import several
from sim import rules
from sim.columns import Ints
from sim.demand.arrivals import Replayed
from sim.demand.orders import OrderBook
from sim.demand.pallets import PalletBook
from sim.model import Model

NO_SEASONS = (
    "Only plan without --headroom reads demand.months. Here every month has the factor 1, so a "
    "year's figures leave out the seasons."
)


class Built:
    """A scenario with its keys checked, its files read and its model made.

    Every command starts from one.
    """

    def __init__(
        self,
        name: str,
        document: Document,
        path: Path | None = None,
        own: Mapping[str, Any] = {},
        readings: Readings | None = None,
    ) -> None:
        """Paths in the document are absolute, or relative to the working folder.

        `path` is the scenario's own file, if it has one. `own` has the objects that a program has
        given in place of a strategy's or rule's name.
        """
        self.name, self.document, self.path, self.own = name, document, path, own
        self._readings = readings or Readings()
        with naming(name):
            self.settings = given = checked(Settings, document)
            layout, calendar = layout_of(given.warehouse), calendar_of(given.shift)
            strategy = catalogue.find(own.get(STRATEGY.key, given.routing.strategy))
            rule = rules.find(own.get(RULE.key, given.dispatch.rule))
            for loads in limits_by_type(given):
                strategy.check_honours(layout, loads)
            # A fault in the stations or the zones is told before a file is read.
            zones_of(given, layout, stations_of(given.warehouse, layout))
            check_flows(given)
        self.file = None if given.orders.file is None else self._readings.orders(given)
        self.flow_files = {
            number: self._readings.flow(number, given, self.file)
            for number, flow in enumerate(given.pallets.flows, 1)
            if flow.file is not None
        }
        with naming(name):
            if given.orders.moves and self.file is None:
                raise InputError(
                    "orders.moves: needs orders.file, as generated orders have no SKUs"
                )
            self.schedule = scheduled(given, calendar, self.file, self.flow_files)
            self.model = model_of(given, layout, self.schedule, strategy, rule)
            if given.shift.file_days == "shared":
                self.model = on_shared_days(self.model, [own.name for own in self.accounts])

    @property
    def notes(self) -> list[str]:
        """All the notes on the scenario, for a command that simulates it."""
        given, notes = self.settings, self.reading_notes()
        notes += [f"Calibration left a doubt. {doubt.message}" for doubt in given.evidence.doubts]
        if self.lacks_heights:
            own = any(zone.level_height_m is not None for zone in given.zones.values())
            what = "In the zones with no height of their own, levels" if own else "Levels"
            notes.append(f"{what} take no lifting time, as warehouse.level_height_m is not set.")
        for name in given.trucks:
            if name not in dict(teams(given.shift)):
                notes.append(f"No crew drives the type {name}, so [trucks.{name}] is not used.")
        notes += [NO_SEASONS] if self.model.months else []
        return notes + calendar_notes(given, self.model, self.schedule)

    @property
    def assumed(self) -> dict[str, Any]:
        """The keys that weigh most on the answer and are still defaults or guesses, with values."""
        return assumed(self.settings, self.model)

    @property
    def inputs(self) -> list[Path]:
        """Every file that the scenario is read from."""
        names = [name for own in files_in(self.document).values() for name in several(own)]
        return [Path(name) for name in (self.path, *names) if isinstance(name, str | Path)]

    @property
    def lacks_heights(self) -> bool:
        """Whether the files or the keys give levels to work where no key says how high one is."""
        given, model, sources = self.settings, self.model, self.model.demand.sources
        if given.warehouse.level_height_m is not None:
            return False
        no_height = all(zone.level_height_m is None for zone in model.zones)
        if no_height and any(own.has_levels for own in self.accounts):
            return True  # Their levels may not have been read.
        own = sources.orders
        orders = own.book if isinstance(own, Replayed) else own.at_its_worst(model.layout)
        books: list[OrderBook | PalletBook] = [orders]
        books += [flow.at_its_highest(model.layout) for flow in sources.flows]
        return any(levels_without_height(model, book).any() for book in books)

    @property
    def accounts(self) -> list[Account]:
        """What was read for each of the model's `files`."""
        return [own for own in (self.file, *self.flow_files.values()) if own]

    def variant(self, changes: Mapping[str, Any], own: Mapping[str, Any] = {}) -> "Built":
        """Build the scenario again with some keys changed, reusing the files already read."""
        kept = {key: given for key, given in self.own.items() if key not in changes}
        document = changed(self.document, changes)
        return Built(self.name, document, self.path, {**kept, **own}, self._readings)

    def reading_notes(self) -> list[str]:
        """Return the notes on the inputs, which matter even where no time is simulated."""
        return input_notes(self.settings, self.model, self.schedule)


def levels_without_height(model: Model, book: OrderBook | PalletBook) -> Ints:
    """Return the levels of a book's places in the aisles where no zone gives a height."""
    return book.level[np.isnan(model.in_aisles(book.aisle, "level_height_m", np.nan))]
