"""`nearest`: the job that wastes the least time on empty driving and on foreseen waiting."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from heapq import heapify, heapreplace
from math import inf, isfinite
from operator import attrgetter

from routing.paths.journeys import Goal, Spot
from sim.calendar.clock import INSTANT_S
from sim.dispatch.prospects import CAUTION, Prospects
from sim.fleet.forklift import Forklift
from sim.jobs.job import Job
from sim.jobs.picking import TourJob
from sim.trucks import TruckType

PASSES_A_WINDOW = 10
"""The most urgent job goes once it has been passed over so many times the window. In a backlog
the mean is about one window, so a much lower bound would undo the rule."""
_GOAL, _DUE = attrgetter("goal"), attrgetter("due_s")


@dataclass(slots=True, eq=False)
class Candidate:
    """A waiting job, with what the rule has worked out about it for one truck type."""

    number: int
    job: Job
    goal: Goal
    due_s: float
    """Infinite where the job has no due time, and then the next two are not worked out."""
    own_s: float = 0.0
    """What the job takes a forklift, after the empty drive."""
    after_s: float = 0.0
    """What it then takes to pack an order, or to finish a move that is handed over."""

    def is_savable(self, start_s: float) -> bool:
        """Whether it is done in time if a forklift is at its start by then."""
        return start_s + self.own_s + self.after_s <= self.due_s


class Nearest:
    """The dispatch rule `nearest`, at work in one run."""

    def __init__(self, prospects: Prospects) -> None:
        self.prospects, self.site = prospects, prospects.site
        self.orders, self.due_s = prospects.requests.orders, prospects.requests.due_s
        self.most_passes = PASSES_A_WINDOW * self.site.model.dispatch.window
        self.passes = Counter[int]()
        """By job: how often it was in the window while another was chosen."""
        self.candidates: list[dict[int, Candidate]] = [{} for _ in prospects.trucks]
        self.batches = self.site.model.batching.policy != "none"
        self.last_batch_s, self.any_due = dict.fromkeys(self.site.drops, 0.0), False

    def choose(self, forklift: Forklift, waiting: list[int]) -> int:
        """Return the job that wastes the least time, unless another cannot wait any longer."""
        if self.batches:  # What a batch will hold is not known yet, so one order stands for a zone.
            zone, orders = self.site.zone, self.orders
            first = {zone[number]: number for number in reversed(waiting) if number < orders}
            waiting = [n for n in waiting if n >= orders or n == first[zone[n]]]
        if len(waiting) == 1 or self.passes[waiting[0]] >= self.most_passes:
            return waiting[0]
        sheet = forklift.sheet
        known = self.candidates[sheet.truck_number]
        window = [known.get(n) or self._candidate(n, sheet.truck_number) for n in waiting]
        empties_s = self._empty_s(forklift.place, window)
        best = self._least_waste(forklift.place, window, empties_s)
        while self.any_due and (urgent := self._cannot_wait(forklift, window, empties_s, best)):
            window, empties_s = map(list, zip(*urgent, strict=True))
            best = self._least_waste(forklift.place, window, empties_s)
        return best.number

    def given(self, waiting: list[int], job: Job) -> None:
        """Count the other jobs as passed over once more, and forget those that have gone."""
        self.passes.update(waiting)
        if self.batches and isinstance(job, TourJob):
            self.last_batch_s[self.site.zone[job.request]] = job.course_from(job.start).seconds
        for number in job.requests:
            self.passes.pop(number, None)
            for known in self.candidates:
                known.pop(number, None)

    def _candidate(self, number: int, truck: int) -> Candidate:
        job = self.prospects.job(number, truck)
        goal = self.site.journeys.goal(job.start)
        one = self.candidates[truck][number] = Candidate(number, job, goal, inf)
        if isfinite(due_s := self.due_s[number]):
            one.due_s, one.own_s, self.any_due = due_s, job.own_s(), True
            if number < self.orders:
                one.own_s = max(one.own_s, self.last_batch_s[self.site.zone[number]])
                one.after_s = self.prospects.packing.expected_s(number)
            elif second := job.next_leg():
                one.after_s = 2 * second.own_s()  # That truck must first get there.
        return one

    def _empty_s(self, place: Spot, window: Sequence[Candidate]) -> list[float]:
        """At least what it takes to get from a place to each job."""
        truck, goals = window[0].job.truck, map(_GOAL, window)
        return self.site.journeys.least_s(place, goals, truck.speed_m_s, truck.aisle_entry_s)

    def _least_waste(
        self, place: Spot, window: list[Candidate], empties_s: list[float]
    ) -> Candidate:
        """The nearest are judged first, and the rest only while they might be better."""
        forecast, now_s = self.site.forecast, self.site.env.now
        best, least_s, last_start, empty_s = window[0], inf, None, 0.0
        for k in sorted(range(len(window)), key=empties_s.__getitem__):
            if empties_s[k] >= least_s:
                break
            one = window[k]
            if one.job.start is not last_start:
                last_start, empty_s = one.job.start, one.job.empty_s(place)
            if empty_s < least_s:
                course = one.job.course_from(place)
                waste_s = empty_s + forecast.waste_s(course, now_s, least_s - empty_s)
                if waste_s < least_s:
                    best, least_s = one, waste_s - INSTANT_S
        return best

    def _cannot_wait(
        self, forklift: Forklift, window: list[Candidate], empties_s: list[float], best: Candidate
    ) -> list[tuple[Candidate, float]]:
        """The jobs of which one must go now, because one of them is late if `best` goes instead.

        Jobs that can still be saved, and are due before `best`, are handed out by due time to
        the forklifts as they come free. The answer is those up to the first that is then late,
        each with its empty drive.
        """
        now_s, sheet = self.site.env.now, forklift.sheet
        until_s = best.due_s if best.is_savable(now_s + empties_s[window.index(best)]) else inf
        savable = {
            one: empty_s
            for one, empty_s in zip(window, empties_s, strict=True)
            if one.due_s < until_s and one.is_savable(now_s + empty_s)
        }
        if not savable:
            return []
        sooner = sorted(savable, key=_DUE)
        slower = _slower(sheet.truck)
        free_s = self.prospects.others_free_in_s(forklift)
        heapify(free_s := [slower * best.job.course_from(forklift.place).seconds, *free_s])
        hours = self.prospects.hours[sheet.truck_number]
        begun_s = hours.passed_s(now_s)
        afterwards_s = self._empty_s(best.job.end, sooner)
        for count, (one, empty_s) in enumerate(zip(sooner, afterwards_s, strict=True), 1):
            trip_s = max(savable[one], empty_s) + one.own_s
            if begun_s + free_s[0] + CAUTION * trip_s + one.after_s > hours.passed_s(one.due_s):
                return [(urgent, savable[urgent]) for urgent in sooner[:count]]
            heapreplace(free_s, free_s[0] + slower * trip_s)
        return []


def _slower(truck: TruckType) -> float:
    """How much longer than its foreseen trip a forklift is away, with waiting and downtime."""
    return CAUTION / truck.availability
