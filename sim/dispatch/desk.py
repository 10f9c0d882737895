"""Where the free forklifts of one type line up, and which waiting requests are theirs to take."""

from collections import deque
from math import inf

from sim.calendar.clock import Wait
from sim.dispatch.backlog import Backlog, Queue
from sim.dispatch.batching import Batcher
from sim.dispatch.prospects import Prospects
from sim.fleet.duty import TruckPool
from sim.fleet.forklift import Forklift
from sim.traffic.gates import Gate
from sim.trucks import Kind


class Desk:
    """The free forklifts of one type line up here, and the first of them waits for work."""

    def __init__(self, prospects: Prospects, backlog: Backlog, truck: int, pool: TruckPool) -> None:
        site, model, kind = prospects.site, prospects.site.model, prospects.trucks[truck]
        self.truck, self.offer, self.pool = truck, backlog.offers[truck], pool
        self.present = sum(model.staffing_of(truck))
        """The forklifts of this type that have not gone off shift."""
        self.limits, self.packs = model.limits_of(kind), Kind.PACKING in kind.does
        self.batchers = {
            zone: (_batcher(prospects, backlog, truck, zone), self.offer.of_orders[zone])
            for number, zone in prospects.picking.routers
            if number == truck
        }
        """By zone, each with the queues that it takes its orders from."""
        batches = model.batching.policy != "none"
        self.at_once = self.offer.of_others if batches else self.offer.queues
        """The queues whose requests never wait for a batch to fill."""
        self.filling = list(self.batchers.values()) if batches else []
        self.env, self.gate = site.env, Gate(site.env, room=1)
        self.line: deque[Forklift] = deque()
        self.dozing: Wait = ()
        """The wait of the first in line, while there is no work."""

    def ready_s(self) -> float:
        """When a forklift can leave with a job, if no more arrive."""
        for queue in self.at_once:
            if queue.ranks:
                return 0.0
        first_s = inf
        for batcher, queues in self.filling:
            if (ready_s := batcher.ready_s(queues)) < first_s:
                first_s = ready_s
        return first_s

    def on_offer(self, now_s: float) -> list[Queue]:
        """Return the queues that a forklift may choose from now.

        A zone's orders are held back while their batch fills, but other requests never are.
        """
        if len(self.filling) == 1 and not self.at_once:
            return self.offer.queues
        ready = self.at_once
        for batcher, queues in self.filling:
            if batcher.ready_s(queues) <= now_s:
                ready = ready + queues
        return ready

    def wake(self) -> None:
        """Make the first forklift in line look for a job again, if it is waiting for work."""
        if self.dozing:
            self.env.cut_short(self.dozing)
            self.dozing = ()


def _batcher(prospects: Prospects, backlog: Backlog, truck: int, zone: int) -> Batcher:
    site = prospects.site
    if not site.model.batches_to_be_on_time:
        return Batcher(site.model, site.book, prospects.trucks[truck], zone, backlog)
    from sim.dispatch.timely_batching import TimelyBatcher  # It loads compiled kernels.

    return TimelyBatcher(prospects, backlog, truck, zone)
