"""Driving one tour: through the aisles, lifting and picking, and into a bay."""

from math import nan

import simpy

from routing.check import Pass
from routing.loads import load_m3
from routing.plans import Tour
from sim.clock import INSTANT_S, Process, at
from sim.endings import Ending
from sim.orders import Part
from sim.site import Site
from sim.timesheet import (
    BLOCKED,
    DRIVING,
    ENTERING,
    IDLE,
    LIFTING,
    PICKING,
    QUEUEING,
    UNLOADING,
    Timesheet,
)
from sim.trips import Batch


class Truck:
    """It holds one lane or one bay at most, and never waits while it does.

    It leaves a lane before it asks for the next, also where it drives straight on, and it waits
    on a cross aisle, which has room for all. A dead end is entered and left in one pass. So
    whoever holds a lane leaves it after a finite time, and no deadlock is possible.
    """

    def __init__(self, site: Site, number: int, sheet: Timesheet) -> None:
        self.site, self.number, self.sheet = site, number, sheet
        self.env, self.log, self.fleet = site.env, site.log, site.model.picker
        self.waiting = IDLE
        """The state that time not yet booked belongs to."""
        self.under_way: tuple[Batch, Tour, Ending, float, list[float]] | None = None

    def tour(self, batch: Batch, tour: Tour, passes: list[Pass], ending: Ending) -> Process[float]:
        """Returns how long it took."""
        env, sheet, lanes, start_s = self.env, self.sheet, self.site.lanes, self.env.now
        self.waiting = IDLE
        self.under_way = (batch, tour, ending, start_s, sheet.totals_s.copy())
        sheet.set_off(tour)
        for stay in passes:
            sheet.drive_to(stay.enter_m)
            sheet.aisle = stay.aisle
            if (lane := lanes.get(stay.lane)) is None:
                self._work_aisle(batch, stay)
            else:
                yield at(env, sheet.clock_s)
                if turn := lane.enter():
                    yield from self.wait(BLOCKED, turn)
                self._work_aisle(batch, stay)
                yield at(env, sheet.clock_s)
                lane.leave()
            sheet.aisle = 0
        yield from self.unload(batch, tour)
        self._log_tour(env.now)
        return env.now - start_s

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
        sheet, entered_s, lift_s = self.sheet, self.sheet.clock_s, self.site.lift_s
        if stay.turned_in and (entry_s := self.fleet.aisle_entry_s):
            sheet.book(ENTERING, entered_s + entry_s)
        if self.fleet.lift_while_driving:
            # Heights count in seconds of lifting one way. The forks are down at both ends.
            height_s = 0.0
            for along_m, i in stay.picks:
                part = batch.parts[i]
                self._drive_lifting(along_m, abs(lift_s[part.line] / 2 - height_s))
                self._pick(batch, part)
                height_s = lift_s[part.line] / 2
            self._drive_lifting(stay.leave_m, height_s)
        else:
            for along_m, i in stay.picks:
                sheet.drive_to(along_m)
                part = batch.parts[i]
                if up_and_down_s := lift_s[part.line]:
                    sheet.book(LIFTING, sheet.clock_s + up_and_down_s)
                self._pick(batch, part)
            sheet.drive_to(stay.leave_m)
        log = self.log
        if sheet.from_s <= entered_s and sheet.clock_s < sheet.to_s:
            log.passes[stay.aisle] += stay.turned_in
            log.occupied_s[stay.lane] += sheet.clock_s - entered_s
        elif sheet.clock_s >= sheet.from_s:
            log.passes[stay.aisle] += stay.turned_in and sheet.from_s <= entered_s < sheet.to_s
            log.occupied_s[stay.lane] += sheet.counted_s(entered_s, sheet.clock_s)

    def _drive_lifting(self, along_m: float, lift_s: float) -> None:
        """The leg takes the longer of the two; only the time beyond the driving is lifting."""
        lifted_s = self.sheet.clock_s + lift_s
        self.sheet.drive_to(along_m)
        self.sheet.book(LIFTING, lifted_s)

    def _pick(self, batch: Batch, part: Part) -> None:
        sheet, log, fleet, line = self.sheet, self.log, self.fleet, part.line
        pick_s = fleet.pick_s + fleet.pick_unit_s * part.units
        picked_s = sheet.clock_s + pick_s * self.site.pick_factors[line]
        sheet.book(PICKING, picked_s)
        left = batch.to_pick[line] = batch.to_pick[line] - 1
        if picked_s > sheet.to_s + INSTANT_S:
            return
        log.confirmed.fromlist([picked_s, self.number, line, part.units])
        if left == 0:
            log.picked_s[line] = picked_s
            log.picks[part.pick.aisle] += picked_s >= sheet.from_s

    def _book_wait(self, until_s: float) -> None:
        sheet = self.sheet
        if self.waiting == BLOCKED:
            self.log.blocked_s[sheet.aisle] += sheet.counted_s(sheet.clock_s, until_s)
        sheet.book(self.waiting, until_s)

    def _log_tour(self, end_s: float) -> None:
        assert self.under_way is not None
        (batch, tour, ending, start_s, before_s), self.under_way = self.under_way, None
        sheet, totals_s = self.sheet, self.sheet.totals_s
        driven_m = (totals_s[DRIVING] - before_s[DRIVING]) * self.fleet.speed_m_s
        if sheet.from_s <= start_s <= end_s <= sheet.to_s + INSTANT_S:
            driven_m = tour.distance_m  # All of it counts, and this is exact.
        split = len(batch.to_pick) < len(batch.parts)
        lines = len({batch.parts[i].line for i in tour.lines} if split else tour.lines)
        blocked_s = totals_s[BLOCKED] - before_s[BLOCKED]
        queueing_s = totals_s[QUEUEING] - before_s[QUEUEING]
        volume_m3 = load_m3(batch.lines, tour.lines) if self.fleet.capacity_m3 else 0.0
        self.log.tours.fromlist(
            [
                self.number,
                batch.number,
                len(batch.orders),
                lines,
                tour.load_kg,
                tour.distance_m,
                driven_m,
                start_s,
                end_s,
                blocked_s,
                queueing_s,
                volume_m3,
                ending,
            ]
        )
