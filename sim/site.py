"""What the forklifts share during a run."""

from functools import cached_property

import simpy

from routing.journeys import Journeys, Spot
from sim.duty import TruckPool
from sim.model import Model, Work
from sim.records import Logbook
from sim.traffic import Traffic


class Site:
    def __init__(self, model: Model, work: Work) -> None:
        self.model, self.work, self.book = model, work, work.orders
        self.env = simpy.Environment()
        self.depot = Spot(*model.layout.depot)
        self.traffic = Traffic(self.env, model)
        self.pools = [TruckPool(model, truck) for truck in range(len(model.fleet.trucks))]
        """By type of truck."""
        self.log = Logbook(work.orders, model.layout)

    @cached_property
    def journeys(self) -> Journeys:
        """Made on first use, as forklifts that only pick never start anywhere but at the depot."""
        return Journeys(self.model.layout)
