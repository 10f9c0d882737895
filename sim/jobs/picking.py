"""Picking: orders are planned as a batch, and each of its tours is then a forklift's job."""

from collections.abc import Iterator, Sequence
from math import nan
from typing import NamedTuple

import numpy as np

from routing.loads import grams, load_m3, millilitres
from routing.paths.drive import Pass
from routing.paths.journeys import Spot
from routing.plans import Tour
from routing.router import Router
from sim.calendar.clock import INSTANT_S
from sim.demand.arrivals import Stream
from sim.demand.orders import OrderBook
from sim.jobs.job import Job, Step, TakeBay
from sim.jobs.site import Site
from sim.motion import Drive, Handling
from sim.records.full_tours import Ending, endings
from sim.records.timesheet import BLOCKED, PICKING, QUEUEING, UNLOADING, Timesheet
from sim.trucks import Kind, TruckType


class Batch:
    """Orders that are picked together, with the plan of their tours.

    `ending` says why the batch holds no more orders.
    """

    def __init__(self, orders: list[int], book: OrderBook, router: Router, ending: Ending) -> None:
        self.orders = orders
        self.number = 0
        """It gets one when it is sent."""
        self.parts = [part for order in orders for part in book.parts(order, router.limits)]
        self.lines = [part.pick for part in self.parts]
        self.routed = router.route(self.lines, f"order {book.names[orders[0]]}")
        self.endings = endings(
            router.limits, self.lines, self.routed.plan.tours, ending, in_turn=router.in_turn
        )
        self.to_pick: dict[int, int] = {}
        """By line of the book: its parts still on the rack."""
        self.to_unload = dict.fromkeys(orders, 0)
        """By order: its parts not yet unloaded."""
        for part in self.parts:
            self.to_pick[part.line] = self.to_pick.get(part.line, 0) + 1
            self.to_unload[part.order] += 1


class PlannedTour(NamedTuple):
    """One tour of a batch, with its passes through lanes and the reason why it carries no more."""

    batch: Batch
    tour: Tour
    passes: list[Pass]
    ending: Ending


class Picking:
    """Plans the tours of orders for whichever type of truck gets them."""

    def __init__(self, site: Site, replication: int) -> None:
        self.site, self.book, trucks = site, site.book, site.model.fleet.trucks
        self.limits = [site.model.limits_of(truck) for truck in trucks]
        pickers = (k for k, truck in enumerate(trucks) if Kind.PICKING in truck.does)
        self.routers = {k: site.model.router(trucks[k]) for k in pickers if len(self.book)}
        self.factors = [self._pick_factors(truck, replication) for truck in trucks]
        self.levels = self.book.level.data
        self.has_volumes = any(truck.capacity_m3 for truck in trucks)

    def job(self, orders: list[int], ending: Ending, truck: int) -> "TourJob":
        """Plan these orders as a batch, and return its first tour. The others are its `later`."""
        batch = Batch(orders, self.book, self.routers[truck], ending)
        each = zip(batch.routed.plan.tours, batch.routed.passes, batch.endings, strict=True)
        first, *later = (PlannedTour(batch, *tour) for tour in each)
        return TourJob(self, first, truck, later)

    def send(self, batch: Batch, forklift: int) -> None:
        """Log that a forklift now sets off for a batch."""
        log = self.site.log
        batch.number = log.batches = log.batches + 1
        for order in batch.orders:
            log.start_s[order] = self.site.env.now
            log.forklift[order], log.batch[order] = forklift, batch.number
        log.proofs.add(batch.routed)

    def can_carry(self, truck: int, planned: PlannedTour) -> bool:
        """Whether a type of truck has room for a tour that may have been planned for another."""
        (batch, tour, _, _), (most_g, most_ml) = planned, self.limits[truck].room
        volume_ml = millilitres(load_m3(batch.lines, tour.lines))
        return grams(tour.load_kg) <= most_g and volume_ml <= most_ml

    def _pick_factors(self, truck: TruckType, replication: int) -> "memoryview[float]":
        """Drawn for each line in advance, so that they are the same under every strategy."""
        factors = np.ones(len(self.book.aisle))
        if truck.pick_cv > 1e-6:
            rng = Stream.PICK_TIMES.generator(self.site.model.options.seed, replication)
            factors = rng.gamma(truck.pick_cv**-2, truck.pick_cv**2, len(factors))
        return factors.data  # type: ignore[return-value]


class TourJob(Job):
    """One tour: to the depot, round the aisles, and into a bay."""

    kind = Kind.PICKING

    def __init__(
        self, picking: Picking, planned: PlannedTour, truck: int, later: Sequence[PlannedTour] = ()
    ) -> None:
        site = picking.site
        self.picking, self.planned, self.later = picking, planned, later
        self.batch, self.log, self.lines = planned.batch, site.log, len(planned.tour.lines)
        self.truck_number, self.truck = truck, site.model.fleet.trucks[truck]
        self.factors = picking.factors[truck]
        self.start = self.end = site.depot

    def steps_from(self, place: Spot) -> list[Drive | Handling]:
        """Return the tour's steps, as if it finished and sorted all the orders of its batch."""
        _, tour, passes, _ = self.planned
        drives = [*self._approach(place), Drive(tour, passes, self.end, self)]
        return [*drives, self._unloading(len(self.batch.orders))]

    def own_s(self) -> float:
        """Return how long this tour and the batch's later tours should take together."""
        later = (TourJob(self.picking, tour, self.truck_number) for tour in self.later)
        return super().own_s() + sum(job.own_s() for job in later)

    def begin(self, sheet: Timesheet, place: Spot) -> Iterator[Step]:
        env, (batch, tour, passes, _) = self.picking.site.env, self.planned
        self.sheet, self.start_s, self.before_s = sheet, env.now, sheet.totals_s.copy()
        yield from self._approach(place)
        yield Drive(tour, passes, self.end, self)
        yield TakeBay()
        done = []
        for i in tour.lines:
            order = batch.parts[i].order
            batch.to_unload[order] -= 1
            if batch.to_unload[order] == 0:
                done.append(order)
        yield self._unloading(len(done))
        for order in done:
            self.log.done_s[order] = env.now
        self._log_tour(env.now)

    def close(self) -> None:
        self._log_tour(nan)

    def level_of(self, line: int) -> int:
        return self.picking.levels[self.batch.parts[line].line]

    def usual_s(self, line: int) -> float:
        return self.truck.pick_s + self.truck.pick_unit_s * self.batch.parts[line].units

    def pick(self, line: int) -> None:
        sheet, log, batch = self.sheet, self.log, self.batch
        part = batch.parts[line]
        picked_s = sheet.clock_s + self.usual_s(line) * self.factors[part.line]
        sheet.book(PICKING, picked_s)
        left = batch.to_pick[part.line] = batch.to_pick[part.line] - 1
        if picked_s > sheet.to_s + INSTANT_S:
            return
        log.confirmed.fromlist([picked_s, sheet.forklift, part.line, part.units])
        if left == 0:
            log.picked_s[part.line] = picked_s
            log.picks[part.pick.aisle] += picked_s >= sheet.from_s

    def _approach(self, place: Spot) -> list[Drive]:
        """The drive to the depot, if the forklift is elsewhere."""
        if place is self.start:
            return []
        way = self.picking.site.journeys.between(place, self.start)
        return [Drive(way, way.passes, self.start)]

    def _unloading(self, finished_orders: int) -> Handling:
        sort_s = self.picking.site.model.batching.sort_s if len(self.batch.orders) > 1 else 0.0
        return Handling(UNLOADING, self.truck.unload_s + sort_s * finished_orders)

    def _log_tour(self, end_s: float) -> None:
        (batch, tour, _, ending), sheet = self.planned, self.sheet
        totals_s, before_s = sheet.totals_s, self.before_s
        split = len(batch.to_pick) < len(batch.parts)
        self.log.tours.fromlist(
            [
                sheet.forklift,
                batch.number,
                len(batch.orders),
                len({batch.parts[i].line for i in tour.lines} if split else tour.lines),
                tour.load_kg,
                tour.distance_m,
                round(sheet.driven_m, 9),
                self.start_s,
                end_s,
                totals_s[BLOCKED] - before_s[BLOCKED],
                totals_s[QUEUEING] - before_s[QUEUEING],
                load_m3(batch.lines, tour.lines) if self.picking.has_volumes else 0.0,
                ending,
            ]
        )
