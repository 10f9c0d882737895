"""One forklift's day: when it works, on what, and when it rests."""

from math import inf

from sim.calendar import Pause
from sim.clock import INSTANT_S, Process, at
from sim.site import Site
from sim.timesheet import IDLE, OFF_SHIFT, ON_BREAK, UNAVAILABLE, Timesheet
from sim.trips import Batch, Trip
from sim.truck import Truck


class Forklift:
    """A place in a crew. Its `truck` drives the tours."""

    def __init__(self, site: Site, number: int, crew: int, sheet: Timesheet) -> None:
        model = site.model
        self.site, self.number, self.sheet = site, number, sheet
        self.env, self.dispatcher = site.env, site.dispatcher
        self.truck = Truck(site, number, sheet)
        self.pauses = model.calendar.pauses(crew)
        self.pause = next(self.pauses)
        self.trips: list[Trip] = []
        """The tours in hand, the next one last."""
        self.downtime = 1 / model.picker.availability - 1
        self.ready_s = 0.0
        """Until then it is unavailable."""

    def work(self) -> Process[None]:
        env = self.env
        while True:
            now_s = env.now + INSTANT_S
            if now_s < self.ready_s and now_s < (home_s := self._home_s()):
                yield from self.truck.wait(UNAVAILABLE, at(env, min(self.ready_s, home_s)))
                continue
            if now_s < self.pause.due_s:
                if not self.trips:
                    self.truck.waiting = IDLE
                    orders = yield from self.dispatcher.next_batch()
                    self.sheet.book(IDLE, env.now)
                    if not orders and env.now + INSTANT_S >= self.pause.due_s:
                        continue
                    self._take(orders)
            elif now_s >= self._stay_until_s():
                yield from self.rest()
                continue
            elif not self.trips:
                self._take([] if self.dispatcher.left else self.dispatcher.take())
            if self.trips:
                taken_s = yield from self.truck.tour(*self.trips.pop())
                self.ready_s = self.sheet.clock_s + taken_s * self.downtime

    def rest(self) -> Process[None]:
        """Pauses are taken at the depot. A break that starts late is still taken in full."""
        pause, now_s = self.pause, self.env.now
        if not pause.is_break:
            self._log_overtime(pause, now_s)
            self.site.staying.discard(self.number)
            if self.trips and len(self.site.model.calendar.crews) > 1:
                self.dispatcher.leave(self.trips)
                self.trips = []
        until_s = min(now_s + pause.length_s, pause.latest_s)
        over = at(self.env, until_s) if until_s < inf else self.env.event()
        yield from self.truck.wait(ON_BREAK if pause.is_break else OFF_SHIFT, over)
        self.pause = next(self.pauses)

    def close(self, end_s: float) -> None:
        """Book the rest of the run."""
        if self.truck.waiting != OFF_SHIFT:
            for pause in (self.pause, *self.pauses):
                self._log_overtime(pause, end_s)
        self.truck.close(end_s)

    def _take(self, orders: list[int]) -> None:
        """Plan these orders' tours; with no orders, take any tours that were left."""
        site, log = self.site, self.site.log
        if not orders:
            self.trips = self.dispatcher.left.popleft() if self.dispatcher.left else []
            return
        log.batches += 1
        batch = Batch(log.batches, orders, site.book, site.router, self.dispatcher.ending)
        for order in orders:
            log.start_s[order] = self.env.now
            log.forklift[order], log.batch[order] = self.number, batch.number
        log.proofs.add(batch.routed)
        trips = batch.trips()
        if site.model.dispatch.share_tours:
            for trip in trips[1:]:
                self.dispatcher.leave([trip])
            del trips[1:]
        self.trips = trips[::-1]

    def _home_s(self) -> float:
        """When it goes off shift, as things stand."""
        if self.pause.is_break:
            return self.pause.latest_s
        on_shift = self.env.now + INSTANT_S < self.pause.due_s
        return self.pause.due_s if on_shift else self._stay_until_s()

    def _stay_until_s(self) -> float:
        """How long the pause that is due may be put off: only while work waits, and a truck."""
        pause, calendar, now_s = self.pause, self.site.model.calendar, self.env.now + INSTANT_S
        clearing = calendar.finish_backlog and pause.latest_s == inf and now_s >= calendar.end_s
        until_s = inf if clearing else pause.stay_until_s
        if now_s >= until_s or not (self.trips or self.dispatcher.needs_help()):
            return 0.0
        return until_s if clearing or self.site.keep_truck(self.number) else 0.0

    def _log_overtime(self, pause: Pause, left_s: float) -> None:
        until_s = min(left_s, pause.latest_s)
        if not pause.is_break and until_s > pause.due_s + 2 * INSTANT_S:
            self.site.log.overtime.extend((pause.due_s, until_s, 0))
