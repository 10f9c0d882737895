"""Picking: orders are planned as a batch, and each of its tours is then a forklift's job."""

from collections.abc import Iterator
from math import nan
from typing import NamedTuple

import numpy as np

from routing.drive import Pass
from routing.journeys import Spot
from routing.loads import load_m3, millilitres
from routing.plans import Tour, grams
from routing.router import Router
from sim.arrivals import Stream
from sim.clock import INSTANT_S
from sim.endings import Ending, endings
from sim.orders import OrderBook
from sim.site import Site
from sim.timesheet import BLOCKED, DRIVING, PICKING, QUEUEING, UNLOADING, Timesheet
from sim.trips import Drive, Handling, Step, TakeBay
from sim.trucks import Kind, TruckType


class Batch:
    """The orders that were planned together. `ending` says why they are not more."""

    def __init__(
        self, number: int, orders: list[int], book: OrderBook, router: Router, ending: Ending
    ) -> None:
        self.number, self.orders = number, orders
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

    def plan(self, orders: list[int], ending: Ending, sheet: Timesheet) -> list[PlannedTour]:
        """The tours of these orders, which the forklift with this sheet now sets off for."""
        log = self.site.log
        log.batches += 1
        batch = Batch(log.batches, orders, self.book, self.routers[sheet.truck_number], ending)
        for order in orders:
            log.start_s[order] = self.site.env.now
            log.forklift[order], log.batch[order] = sheet.forklift, batch.number
        log.proofs.add(routed := batch.routed)
        each = zip(routed.plan.tours, routed.passes, batch.endings, strict=True)
        return [PlannedTour(batch, *tour) for tour in each]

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


class TourJob:
    """One tour in a forklift's hands: to the depot, round the aisles, and into a bay."""

    kind = Kind.PICKING

    def __init__(self, picking: Picking, planned: PlannedTour, sheet: Timesheet) -> None:
        self.picking, self.planned, self.sheet = picking, planned, sheet
        self.batch, self.log = planned.batch, picking.site.log
        self.factors = picking.factors[sheet.truck_number]
        self.start_s, self.before_s = picking.site.env.now, sheet.totals_s.copy()
        self.approach_m = 0.0

    def trip_from(self, place: Spot) -> Iterator[Step]:
        site, (batch, tour, passes, _) = self.picking.site, self.planned
        if place is not site.depot:
            way = site.journeys.between(place, site.depot)
            self.approach_m = way.distance_m
            yield Drive(way, way.passes, site.depot)
        yield Drive(tour, passes, site.depot, self)
        yield TakeBay()
        done = []
        for i in tour.lines:
            order = batch.parts[i].order
            batch.to_unload[order] -= 1
            if batch.to_unload[order] == 0:
                done.append(order)
        sort_s = site.model.batching.sort_s * len(done) if len(batch.orders) > 1 else 0.0
        yield Handling(UNLOADING, self.sheet.truck.unload_s + sort_s)
        for order in done:
            self.log.done_s[order] = site.env.now
        self._log_tour(site.env.now)

    def close(self) -> None:
        self._log_tour(nan)

    def level_of(self, line: int) -> int:
        return self.picking.levels[self.batch.parts[line].line]

    def pick(self, line: int) -> None:
        sheet, log, batch = self.sheet, self.log, self.batch
        part, truck = batch.parts[line], sheet.truck
        pick_s = truck.pick_s + truck.pick_unit_s * part.units
        picked_s = sheet.clock_s + pick_s * self.factors[part.line]
        sheet.book(PICKING, picked_s)
        left = batch.to_pick[part.line] = batch.to_pick[part.line] - 1
        if picked_s > sheet.to_s + INSTANT_S:
            return
        log.confirmed.fromlist([picked_s, sheet.forklift, part.line, part.units])
        if left == 0:
            log.picked_s[part.line] = picked_s
            log.picks[part.pick.aisle] += picked_s >= sheet.from_s

    def _log_tour(self, end_s: float) -> None:
        (batch, tour, _, ending), sheet = self.planned, self.sheet
        totals_s, before_s = sheet.totals_s, self.before_s
        driven_m = (totals_s[DRIVING] - before_s[DRIVING]) * sheet.speed_m_s
        if sheet.from_s <= self.start_s <= end_s <= sheet.to_s + INSTANT_S:
            driven_m = self.approach_m + tour.distance_m  # All of it counts, and this is exact.
        split = len(batch.to_pick) < len(batch.parts)
        self.log.tours.fromlist(
            [
                sheet.forklift,
                batch.number,
                len(batch.orders),
                len({batch.parts[i].line for i in tour.lines} if split else tour.lines),
                tour.load_kg,
                tour.distance_m,
                driven_m,
                self.start_s,
                end_s,
                totals_s[BLOCKED] - before_s[BLOCKED],
                totals_s[QUEUEING] - before_s[QUEUEING],
                load_m3(batch.lines, tour.lines) if self.picking.has_volumes else 0.0,
                ending,
            ]
        )
