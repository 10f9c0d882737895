"""What the jobs and the forklifts share during a run."""

from collections.abc import Callable
from functools import cached_property
from math import nan

from routing.errors import InputError
from routing.paths.equal_ways import EqualWays
from routing.paths.journeys import Journeys, Spot
from sim.calendar.clock import Clock
from sim.model import Model, Work
from sim.records.log import JobLog
from sim.requests import NO_LEG, Requests
from sim.rules import NEAREST
from sim.traffic.forecast import Forecast
from sim.traffic.gates import Traffic
from sim.trucks import Kind, TruckType


class Site:
    """The warehouse during one run: its clock, its requests, its traffic and its log."""

    def __init__(self, model: Model, work: Work, replication: int) -> None:
        self.model, self.work, self.replication = model, work, replication
        self.parts = model.parts(work.orders)
        self.book, self.zone = self.parts.book, self.parts.zone.data
        """The parts that are picked, and the zone of each."""
        self.env = Clock()
        self.depot = Spot(*model.layout.depot)
        self.stations = [self.depot, *(Spot(x_m, y_m) for _, x_m, y_m in model.stations)]
        self.drops = {zone: self.stations[model.drop_of(zone)] for zone in model.picked_zones}
        self.requests = Requests(model, self.parts, work.pallets)
        self.log = JobLog(self.book, model.layout)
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

        It is made on first use, as forklifts that only pick from one drop never need it.
        """
        return Journeys(self.model.layout)

    def start_of(self, truck: TruckType) -> Spot:
        """Return where the forklifts of this type start the run."""
        return self.drops[truck.zones[0]] if truck.zones else self.depot

    def arise(self, kind: Kind, due_s: float = nan, after: int | None = None) -> int:
        """Add a request that arises now, for any truck type that does its kind. Return its number.

        If it comes `after` another request, it counts as the rest of that one, and is as urgent.

        No forklift takes it before the caller has had time to note what it is about. If no type
        may do it, the scenario is refused.
        """
        requests = self.requests
        if not (doers := self.model.doers(kind)):
            raise InputError(
                f'no crew\'s truck does {kind.word}s; add "{kind.word}" to the key `does` of one'
            )
        arrival_s, owner = self.env.now, requests.owners
        if after is not None:
            arrival_s, due_s = requests.arrival_s[after], requests.due_s[after]
            owner = requests.owner[after]
        request = requests.add(kind, arrival_s, due_s, doers, owner)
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
