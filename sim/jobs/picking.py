"""Picking: orders are planned as a batch, and each of its tours is then a forklift's job."""

from collections.abc import Iterator, Sequence

import numpy as np

from routing.loads import Limits, grams, load_m3, millilitres
from routing.paths.journeys import Spot
from routing.router import Router
from sim.calendar.clock import INSTANT_S
from sim.demand.arrivals import Stream
from sim.demand.orders import OrderBook
from sim.jobs.job import Activity, Job, Step, Turn
from sim.jobs.site import Site
from sim.motion import Drive, Handling
from sim.records.full_tours import Ending, endings, exceeded
from sim.records.log import Trip
from sim.records.timesheet import PICKING, QUEUEING, UNLOADING
from sim.trucks import Kind, TruckType


class Batch:
    """Orders that are picked together, with the plan of their tours.

    `ending` says why the batch holds no more orders.
    """

    def __init__(self, orders: list[int], book: OrderBook, router: Router, ending: Ending) -> None:
        self.orders = orders
        self.number = 0
        """It gets one when it is sent."""
        self.pieces = [piece for order in orders for piece in book.pieces(order, router.limits)]
        self.lines = [piece.pick for piece in self.pieces]
        self.routed = router.route(self.lines, f"order {book.names[orders[0]]}")
        self.endings = endings(
            router.limits, self.lines, self.routed.plan.tours, ending, in_turn=router.in_turn
        )
        self.to_pick: dict[int, int] = {}
        """By line of the book: its pieces still on the rack."""
        self.to_unload = dict.fromkeys(orders, 0)
        """By order: its pieces not yet unloaded."""
        for piece in self.pieces:
            self.to_pick[piece.line] = self.to_pick.get(piece.line, 0) + 1
            self.to_unload[piece.order] += 1


class Picking(Activity):
    """Plans the tours of orders for whichever type of truck gets them."""

    kinds = (Kind.PICKING,)

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        self.book, model, trucks = site.book, site.model, site.model.fleet.trucks
        self.routers = {
            (number, zone): model.router(truck, zone)
            for number, truck in enumerate(trucks)
            for zone in np.unique(site.parts.zone).tolist()
            if Kind.PICKING in truck.does and truck.works_in(zone)
        }
        self.factors = [self._pick_factors(truck, site.replication) for truck in trucks]
        self.times_s = [self._pick_times_s(truck) for truck in trucks]
        self.heights_m = model.heights_m(self.book.aisle, self.book.level).data
        self.has_volumes = any(truck.capacity_m3 for truck in trucks)

    def job(self, request: int, truck: int) -> "TourJob":
        """Plan an order that is picked by itself, and return its first tour."""
        return self.batch([request], Ending.DONE, truck)

    def batch(self, orders: list[int], ending: Ending, truck: int) -> "TourJob":
        """Plan these orders as a batch, and return its first tour. The others are its `later`."""
        batch = Batch(orders, self.book, self.routers[truck, self.site.zone[orders[0]]], ending)
        first = TourJob(self, batch, 0, truck)
        if len(batch.endings) > 1:
            first.later = [TourJob(self, batch, k, truck) for k in range(1, len(batch.endings))]
        return first

    def name(self, request: int) -> str:
        return str(self.book.names[request])

    def send(self, batch: Batch) -> None:
        """Number a batch that is now given out, and count its plan."""
        proofs = self.site.log.proofs
        proofs.add(batch.routed)
        batch.number = proofs.plans
        for order in batch.orders:
            self.site.requests.batch[order] = batch.number

    def _pick_times_s(self, truck: TruckType) -> list[tuple[float, float]]:
        """By the aisle's number: the time of a pick, and that of each unit."""
        model, aisles = self.site.model, np.arange(self.site.model.layout.aisles + 1)
        pick_s = model.in_aisles(aisles, "pick_s", truck.pick_s).tolist()
        unit_s = model.in_aisles(aisles, "pick_unit_s", truck.pick_unit_s).tolist()
        return list(zip(pick_s, unit_s, strict=True))

    def _pick_factors(self, truck: TruckType, replication: int) -> "memoryview[float]":
        """Drawn for each line in advance, so that they are the same under every strategy."""
        factors = np.ones(len(self.book.aisle))
        if truck.pick_cv > 1e-6:
            rng = Stream.PICK_TIMES.generator(self.site.model.options.seed, replication)
            factors = rng.gamma(truck.pick_cv**-2, truck.pick_cv**2, len(factors))[
                self.site.parts.lines
            ]
        return factors.data  # type: ignore[return-value]


class TourJob(Job):
    """One tour of a batch: to its drop, round the aisles, and into a bay."""

    later: Sequence["TourJob"] = ()
    """The batch's further tours, if this is its first."""

    def __init__(self, picking: Picking, batch: Batch, number: int, truck: int) -> None:
        site, first = picking.site, batch.orders[0]
        drop = site.drops[site.zone[first]]
        super().__init__(site, first, truck, Kind.PICKING, drop, drop)
        self.picking, self.batch, self.number = picking, batch, number
        self.tour, self.factors = batch.routed.plan.tours[number], picking.factors[truck]
        self.lines, self.requests = len(self.tour.lines), batch.orders

    def for_truck(self, truck: int) -> "TourJob":
        """Return the same tour as a job for another type of truck."""
        return TourJob(self.picking, self.batch, self.number, truck)

    def fits(self, limits: Limits) -> bool:
        """Whether a truck with these limits has room for the tour."""
        volume_ml = millilitres(load_m3(self.batch.lines, self.tour.lines))
        return not exceeded(limits, (grams(self.tour.load_kg), volume_ml))

    def steps_from(self, place: Spot) -> list[Drive | Handling]:
        """Return the tour's steps, as if it finished and sorted all the orders of its batch."""
        return [*self._drives(place), self._unloading(len(self.batch.orders))]

    def own_s(self) -> float:
        """Return how long this tour and the batch's later tours should take together."""
        return super().own_s() + sum(job.own_s() for job in self.later)

    def steps(self, place: Spot) -> Iterator[Step]:
        batch, bays = self.batch, self.site.traffic.bays[self.end[:2]]
        self._describe(self.trip)
        yield from self._drives(place)
        yield Turn(bays, QUEUEING)
        done = []
        for i in self.tour.lines:
            order = batch.pieces[i].order
            batch.to_unload[order] -= 1
            if batch.to_unload[order] == 0:
                done.append(order)
        yield self._unloading(len(done))
        bays.leave()
        for order in done:
            self.site.pass_on(order)

    def height_m(self, line: int) -> float:
        return self.picking.heights_m[self.batch.pieces[line].line]

    def usual_s(self, line: int) -> float:
        piece = self.batch.pieces[line]
        pick_s, unit_s = self.picking.times_s[self.truck_number][piece.pick.aisle]
        return pick_s + unit_s * piece.units

    def pick(self, line: int) -> None:
        sheet, log, batch = self.sheet, self.site.log, self.batch
        piece = batch.pieces[line]
        picked_s = sheet.clock_s + self.usual_s(line) * self.factors[piece.line]
        sheet.book(PICKING, picked_s)
        left = batch.to_pick[piece.line] = batch.to_pick[piece.line] - 1
        if picked_s > sheet.to_s + INSTANT_S:
            return
        log.confirmed.fromlist([picked_s, sheet.forklift, piece.line, piece.units])
        if left == 0:
            log.picked_s[piece.line] = picked_s
            log.picks[piece.pick.aisle] += picked_s >= sheet.from_s

    def _drives(self, place: Spot) -> list[Drive]:
        """The tour, after the drive to its drop if the forklift is elsewhere."""
        tour = Drive(self.tour, self.batch.routed.passes[self.number], self.end, self)
        if place is self.start:
            return [tour]
        way = self.site.journeys.between(place, self.start)
        return [Drive(way, way.passes, self.start), tour]

    def _unloading(self, finished_orders: int) -> Handling:
        sort_s = self.site.model.batching.sort_s if len(self.batch.orders) > 1 else 0.0
        return Handling(UNLOADING, self.truck.unload_s + sort_s * finished_orders)

    def _describe(self, trip: Trip) -> None:
        """Fill in what the log keeps of a tour. The pieces of a split line count as one line."""
        batch, tour = self.batch, self.tour
        trip.batch, trip.orders = batch.number, len(batch.orders)
        split = len(batch.to_pick) < len(batch.pieces)
        trip.lines = len({batch.pieces[i].line for i in tour.lines}) if split else self.lines
        trip.distance_m, trip.ended_by = tour.distance_m, batch.endings[self.number]
        trip.load_kg = tour.load_kg
        if self.picking.has_volumes:
            trip.load_m3 = load_m3(batch.lines, tour.lines)
