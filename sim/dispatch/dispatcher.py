"""Which job a free forklift gets, and when."""

from bisect import bisect_right
from collections import deque
from collections.abc import Iterable
from math import inf

import simpy

from sim.calendar.clock import INSTANT_S, Process, at
from sim.calendar.shifts import Pause
from sim.dispatch.backlog import Backlog, Queue
from sim.dispatch.batching import Batcher, TimelyBatcher
from sim.dispatch.nearest import Nearest
from sim.dispatch.own_rule import Own
from sim.dispatch.prospects import Asking, Choosing, Prospects
from sim.jobs.job import Job
from sim.jobs.pallets import PalletWork
from sim.jobs.picking import Picking, PlannedTour, TourJob
from sim.jobs.site import Site
from sim.records.timesheet import IDLE
from sim.requests import Jobs
from sim.rules import NEAREST, Rule
from sim.traffic.gates import Gate


class Desk:
    """The free forklifts of one type line up here, and the first of them waits for work."""

    def __init__(self, prospects: Prospects, backlog: Backlog, truck: int) -> None:
        site = prospects.site
        self.truck, self.queues = truck, backlog.queues_for(truck)
        self.order_queues = [queue for queue in self.queues if queue.of_orders]
        self.pallet_queues = [queue for queue in self.queues if not queue.of_orders]
        self.present = sum(site.model.staffing_of(truck))
        """The forklifts of this type that have not gone off shift."""
        self.batcher = (
            TimelyBatcher(prospects, backlog, truck)
            if site.model.batches_to_be_on_time
            else Batcher(site.model, site.book, site.model.fleet.trucks[truck])
        )
        self.gate = Gate(site.env, room=1)
        self.line: deque[Asking] = deque()
        self.dozing: simpy.Process | None = None
        """The first in line, while it waits for work."""

    def ready_s(self) -> float:
        """When a forklift can leave with a job, if no more arrive."""
        for queue in self.pallet_queues:
            if queue.ranks:
                return 0.0
        return self.batcher.ready_s(self.order_queues)

    def on_offer(self, now_s: float) -> list[Queue]:
        """Return the queues that a forklift may choose from now.

        Orders are held back while their batch fills, but pallets never are.
        """
        filling = self.pallet_queues and self.batcher.ready_s(self.order_queues) > now_s
        return self.pallet_queues if filling else self.queues

    def wake(self) -> None:
        """Make the first forklift in line look for a job again, if it is waiting for work."""
        if self.dozing is not None:
            self.dozing.interrupt()
            self.dozing = None


class Dispatcher:
    """Gives each free forklift its next job, by the scenario's dispatch rule and batching."""

    def __init__(self, site: Site, replication: int) -> None:
        model, calendar = site.model, site.model.calendar
        self.env, self.model = site.env, model
        self.backlog = Backlog(Jobs.of(model, site.work), site.book, model.dispatch)
        self.picking = Picking(site, replication)
        self.pallets = PalletWork(site, self.backlog.jobs, self._hand_over)
        self.prospects = Prospects(site, self.backlog.jobs, self.picking, self.pallets)
        self.choosing = _choosing(model.dispatch.rule, self.prospects)
        self.desks = [Desk(self.prospects, self.backlog, k) for k in range(len(model.fleet.trucks))]
        self.roll_calls_s = [inf]
        """When any crew's pause is due, the whole line steps out, and the others step back in."""
        self.call_rolls(p for crew in range(len(calendar.crews)) for p in calendar.pauses(crew))
        self.left: deque[tuple[int, list[PlannedTour]]] = deque()
        """Tours that have no forklift, after the types that may drive them. They go first."""

    def call_rolls(self, pauses: Iterable[Pause]) -> None:
        """Add a roll call for each of these pauses."""
        moments_s = set(self.roll_calls_s)
        for pause in pauses:
            moments_s.add(pause.due_s)
            if self.model.handover:  # Then forklifts stand in line in their overtime too.
                moments_s.update((pause.stay_until_s, pause.latest_s))
        self.roll_calls_s = sorted(moments_s)

    def next_job(self, forklift: Asking) -> Process[Job | None]:
        """Wait until there is a job for this forklift, and return it.

        None means that the forklift should see whether a pause is due, and ask again.
        """
        desk, duty = self.desks[forklift.sheet.truck_number], forklift.duty
        if forklift.tours:
            return TourJob(self.picking, forklift.tours.pop(), desk.truck)
        if forklift.place.lane:
            job = yield from self._from_the_lane(forklift, desk)
            return job or self.pallets.way_out(forklift.sheet)
        if duty.is_over and self._lacks_a_forklift(desk):  # In overtime no batch is left to fill.
            return self._left_tour(forklift, desk) or self._new_job(forklift, desk, desk.queues)
        job = yield from self._wait_in_line(forklift, desk)
        return job or (None if duty.is_over else self._left_tour(forklift, desk))

    def needs(self, forklift: Asking) -> bool:
        """Whether there is work for a forklift to stay on for after its shift."""
        desk = self.desks[forklift.sheet.truck_number]
        self.backlog.admit(self.env.now)
        return bool(forklift.tours) or self._lacks_a_forklift(desk) or self._awaits_pallets(desk)

    def going_home(self, forklift: Asking) -> None:
        """Note that a forklift goes off shift.

        If the site has several crews, the tours that it has not begun are left for other forklifts.
        """
        if forklift.tours and len(self.model.calendar.crews) > 1:
            self._leave(forklift.tours)
            forklift.tours = []
        self.desks[forklift.sheet.truck_number].present -= 1
        if self.model.handover:  # Others may have stayed on only for this one's pallets.
            self._wake(doers=-1)

    def coming_back(self, forklift: Asking) -> None:
        """Note that a forklift is back on shift."""
        self.desks[forklift.sheet.truck_number].present += 1

    def _lacks_a_forklift(self, desk: Desk) -> bool:
        """Whether work waits that nobody is free for."""
        waits = self._is_left(desk) or any(queue.ranks for queue in desk.queues)
        return waits and desk.dozing is None

    def _awaits_pallets(self, desk: Desk) -> bool:
        """Whether forklifts that are on duty have pallets to hand over to this type."""
        if not self.model.handover:
            return False
        calendar = self.model.calendar
        clearing = calendar.finish_backlog and self.env.now + INSTANT_S >= calendar.end_s
        present = sum(1 << other.truck for other in self.desks if other.present or clearing)
        coming = (pair for queue in desk.pallet_queues for pair in queue.coming.items())
        return any(count and doers & present for doers, count in coming)

    def _from_the_lane(self, forklift: Asking, desk: Desk) -> Process[Job | None]:
        """A job that can start at once. While downtime is owed, it must start in this lane."""
        duty, now_s = forklift.duty, self.env.now
        self.backlog.admit(now_s)
        while self._gives_way(forklift):
            yield self.env.timeout(0)
        if duty.must_stop():
            return None
        if self.left and self._is_left(desk):
            return None if duty.is_unavailable else self._left_tour(forklift, desk)
        queues = desk.queues if duty.is_over else desk.on_offer(now_s)
        if self.backlog.most_urgent(queues) is None:
            return None
        return self._new_job(forklift, desk, queues, only_here=duty.is_unavailable)

    def _wait_in_line(self, forklift: Asking, desk: Desk) -> Process[Job | None]:
        """A new job; none if a roll call comes first, or if tours are `left`."""
        env, backlog, job = self.env, self.backlog, None
        until_s = self.roll_calls_s[bisect_right(self.roll_calls_s, env.now + INSTANT_S)]
        desk.line.append(forklift)
        if turn := desk.gate.enter():
            yield turn
        while (now_s := env.now) < until_s and not (self.left and self._is_left(desk)):
            backlog.admit(now_s)
            if (ready_s := desk.ready_s()) > now_s:
                if forklift.duty.is_over and not self._awaits_pallets(desk):
                    break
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
                job = self._new_job(forklift, desk, desk.on_offer(now_s))
                break
        forklift.sheet.book(IDLE, env.now)
        desk.line.popleft()
        desk.gate.leave()
        return job

    def _gives_way(self, forklift: Asking) -> bool:
        """Whether a forklift that has been free for longer is about to take a job."""
        for desk in self.desks:
            senior = desk.line and _seniority(desk.line[0]) < _seniority(forklift)
            if senior and desk.ready_s() <= self.env.now:
                desk.wake()
                return True
        return False

    def _new_job(
        self, forklift: Asking, desk: Desk, queues: list[Queue], *, only_here: bool = False
    ) -> Job | None:
        """The job that the rule chooses. With `only_here`, none unless it starts in this lane."""
        waiting, place = self.backlog.window(queues), forklift.place
        if only_here and not any(self.pallets.starts_in_lane(job, place) for job in waiting):
            return None
        chosen = self.choosing.choose(forklift, waiting) if self.choosing else waiting[0]
        if only_here and not self.pallets.starts_in_lane(chosen, place):
            return None
        if chosen < self.backlog.jobs.orders:
            job: Job = self._first_tour(forklift, desk, chosen)
        else:
            self.backlog.take(chosen)
            job = self.prospects.take(chosen, desk.truck)
        if self.choosing:
            self.choosing.given(waiting, chosen, job)
        return job

    def _first_tour(self, forklift: Asking, desk: Desk, chosen: int) -> TourJob:
        """Make a batch for the chosen order, and see to any further tours that it takes."""
        if isinstance(desk.batcher, TimelyBatcher):
            orders, ending = desk.batcher.for_forklift(forklift, desk.order_queues)
        else:
            orders, ending = desk.batcher.around(chosen, self.backlog, desk.order_queues)
        job = self.prospects.take_batch(orders, ending, desk.truck)
        self.picking.send(job.batch, forklift.sheet.forklift)
        if self.model.dispatch.share_tours:
            for tour in job.later:
                self._leave([tour])
        else:
            forklift.tours = list(reversed(job.later))
        return job

    def _leave(self, tours: list[PlannedTour]) -> None:
        """Leave these planned tours for the next free forklift that may drive them all."""
        doers = sum(
            1 << desk.truck
            for desk in self.desks
            if all(self.picking.can_carry(desk.truck, tour) for tour in tours)
        )
        for order in tours[0].batch.orders:
            doers &= int(self.backlog.jobs.doers[order, 0])
        self.left.append((doers, tours))
        self._wake(doers)

    def _hand_over(self, job: int) -> None:
        self._wake(self.backlog.hand_over(job).doers)

    def _wake(self, doers: int) -> None:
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
                return TourJob(self.picking, tours.pop(), desk.truck)
        return None


def _choosing(rule: Rule, prospects: Prospects) -> Choosing | None:
    """None for a rule that always takes the most urgent job."""
    if rule.build:
        return Own(prospects, rule.name, rule.build())
    return Nearest(prospects) if rule == NEAREST else None


def _seniority(forklift: Asking) -> tuple[float, int]:
    return forklift.free_since_s, forklift.sheet.forklift
