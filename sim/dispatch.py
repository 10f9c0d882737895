"""Which job a free forklift gets, and when."""

from bisect import bisect_right
from collections import deque
from math import inf
from typing import Protocol

import simpy

from sim.backlog import Backlog
from sim.batching import Batcher
from sim.clock import INSTANT_S, Process, at
from sim.duty import Duty
from sim.gate import Gate
from sim.jobs import Jobs
from sim.picking import Picking, PlannedTour, TourJob
from sim.site import Site
from sim.timesheet import IDLE, Timesheet
from sim.trips import Job


class Asking(Protocol):
    """What the dispatcher needs to know of a forklift."""

    sheet: Timesheet
    duty: Duty
    tours: list[PlannedTour]
    free_since_s: float


class Desk:
    """The free forklifts of one type line up here, and the first of them waits for work."""

    def __init__(self, site: Site, backlog: Backlog, truck: int) -> None:
        self.truck, self.queues = truck, backlog.queues_for(truck)
        self.batcher = Batcher(site.model, site.book, site.model.fleet.trucks[truck])
        self.gate = Gate(site.env, room=1)
        self.line: deque[Asking] = deque()
        self.dozing: simpy.Process | None = None
        """The first in line, while it waits for work."""

    def wake(self) -> None:
        if self.dozing is not None:
            self.dozing.interrupt()
            self.dozing = None


class Dispatcher:
    def __init__(self, site: Site, replication: int) -> None:
        model, calendar = site.model, site.model.calendar
        self.env, self.model, self.rule = site.env, model, model.dispatch.rule
        self.backlog = Backlog(Jobs.of(model, site.book), site.book, self.rule)
        self.picking = Picking(site, replication)
        self.desks = [Desk(site, self.backlog, truck) for truck in range(len(model.fleet.trucks))]
        pauses = (calendar.pauses(crew) for crew in range(len(calendar.crews)))
        self.roll_calls_s = sorted({inf, *(pause.due_s for some in pauses for pause in some)})
        """When any crew's pause is due, the whole line steps out, and the others step back in."""
        self.left: deque[tuple[int, list[PlannedTour]]] = deque()
        """Tours that have no forklift, after the types that may drive them. They go first."""

    def next_job(self, forklift: Asking) -> Process[Job | None]:
        """None means that the forklift should see whether a pause is due, and ask again."""
        desk, duty = self.desks[forklift.sheet.truck_number], forklift.duty
        if forklift.tours:
            return TourJob(self.picking, forklift.tours.pop(), forklift.sheet)
        if duty.is_over:  # In overtime it waits for nothing, not even for a batch to fill.
            return self._left_tour(forklift, desk) or self._new_job(forklift, desk)
        job = yield from self._wait_in_line(forklift, desk)
        return job or (None if duty.is_over else self._left_tour(forklift, desk))

    def needs(self, forklift: Asking) -> bool:
        """Whether it has tours in hand, or work waits that it may do and nobody is free for."""
        desk = self.desks[forklift.sheet.truck_number]
        self.backlog.admit(self.env.now)
        waits = self._is_left(desk) or any(queue.ranks for queue in desk.queues)
        return bool(forklift.tours) or (waits and desk.dozing is None)

    def going_home(self, forklift: Asking) -> None:
        """Where another crew follows, it gets the tours that this forklift has not begun."""
        if forklift.tours and len(self.model.calendar.crews) > 1:
            self._leave(forklift.tours)
            forklift.tours = []

    def _wait_in_line(self, forklift: Asking, desk: Desk) -> Process[Job | None]:
        """A new job; none if a roll call comes first, or if tours are `left`."""
        env, backlog, job = self.env, self.backlog, None
        until_s = self.roll_calls_s[bisect_right(self.roll_calls_s, env.now + INSTANT_S)]
        desk.line.append(forklift)
        if turn := desk.gate.enter():
            yield turn
        while (now_s := env.now) < until_s and not (self.left and self._is_left(desk)):
            backlog.admit(now_s)
            ready_s = desk.batcher.ready_s(desk.queues)
            if ready_s > now_s:
                desk.dozing = env.active_process
                try:
                    yield at(env, min(ready_s, backlog.next_arrival_s, until_s))
                except simpy.Interrupt:
                    continue
                desk.dozing = None
            elif len(self.desks) > 1 and self._gives_way(forklift):
                yield env.timeout(0)
            else:
                forklift.sheet.book(IDLE, now_s)
                job = self._new_job(forklift, desk)
                break
        forklift.sheet.book(IDLE, env.now)
        desk.line.popleft()
        desk.gate.leave()
        return job

    def _gives_way(self, forklift: Asking) -> bool:
        """Whether a forklift that has been free for longer is about to take a job."""
        mine = (forklift.free_since_s, forklift.sheet.forklift)
        for desk in self.desks:
            first = desk.line[0] if desk.line else forklift
            senior = (first.free_since_s, first.sheet.forklift) < mine
            if senior and desk.batcher.ready_s(desk.queues) <= self.env.now:
                desk.wake()
                return True
        return False

    def _new_job(self, forklift: Asking, desk: Desk) -> Job:
        backlog, offered = self.backlog, list[int]()
        chosen = self.rule.choose(backlog.offer(desk.queues, offered))
        backlog.settle(offered, [chosen])
        orders, ending = desk.batcher.around(chosen, backlog, desk.queues)
        first, *others = self.picking.plan(orders, ending, forklift.sheet)
        if self.model.dispatch.share_tours:
            for tour in others:
                self._leave([tour])
        else:
            forklift.tours = others[::-1]
        return TourJob(self.picking, first, forklift.sheet)

    def _leave(self, tours: list[PlannedTour]) -> None:
        """Leave these planned tours for the next free forklift that may drive them all."""
        doers = sum(
            1 << desk.truck
            for desk in self.desks
            if all(self.picking.can_carry(desk.truck, tour) for tour in tours)
        )
        for order in tours[0].batch.orders:
            doers &= int(self.backlog.jobs.doers[order])
        self.left.append((doers, tours))
        for desk in self.desks:
            if doers >> desk.truck & 1:
                desk.wake()

    def _is_left(self, desk: Desk) -> bool:
        return any(doers >> desk.truck & 1 for doers, _ in self.left)

    def _left_tour(self, forklift: Asking, desk: Desk) -> Job | None:
        for k, (doers, tours) in enumerate(self.left):
            if doers >> desk.truck & 1:
                del self.left[k]
                forklift.tours = tours
                return TourJob(self.picking, tours.pop(), forklift.sheet)
        return None
