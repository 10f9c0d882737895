"""One forklift's day."""

from math import inf, nan

import simpy

from routing.check import Pass
from routing.plans import Tour
from sim.clock import INSTANT_S, Process, at
from sim.orders import Part
from sim.site import Site
from sim.timesheet import (
    BLOCKED,
    DRIVING,
    IDLE,
    LIFTING,
    OFF_SHIFT,
    ON_BREAK,
    PICKING,
    QUEUEING,
    UNLOADING,
    Timesheet,
)


class Batch:
    """The orders that one forklift has in hand."""

    def __init__(self, site: Site, orders: list[int]) -> None:
        site.log.batches += 1
        self.number, self.orders = site.log.batches, orders
        self.parts = [part for order in orders for part in site.book.parts(order, site.capacity_g)]
        self.to_pick: dict[int, int] = {}
        """By line of the book: its parts still on the rack."""
        self.to_unload = dict.fromkeys(orders, 0)
        """By order: its parts not yet unloaded."""
        for part in self.parts:
            self.to_pick[part.line] = self.to_pick.get(part.line, 0) + 1
            self.to_unload[part.order] += 1


class Forklift:
    """It never waits while it holds an aisle or a bay, so no deadlock is possible."""

    def __init__(self, site: Site, number: int, sheet: Timesheet) -> None:
        self.site, self.number, self.sheet = site, number, sheet
        self.env, self.log, self.fleet = site.env, site.log, site.model.fleet
        self.pauses = site.model.calendar.pauses()
        self.pause = next(self.pauses)
        self.waiting = IDLE
        """The state that time not yet booked belongs to."""
        self.under_way: tuple[Batch, Tour, float, list[float]] | None = None

    def work(self) -> Process[None]:
        while True:
            if self.pause_is_due():
                yield from self.rest()
            self.waiting = IDLE
            orders = yield from self.site.dispatcher.next_batch(until_s=self.pause.due_s)
            self.sheet.book(IDLE, self.env.now)
            if orders:
                yield from self.serve(Batch(self.site, orders))
            elif self.env.now >= self.site.model.calendar.end_s:
                self.waiting = OFF_SHIFT
                return

    def pause_is_due(self) -> bool:
        return self.env.now + INSTANT_S >= self.pause.due_s

    def rest(self) -> Process[None]:
        """Pauses are taken at the depot. A break that starts late is still taken in full."""
        while self.pause_is_due():
            until_s = min(self.env.now + self.pause.length_s, self.pause.latest_s)
            over = at(self.env, until_s) if until_s < inf else self.env.event()
            yield from self.wait(ON_BREAK if self.pause.is_break else OFF_SHIFT, over)
            self.pause = next(self.pauses)

    def serve(self, batch: Batch) -> Process[None]:
        for order in batch.orders:
            self.log.start_s[order] = self.env.now
            self.log.forklift[order], self.log.batch[order] = self.number, batch.number
        label = f"order {self.site.book.names[batch.orders[0]]}"
        routed = self.site.router.route([part.pick for part in batch.parts], label)
        self.log.proofs.add(routed)
        for tour, passes in zip(routed.plan.tours, routed.passes, strict=True):
            if self.pause_is_due():
                yield from self.rest()
            self.under_way = (batch, tour, self.env.now, self.sheet.totals_s.copy())
            self.sheet.set_off(tour)
            yield from self.drive(batch, passes)
            yield from self.unload(batch, tour)
            self._log_tour(self.env.now)

    def drive(self, batch: Batch, passes: list[Pass]) -> Process[None]:
        """Along the cross aisle to each mouth, then through the aisle once it is free."""
        sheet = self.sheet
        for stay in passes:
            sheet.drive_to(stay.enter_m)
            sheet.aisle = stay.aisle
            if (aisle := self.site.aisles.get(stay.aisle)) is None:
                self._work_aisle(batch, stay)
            else:
                yield at(self.env, sheet.clock_s)
                if turn := aisle.enter():
                    yield from self.wait(BLOCKED, turn)
                self._work_aisle(batch, stay)
                yield at(self.env, sheet.clock_s)
                aisle.leave()
            sheet.aisle = 0

    def unload(self, batch: Batch, tour: Tour) -> Process[None]:
        """Back to the depot and into a bay. The orders of a shared batch are sorted there."""
        sheet, done = self.sheet, []
        sheet.drive_to(tour.distance_m)
        yield at(self.env, sheet.clock_s)
        if turn := self.site.bays.enter():
            yield from self.wait(QUEUEING, turn)
        for i in tour.lines:
            order = batch.parts[i].order
            batch.to_unload[order] -= 1
            if batch.to_unload[order] == 0:
                done.append(order)
        sort_s = self.site.model.batching.sort_s * len(done) if len(batch.orders) > 1 else 0.0
        sheet.book(UNLOADING, sheet.clock_s + self.fleet.unload_s + sort_s)
        yield at(self.env, sheet.clock_s)
        self.site.bays.leave()
        for order in done:
            self.log.done_s[order] = self.env.now

    def wait(self, state: int, event: simpy.Event) -> Process[None]:
        self.waiting = state
        yield event
        self._book_wait(self.env.now)

    def close(self, end_s: float) -> None:
        """Book the rest of the run, and the tour under way as far as it got."""
        self._book_wait(end_s)
        if self.under_way:
            self._log_tour(nan)

    def _work_aisle(self, batch: Batch, stay: Pass) -> None:
        sheet, entered_s = self.sheet, self.sheet.clock_s
        for along_m, i in stay.picks:
            sheet.drive_to(along_m)
            self._pick(batch, batch.parts[i])
        sheet.drive_to(stay.leave_m)
        self.log.passes[stay.aisle] += sheet.from_s <= entered_s < sheet.to_s
        self.log.occupied_s[stay.aisle] += sheet.counted_s(entered_s, sheet.clock_s)

    def _pick(self, batch: Batch, part: Part) -> None:
        sheet, line = self.sheet, part.line
        if lift_s := self.site.lift_s[line]:
            sheet.book(LIFTING, sheet.clock_s + lift_s)
        pick_s = self.fleet.pick_s + self.fleet.pick_unit_s * part.units
        sheet.book(PICKING, sheet.clock_s + pick_s * self.site.pick_factors[line])
        batch.to_pick[line] -= 1
        if batch.to_pick[line] == 0 and sheet.clock_s <= sheet.to_s + INSTANT_S:
            self.log.picked_s[line] = sheet.clock_s
            self.log.picks[part.pick.aisle] += sheet.clock_s >= sheet.from_s

    def _book_wait(self, until_s: float) -> None:
        sheet = self.sheet
        if self.waiting == BLOCKED:
            self.log.blocked_s[sheet.aisle] += sheet.counted_s(sheet.clock_s, until_s)
        sheet.book(self.waiting, until_s)

    def _log_tour(self, end_s: float) -> None:
        assert self.under_way is not None
        (batch, tour, start_s, before_s), self.under_way = self.under_way, None
        totals_s = self.sheet.totals_s
        driven_m = (totals_s[DRIVING] - before_s[DRIVING]) * self.fleet.speed_m_s
        if self.sheet.from_s <= start_s <= end_s:  # All of it counts, and this is exact.
            driven_m = tour.distance_m
        lines = len({batch.parts[i].line for i in tour.lines})
        counts = (self.number, batch.number, len(batch.orders), lines)
        waits_s = (totals_s[BLOCKED] - before_s[BLOCKED], totals_s[QUEUEING] - before_s[QUEUEING])
        self.log.tours.extend(
            (*counts, tour.load_kg, tour.distance_m, driven_m, start_s, end_s, *waits_s)
        )
