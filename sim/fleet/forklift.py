"""One forklift: it carries out the steps of its jobs, rests, and books its time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from math import inf, nan

import simpy

from routing.floor.lanes import NEAR_M
from routing.paths.drive import Pass
from sim.calendar.clock import Process, Wait
from sim.calendar.shifts import Pause
from sim.fleet.duty import Duty, TruckPool
from sim.jobs.job import Job, Step, Turn
from sim.jobs.picking import TourJob
from sim.jobs.site import Site
from sim.motion import Drive, Handling, Motion
from sim.records.timesheet import BLOCKED, ENTERING, IDLE, LIFTING, OFF_SHIFT, Timesheet
from sim.traffic.free_aisles import FreeAisles


class Forklift:
    """A driver with a truck, or somebody on foot. Its sheet is booked ahead, as far as is sure.

    `is_needed` says whether there is work for a forklift to stay on for after its shift.
    """

    last: Job
    """The job that has left it in the lane where it stands."""

    def __init__(
        self,
        site: Site,
        crew: int,
        sheet: Timesheet,
        pool: TruckPool,
        is_needed: Callable[["Forklift"], bool],
    ) -> None:
        self.env, self.traffic, self.crew = site.env, site.traffic, crew
        self.sheet, self.truck, self.place = sheet, sheet.truck, site.start_of(sheet.truck)
        self.gates = {} if self.truck.on_foot else site.traffic.gates
        self.motion, ways = Motion(sheet.truck), site.equal_ways if self.gates else None
        self.forecast = site.forecast if site.foresees else None
        self.free_aisles = ways and FreeAisles(ways, site.forecast, sheet, self.motion)
        self.duty = Duty(site.env, site.model.calendar.pauses(crew), pool, lambda: is_needed(self))
        self.called_back = site.env.event()
        """What it waits for after its last shift."""
        self.busy_by_day_s: dict[int, float] = defaultdict(float)
        self.booked_s = 0.0
        """The busy time that has been booked to a day."""
        self.tours: list[TourJob] = []
        """The further tours of the batch that it has begun, the next one last."""
        self.job: Job | None = None
        self.seniority = 0.0, sheet.forklift
        """Since when it has been free, and its number. The lowest gets a job first."""
        self.waiting = IDLE
        """The state that time not yet booked belongs to."""
        self.stay: Pass | None = None
        """The pass by which it entered the lane that it holds."""
        self.entered_s = 0.0
        self.lined_up = False
        """Whether it has only paused at a lane's end, and may drive straight on into the next."""

    def rest(self, state: int, until_s: float) -> Wait:
        """Sit down for a break, downtime or time off shift. Return the wait for its end."""
        if state == OFF_SHIFT:
            self._book_to_its_day()
        self.waiting = state
        return self.env.until(until_s) if until_s < inf else (self.called_back,)

    def get_up(self) -> None:
        """Book the rest that has ended, and be free for work."""
        self.seniority = self.env.now, self.sheet.forklift
        self.sheet.book(self.waiting, self.env.now)
        self.waiting = IDLE
        self.duty.end_pause()

    def begin(self, job: Job) -> Iterator[Step]:
        """Set off for a job, and return the steps to `do`."""
        self.job = job
        if self.forecast:
            self.forecast.set_off(self.sheet.forklift, job.course_from(self.place), self.env.now)
        return job.begin(self.sheet, self.place)

    def do(self, step: Step) -> Iterable[simpy.Event]:
        """Carry out one step of a trip, and return the events to wait for in turn."""
        if isinstance(step, Handling):
            sheet = self.sheet
            sheet.book(step.state, sheet.clock_s + step.seconds)
            return self.env.until(sheet.clock_s)
        return self._drive(step) if isinstance(step, Drive) else self._queue(step)

    def finish(self, job: Job) -> None:
        """Log a job whose steps are done, and add the downtime that it has brought."""
        job.log(now_s := self.env.now)
        self.job, self.seniority = None, (now_s, self.sheet.forklift)
        if self.place.lane:
            self.last = job
        self.duty.worked(job.trip.start_s, self.sheet.clock_s, job.lines * self.truck.other_work_s)

    def free_in_s(self) -> float:
        """Return how soon it should be free for a new job; infinity if it goes home first."""
        now_s = busy_until_s = self.env.now
        if self.job and self.forecast:
            busy_until_s = max(self.forecast.done_s[self.sheet.forklift], now_s)
            if self.tours:
                busy_until_s += sum([tour.own_s() for tour in self.tours])
            busy_until_s += (busy_until_s - self.job.trip.start_s) * self.duty.pool.downtime
            busy_until_s += self.job.lines * self.truck.other_work_s
        return self.duty.able_from_s(busy_until_s) - now_s

    def has_worked_since(self, moment_s: float) -> bool:
        """Whether it has finished a job or its downtime since then, or is getting on with one."""
        return self.duty.ready_s > moment_s or (self.job is not None and self.waiting == IDLE)

    def close(self, end_s: float) -> None:
        """Book the rest of the run, and the job under way as far as it got."""
        self.duty.close(end_s)
        self._book_wait(end_s)
        self._book_to_its_day()
        if self.stay:
            self.traffic.count_stay(self.stay, self.entered_s, self.sheet)
        if self.job:
            self.job.log(nan)

    def go_on(self, pauses: Iterator[Pause]) -> None:
        """Come back for further shifts after the last one, which have these pauses."""
        self.duty.go_on(pauses)
        self.called_back.succeed()
        self.called_back = self.env.event()

    def _book_to_its_day(self) -> None:
        """The work of a shift and of its overtime belongs to the day on which the shift began."""
        busy_s = self.sheet.busy_s
        self.busy_by_day_s[self.duty.pause.day] += busy_s - self.booked_s
        self.booked_s = busy_s

    def _drive(self, drive: Drive) -> Process[None]:
        """It may begin in a lane that the forklift holds, and end in one that it then keeps."""
        env, sheet, traffic, picks = self.env, self.sheet, self.traffic, drive.picks
        forecast, free_aisles, motion = self.forecast, self.free_aisles, self.motion
        motion.set_off()
        sheet.set_off(drive.way)
        passes = self._straight_on(drive.passes) if self.lined_up else drive.passes
        if free_aisles:
            passes = passes.copy()
            if self.stay is None:
                free_aisles.choose(drive, passes, 0)
        for done, stay in enumerate(passes, 1):
            is_stop = self.stay or stay.picks
            gate = self.gates.get(stay.lane)
            if self.stay is None:
                sheet.drive_to(stay.enter_m, motion.drive_to(stay.enter_m))
                sheet.aisle = stay.aisle
                if gate:
                    yield from env.until(sheet.clock_s)
                    turn = gate.enter()
                    if forecast:
                        forecast.arrive(sheet.forklift, env.now, must_wait=turn is not None)
                    if turn:
                        yield from self._wait(BLOCKED, turn)
                self.stay, self.entered_s = stay, sheet.clock_s
                if entry_s := motion.entry_s(stay):
                    sheet.book(ENTERING, sheet.clock_s + entry_s)
            if picks:
                for along_m, line in stay.picks:
                    if (height_m := picks.height_m(line)) or motion.forks_s:
                        self._reach(along_m, height_m)
                    else:
                        sheet.drive_to(along_m, motion.drive_to(along_m))
                    picks.pick(line)
            if drive.end.lane and stay is passes[-1]:
                self._reach(stay.leave_m, drive.height_m)
                break
            if motion.forks_s:
                self._reach(stay.leave_m, 0)
            else:
                sheet.drive_to(stay.leave_m, motion.drive_to(stay.leave_m))
            traffic.count_stay(self.stay, self.entered_s, sheet)
            self.stay = None
            if gate:
                yield from env.until(sheet.clock_s)
                gate.leave()
                if forecast:
                    forecast.leave(sheet.forklift, env.now)
                if free_aisles and is_stop:
                    free_aisles.choose(drive, passes, done)
            sheet.aisle = 0
        sheet.drive_to(drive.way.distance_m, motion.drive_to(drive.way.distance_m))
        self.place = drive.end

    def _straight_on(self, passes: list[Pass]) -> list[Pass]:
        """The passes of the first drive after a pause, with no turn into a lane straight ahead."""
        self.lined_up = False
        if passes and passes[0].enter_m <= NEAR_M:
            return [replace(passes[0], turned_in=False), *passes[1:]]
        return passes

    def _reach(self, along_m: float, height_m: float) -> None:
        """Drive on in a lane to a height. Only the time beyond the driving counts as lifting."""
        sheet, start_s = self.sheet, self.sheet.clock_s
        driving_s, meanwhile_s, after_s = self.motion.reach(along_m, height_m)
        sheet.drive_to(along_m, driving_s)
        if meanwhile_s or after_s:
            sheet.book(LIFTING, start_s + meanwhile_s if meanwhile_s else sheet.clock_s + after_s)

    def _queue(self, turn: Turn) -> Process[None]:
        yield from self.env.until(self.sheet.clock_s)
        if room := turn.gate.enter():
            yield from self._wait(turn.state, room)

    def _wait(self, state: int, event: simpy.Event) -> Process[None]:
        self.waiting = state
        yield event
        self._book_wait(self.env.now)
        self.waiting = IDLE

    def _book_wait(self, until_s: float) -> None:
        sheet = self.sheet
        if self.waiting == BLOCKED:
            self.traffic.blocked_s[sheet.aisle] += sheet.counted_s(sheet.clock_s, until_s)
        sheet.book(self.waiting, until_s)
