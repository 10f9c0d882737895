"""A forklift's day: when it rests, which job it gets, and when it may go home."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from math import inf

from routing.paths.journeys import Spot
from sim.calendar.clock import INSTANT_S, Process
from sim.calendar.shifts import Pause
from sim.dispatch.backlog import Backlog, Queue
from sim.dispatch.desk import Desk
from sim.dispatch.nearest import Nearest
from sim.dispatch.own_rule import Own
from sim.dispatch.prospects import Choosing, Prospects
from sim.fleet.duty import TruckPool
from sim.fleet.forklift import Forklift
from sim.jobs.job import Job, WayOut
from sim.jobs.picking import TourJob
from sim.jobs.site import Site
from sim.model import Work
from sim.records.timesheet import IDLE, OFF_SHIFT, UNAVAILABLE, Timesheet
from sim.requests import ready_s
from sim.rules import NEAREST, Rule
from sim.trucks import Kind


class Dispatcher:
    """Gives each free forklift its next job, by the scenario's dispatch rule and batching."""

    def __init__(self, site: Site) -> None:
        model, calendar = site.model, site.model.calendar
        self.site, self.env, self.model, self.requests = site, site.env, model, site.requests
        known_s = ready_s(model, Work(site.book, site.work.pallets))
        self.backlog = Backlog(model, site.requests, site.parts, known_s)
        self.prospects = Prospects(site)
        self.choosing = _choosing(model.dispatch.rule, self.prospects)
        self.pools = {truck.name: TruckPool(model, truck) for truck in model.fleet.trucks}
        self.desks = [
            Desk(self.prospects, self.backlog, number, self.pools[truck.name])
            for number, truck in enumerate(model.fleet.trucks)
        ]
        self.hands_over = model.handover or model.packing is not None
        """Whether work passes from one forklift to another, which may stay on for it."""
        self.roll_calls_s = [inf]
        """When any crew's pause is due, the whole line steps out, and the others step back in."""
        self.call_rolls(p for crew in range(len(calendar.crews)) for p in calendar.pauses(crew))
        self.left: deque[tuple[int, list[TourJob]]] = deque()
        """Tours that have no forklift, after the types that may drive them. They go first."""
        self.kept: dict[Forklift, tuple[int, list[int]]] = {}
        """The request that a forklift gets after its downtime, and those it was chosen among."""
        site.on_ready.append(self._offer)
        if model.packing:
            site.on_done.append(self.backlog.forget)

    def employ(self, crew: int, sheet: Timesheet) -> Forklift:
        """Put a new forklift of this crew to work, and return it."""
        desk = self.desks[sheet.truck_number]
        forklift = Forklift(self.site, crew, sheet, desk.pool, self._needs)
        self.prospects.forklifts[desk.truck].append(forklift)
        self.env.process(self._work(forklift, desk))
        return forklift

    def call_rolls(self, pauses: Iterable[Pause]) -> None:
        """Add a roll call for each of these pauses."""
        moments_s = set(self.roll_calls_s)
        for pause in pauses:
            moments_s.add(pause.due_s)
            if self.hands_over:  # Then forklifts stand in line in their overtime too.
                moments_s.update((pause.stay_until_s, pause.latest_s))
        self.roll_calls_s = sorted(moments_s)

    def _work(self, forklift: Forklift, desk: Desk) -> Process[None]:
        """Rest when a pause is due, and otherwise do the next job, until the run ends."""
        duty = forklift.duty
        while True:
            job: Job | None = None
            if duty.pause_is_due(forklift.place):
                yield from self._rest(forklift, desk)
            elif forklift.tours:
                job = forklift.tours.pop()
            elif forklift in self.kept:
                job = self._kept_job(forklift, desk)
            elif forklift.place.lane:
                self.backlog.admit(self.env.now)
                while self._gives_way(forklift):
                    yield self.env.timeout(0)
                job = self._from_the_lane(forklift, desk)
            elif duty.is_over and self._lacks_a_forklift(desk):
                queues = desk.offer.queues  # In overtime no batch is left to fill.
                job = self._left_tour(forklift, desk) or self._new_job(forklift, desk, queues)
            else:
                job = yield from self._wait_in_line(forklift, desk)
            if job:
                for step in forklift.begin(job):
                    yield from forklift.do(step)
                forklift.finish(job)

    def _rest(self, forklift: Forklift, desk: Desk) -> Process[None]:
        """Before a break or time off shift, a forklift gives back any request kept for it.

        If the site has several crews, one that goes home also leaves its further tours to others.
        """
        state, until_s = forklift.duty.begin_pause()
        if state != UNAVAILABLE and forklift in self.kept:
            self._offer(self.kept.pop(forklift)[0])
        if state == OFF_SHIFT:
            if forklift.tours and len(self.model.calendar.crews) > 1:
                self._leave(forklift.tours)
                forklift.tours = []
            desk.present -= 1
            if self.hands_over:  # Others may have stayed on only for this one's work.
                self._wake(doers=-1)
        yield from forklift.rest(state, until_s)
        forklift.get_up()
        if state == OFF_SHIFT:
            desk.present += 1

    def _kept_job(self, forklift: Forklift, desk: Desk) -> Job:
        chosen, waiting = self.kept.pop(forklift)
        self.backlog.add(chosen)
        forklift.lined_up = True
        return self._give(forklift, desk, chosen, waiting)

    def _needs(self, forklift: Forklift) -> bool:
        """Whether there is work for a forklift to stay on for after its shift."""
        desk = self.desks[forklift.sheet.truck_number]
        self.backlog.admit(self.env.now)
        has_work = bool(forklift.tours) or forklift in self.kept
        return has_work or self._lacks_a_forklift(desk) or self._awaits_work(desk)

    def _lacks_a_forklift(self, desk: Desk) -> bool:
        """Whether work waits that nobody is free for."""
        waits = bool(self._left_for(desk)) or any(queue.ranks for queue in desk.offer.queues)
        return waits and not desk.dozing

    def _awaits_work(self, desk: Desk) -> bool:
        """Whether forklifts that are on duty have pallets or orders to hand over to this type.

        Packers wait for orders only if no other packers are on shift.
        """
        if not self.hands_over:
            return False
        calendar = self.model.calendar
        clearing = calendar.finish_backlog and self.env.now + INSTANT_S >= calendar.end_s
        present = sum(1 << other.truck for other in self.desks if other.present or clearing)
        if desk.packs and (to_pack := self.backlog.to_pack):
            relieved = any(own.packs and own.pool.on_shift.at(self.env.now) for own in self.desks)
            if not relieved and any(own and doers & present for doers, own in to_pack.items()):
                return True
        return any(
            moves and doers & present and then >> desk.truck & 1
            for (doers, then), moves in self.backlog.first_legs.items()
        )

    def _from_the_lane(self, forklift: Forklift, desk: Desk) -> Job | None:
        """The next job if it can start at once, and otherwise the way out of the lane."""
        duty, now_s = forklift.duty, self.env.now
        if duty.must_stop():
            return self._way_out(forklift)
        if self.left and (tours := self._left_for(desk)):
            if duty.is_unavailable:
                return self._way_out(forklift, tours[-1].start)
            return self._left_tour(forklift, desk)
        queues = desk.offer.queues if duty.is_over else desk.on_offer(now_s)
        if self.backlog.most_urgent(queues) is None:
            return self._way_out(forklift)
        if duty.is_unavailable:
            return self._before_downtime(forklift, desk, self.backlog.window(queues))
        return self._new_job(forklift, desk, queues)

    def _before_downtime(self, forklift: Forklift, desk: Desk, waiting: list[int]) -> Job:
        """A job that starts in the forklift's lane goes first. Otherwise it drives out to pause.

        That must be no detour. So where its way on depends on its next job, the job is chosen now
        and kept for it.
        """
        journeys, place = self.site.journeys, forklift.place
        starts = {request: self.prospects.start(request, desk.truck) for request in waiting}
        here = [request for request in waiting if journeys.stays_in_lane(place, starts[request])]
        all_alike = place.lane is not None and journeys.has_one_way_on(place.lane)
        if all_alike and not here:
            return self._way_out(forklift)
        if (chosen := self._choose(forklift, waiting)) in here:
            return self._give(forklift, desk, chosen, waiting)
        if not all_alike:
            self.backlog.take(chosen)
            self.kept[forklift] = chosen, waiting
        return self._way_out(forklift, starts[chosen])

    def _way_out(self, forklift: Forklift, towards: Spot | None = None) -> Job:
        return WayOut(forklift.last, self.site.journeys.way_out(forklift.place, towards))

    def _wait_in_line(self, forklift: Forklift, desk: Desk) -> Process[Job | None]:
        """A new job or a tour that was `left`; none if a roll call comes first."""
        env, backlog, job = self.env, self.backlog, None
        until_s = self.roll_calls_s[bisect_right(self.roll_calls_s, env.now + INSTANT_S)]
        desk.line.append(forklift)
        if turn := desk.gate.enter():
            yield turn
        while (now_s := env.now) < until_s and not (self.left and self._left_for(desk)):
            backlog.admit(now_s)
            if (leave_s := desk.ready_s()) > now_s:
                if forklift.duty.is_over and not self._awaits_work(desk):
                    break
                desk.dozing = env.until(min(leave_s, backlog.next_s, until_s))
                yield from desk.dozing
                desk.dozing = ()
            elif len(self.desks) > 1 and self._gives_way(forklift):
                yield env.timeout(0)
            else:
                forklift.sheet.book(IDLE, now_s)
                job = self._new_job(forklift, desk, desk.on_offer(now_s))
                break
        desk.line.popleft()
        desk.gate.leave()
        if job:
            return job
        forklift.sheet.book(IDLE, now_s)
        return None if forklift.duty.is_over else self._left_tour(forklift, desk)

    def _gives_way(self, forklift: Forklift) -> bool:
        """Whether a forklift that has been free for longer is about to take a job."""
        for desk in self.desks:
            senior = desk.line and desk.line[0].seniority < forklift.seniority
            if senior and desk.ready_s() <= self.env.now:
                desk.wake()
                return True
        return False

    def _new_job(self, forklift: Forklift, desk: Desk, queues: list[Queue]) -> Job:
        waiting = self.backlog.window(queues)
        chosen = self._choose(forklift, waiting) if self.choosing else waiting[0]
        return self._give(forklift, desk, chosen, waiting)

    def _choose(self, forklift: Forklift, waiting: list[int]) -> int:
        """A rule has no say in packing, where the most urgent order always goes first."""
        kind = self.requests.kind
        if not self.choosing or kind[waiting[0]] == Kind.PACKING:
            return waiting[0]
        if self.model.packing:
            waiting = [request for request in waiting if kind[request] != Kind.PACKING]
        return self.choosing.choose(forklift, waiting)

    def _give(self, forklift: Forklift, desk: Desk, chosen: int, waiting: list[int]) -> Job:
        """Take the request that the rule chose among these from the backlog, and make its job."""
        if chosen < self.requests.orders:
            job: Job = self._first_tour(forklift, desk, chosen)
        else:
            self.backlog.take(chosen)
            job = self.prospects.take(chosen, desk.truck)
        self.requests.give(job.requests, forklift.sheet.forklift, self.env.now)
        if self.choosing:
            self.choosing.given(waiting, job)
        return job

    def _first_tour(self, forklift: Forklift, desk: Desk, chosen: int) -> TourJob:
        """Make a batch for the chosen order, and see to any further tours that it takes."""
        batcher, queues = desk.batchers[self.site.zone[chosen]]
        orders, ending = batcher.next_batch(chosen, queues, forklift)
        job = self.prospects.take_batch(orders, ending, desk.truck)
        self.prospects.picking.send(job.batch)
        if self.model.dispatch.share_tours:
            for tour in job.later:
                self._leave([tour])
        else:
            forklift.tours = list(reversed(job.later))
        return job

    def _leave(self, tours: list[TourJob]) -> None:
        """Leave these tours for the next free forklift that may drive them all."""
        doers = sum(
            1 << desk.truck for desk in self.desks if all(tour.fits(desk.limits) for tour in tours)
        )
        for order in tours[0].requests:
            doers &= self.requests.doers[order]
        self.left.append((doers, tours))
        self._wake(doers)

    def _offer(self, request: int) -> None:
        self.backlog.add(request)
        self._wake(self.requests.doers[request])

    def _wake(self, doers: int) -> None:
        for desk in self.desks:
            if doers >> desk.truck & 1:
                desk.wake()

    def _left_for(self, desk: Desk) -> list[TourJob]:
        return next((tours for doers, tours in self.left if doers >> desk.truck & 1), [])

    def _left_tour(self, forklift: Forklift, desk: Desk) -> Job | None:
        for k, (doers, tours) in enumerate(self.left):
            if doers >> desk.truck & 1:
                del self.left[k]
                forklift.tours = [tour.for_truck(desk.truck) for tour in tours]
                return forklift.tours.pop()
        return None


def _choosing(rule: Rule, prospects: Prospects) -> Choosing | None:
    """None for a rule that always takes the most urgent job."""
    if rule.build:
        return Own(prospects, rule.name, rule.build())
    return Nearest(prospects) if rule == NEAREST else None
