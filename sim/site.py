"""What the forklifts share during a run."""

from functools import cached_property

import simpy

from routing.journeys import Journeys, Spot
from sim.duty import TruckPool
from sim.model import Model
from sim.orders import OrderBook
from sim.records import Logbook
from sim.traffic import Traffic


class Site:
    def __init__(self, model: Model, book: OrderBook) -> None:
        self.model, self.book = model, book
        self.env = simpy.Environment()
        self.depot = Spot(*model.layout.depot)
        self.traffic = Traffic(self.env, model)
        self.pools = [TruckPool(model, truck) for truck in range(len(model.fleet.trucks))]
        """By type of truck."""
        self.log = Logbook(book, model.layout)

    @cached_property
    def journeys(self) -> Journeys:
        """Made on first use, as forklifts that only pick never start anywhere but at the depot."""
        return Journeys(self.model.layout)
