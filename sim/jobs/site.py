"""What the forklifts share during a run."""

from functools import cached_property

import simpy

from routing.paths.equal_ways import EqualWays
from routing.paths.journeys import Journeys, Spot
from sim.fleet.duty import TruckPool, WorkingHours
from sim.model import Model, Work
from sim.records.tables import Logbook
from sim.rules import NEAREST
from sim.traffic.forecast import Forecast
from sim.traffic.gates import Traffic


class Site:
    """The warehouse during one run: its clock, its traffic, its trucks and its logbook."""

    def __init__(self, model: Model, work: Work) -> None:
        self.model, self.work, self.book = model, work, work.orders
        self.env = simpy.Environment()
        self.depot = Spot(*model.layout.depot)
        self.traffic = Traffic(self.env, model)
        self.pools = [TruckPool(model, truck) for truck in range(len(model.fleet.trucks))]
        """By type of truck."""
        self.log = Logbook(work.orders, model.layout)
        dispatch, lanes = model.dispatch, len(self.traffic.gates)
        avoids = dispatch.avoid_busy_aisles and lanes > 0
        self.forecast = Forecast(
            lanes, sum(model.staffing), free_aisles=avoids, pallets=model.has_pallets
        )
        self.foresees = avoids or dispatch.rule == NEAREST or model.batches_to_be_on_time
        """Whether anything asks the forecast. Otherwise it is not kept up."""
        self.equal_ways = EqualWays(self.journeys) if avoids else None
        """Where forklifts avoid busy aisles: the equally short ways that they choose among."""

    @cached_property
    def journeys(self) -> Journeys:
        """The finder of ways between any two spots on the floor.

        It is made on first use, as forklifts that only pick never start anywhere but at the depot.
        """
        return Journeys(self.model.layout)

    @cached_property
    def hours(self) -> list[WorkingHours]:
        """The clock of working hours for each truck type."""
        return [WorkingHours(self.model, truck) for truck in range(len(self.pools))]
