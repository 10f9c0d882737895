"""A user's own rule: what it is shown, and what is done when it fails."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isnan

from routing.errors import PlanError, failure_in_words
from routing.loads import NO_LIMITS
from routing.paths.journeys import Spot
from routing.plans import Line
from sim.dispatch.prospects import Prospects
from sim.fleet.forklift import Forklift
from sim.jobs.job import Job
from sim.rules import Chooser
from sim.trucks import KINDS, WHOLE, Kind


@dataclass(frozen=True, eq=False)
class WaitingJob:
    """An order or a pallet move that waits, as a user's dispatch rule sees it."""

    name: str
    kind: str
    arrival_s: float
    due_s: float
    """Infinite where the job has no due time."""
    zone: str | None
    """The name of its zone, if it is a part of an order."""
    _number: int = field(repr=False)
    _start: Spot = field(repr=False)
    _prospects: Prospects = field(repr=False)

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """An order's lines, as a strategy gets them. A pallet move has none."""
        book = self._prospects.site.book
        pieces = book.pieces(self._number, NO_LIMITS) if self._number < len(book) else ()
        return tuple(piece.pick for piece in pieces)


@dataclass(frozen=True, eq=False)
class FreeForklift:
    """The forklift that asks for a job, as a user's dispatch rule sees it."""

    number: int
    truck: str
    """The name of its type."""
    _place: Spot = field(repr=False)

    def distance_m(self, job: WaitingJob) -> float:
        """Return the length of the empty drive to the job's pallet or, for an order, its drop."""
        start, site = job._start, job._prospects.site  # noqa: SLF001
        return 0.0 if start is self._place else site.journeys.between(self._place, start).distance_m


class Own:
    """A user's own dispatch rule, at work in one run."""

    def __init__(self, prospects: Prospects, name: str, chooser: Chooser) -> None:
        self.prospects, self.name, self.chooser = prospects, name, chooser
        self.shown: dict[int, WaitingJob] = {}
        """A job is the same object for as long as it waits, so that a rule can remember it."""

    def choose(self, forklift: Forklift, waiting: list[int]) -> int:
        """Ask the user's rule. Raise `PlanError` if it fails or returns a job not on offer."""
        sheet, now_s = forklift.sheet, float(self.prospects.site.env.now)
        jobs = [self.shown.get(n) or self._show(n, sheet.truck_number) for n in waiting]
        asking = FreeForklift(sheet.forklift, sheet.truck.name, forklift.place)
        place = f"dispatch rule {self.name}, forklift {sheet.forklift} at {now_s:.0f} s"
        try:
            chosen = self.chooser.choose(now_s, asking, jobs.copy())
        except Exception as error:
            raise PlanError(f"{place}: {failure_in_words(error)}") from error
        for number, job in zip(waiting, jobs, strict=True):
            if job is chosen:
                return number
        what = chosen.name if isinstance(chosen, WaitingJob) else f"{chosen!r:.60}"
        raise PlanError(
            f"{place}: it returned {what}, which was not offered; "
            "choose must return one of the jobs in its argument waiting"
        )

    def given(self, waiting: list[int], job: Job) -> None:
        for number in job.requests:
            self.shown.pop(number, None)

    def _show(self, number: int, truck: int) -> WaitingJob:
        prospects, requests = self.prospects, self.prospects.requests
        kind = Kind.PICKING if number < requests.orders else prospects.job(number, truck).kind
        due_s = inf if isnan(requests.due_s[number]) else requests.due_s[number]
        site = prospects.site
        zone = site.zone[number] if number < requests.orders else WHOLE
        zone_name = None if zone == WHOLE else site.model.zones[zone].name
        shown = prospects.name(number), KINDS[kind], requests.arrival_s[number], due_s, zone_name
        self.shown[number] = WaitingJob(*shown, number, prospects.start(number, truck), prospects)
        return self.shown[number]
