"""Packing: once an order's last part is unloaded, somebody packs it where they stand."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from routing.paths.journeys import Spot
from sim.jobs.job import Activity, Job, Step
from sim.jobs.site import Site
from sim.motion import Drive, Handling
from sim.records.timesheet import PACKING
from sim.trucks import Kind

REMEMBERED = 10
"""An order is expected to wait for a packer as long as the worst of the last so many did."""


class PackingWork(Activity):
    """Asks for each order to be packed when it is complete, and makes that job."""

    kinds = (Kind.PACKING,)

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.waits_s = deque([0.0], REMEMBERED)
        self.unloaded_s: dict[int, float] = {}
        """By order that waits for a packer."""
        if packing := site.model.packing:
            self.seconds = packing.seconds(site.work.orders).data
            self.to_unload = np.bincount(site.parts.order).tolist()
            site.on_done.append(self._count)

    def job(self, request: int, truck: int) -> "PackingJob":
        return PackingJob(self, request, truck)

    def name(self, request: int) -> str:
        return f"the packing of {self.site.work.orders.names[self.site.requests.owner[request]]}"

    def expected_s(self, part: int) -> float:
        """Return how long before its due time a part should be unloaded, to be packed in time."""
        if self.site.model.packing is None:
            return 0.0
        return max(self.waits_s) + self.seconds[self.site.requests.owner[part]]

    def _count(self, request: int) -> None:
        requests = self.site.requests
        if request < requests.orders:
            self.to_unload[order := requests.owner[request]] -= 1
            if self.to_unload[order] == 0:
                self.unloaded_s[order] = self.site.env.now
                self.site.arise(Kind.PACKING, after=request)


class PackingJob(Job):
    """The packing of one order. Somebody who stands in an aisle first goes to the depot."""

    def __init__(self, work: PackingWork, request: int, truck: int) -> None:
        site = work.site
        super().__init__(site, request, truck, Kind.PACKING, site.depot, site.depot)
        self.work, self.order = work, site.requests.owner[request]

    def steps_from(self, place: Spot) -> Sequence[Drive | Handling]:
        packing = Handling(PACKING, self.work.seconds[self.order])
        if place.lane is None:
            return (packing,)
        way = self.site.journeys.between(place, self.start)
        return Drive(way, way.passes, self.start), packing

    def steps(self, place: Spot) -> Iterator[Step]:
        self.work.waits_s.append(self.site.env.now - self.work.unloaded_s.pop(self.order))
        return super().steps(place)
