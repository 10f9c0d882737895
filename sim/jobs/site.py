"""What the jobs and the forklifts share during a run."""

from collections.abc import Callable
from functools import cached_property
from math import nan

import simpy

from routing.errors import InputError
from routing.paths.equal_ways import EqualWays
from routing.paths.journeys import Journeys, Spot
from sim.model import Model, Work
from sim.records.log import JobLog
from sim.requests import NO_LEG, Requests
from sim.rules import NEAREST
from sim.traffic.forecast import Forecast
from sim.traffic.gates import Traffic
from sim.trucks import Kind


class Site:
    """The warehouse during one run: its clock, its requests, its traffic and its log."""

    def __init__(self, model: Model, work: Work, replication: int) -> None:
        self.model, self.work, self.book, self.replication = model, work, work.orders, replication
        self.env = simpy.Environment()
        self.depot = Spot(*model.layout.depot)
        self.requests, self.log = Requests(model, work), JobLog(work.orders, model.layout)
        self.on_ready: list[Callable[[int], None]] = []
        self.on_done: list[Callable[[int], None]] = []
        """Who is told when a request becomes ready during the run, and when one is done."""
        self.traffic = Traffic(self.env, model)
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

    def arise(self, kind: Kind, due_s: float = nan) -> int:
        """Add a request that arises now, for any truck type that does its kind. Return its number.

        No forklift takes it before the caller has had time to note what it is about. If no type
        may do it, the scenario is refused.
        """
        trucks = enumerate(self.model.fleet.trucks)
        doers = sum(1 << number for number, truck in trucks if kind in truck.does)
        if not doers:
            raise InputError(
                f'no crew\'s truck does {kind.word}s; add "{kind.word}" to the key `does` of one'
            )
        request = self.requests.add(kind, self.env.now, due_s, doers)
        self._make_ready(request)
        return request

    def pass_on(self, request: int) -> None:
        """Note that a request's present leg is done. Its next leg is then ready, or it is done."""
        requests = self.requests
        if requests.then[request] == NO_LEG:
            requests.done_s[request] = self.env.now
            for tell in self.on_done:
                tell(request)
        else:
            requests.doers[request], requests.then[request] = requests.then[request], NO_LEG
            self._make_ready(request)

    def _make_ready(self, request: int) -> None:
        for tell in self.on_ready:
            tell(request)
