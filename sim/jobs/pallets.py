"""Pallet work: drive to the pallet, take it up, drive on, and set it down."""

from array import array
from collections.abc import Callable, Iterator
from math import inf, nan

import numpy as np

from routing.paths.journeys import Spot
from sim.columns import Ints, Table
from sim.demand.pallets import FROM, RACK, TO
from sim.jobs.job import Job, Step
from sim.jobs.site import Site
from sim.motion import Drive, Handling
from sim.records.tables import LEG_COLUMNS, LEG_COUNTS, WAY_OUT
from sim.records.timesheet import HANDLING, Timesheet
from sim.requests import NO_LEG, Jobs
from sim.trucks import TruckType


class PalletWork:
    """Makes the jobs of a run's pallet moves, and keeps their log.

    `hand_over` is told the number of each job whose pallet is left at its lane's end.
    """

    def __init__(self, site: Site, jobs: Jobs, hand_over: Callable[[int], None]) -> None:
        self.site, self.orders, self.hand_over = site, jobs.orders, hand_over
        book = site.work.pallets
        self.stations = [site.depot, *(Spot(x_m, y_m) for _, x_m, y_m in site.model.stations)]
        # These have two entries for each move, one for each end or leg.
        self.station, self.aisle = book.station.ravel().data, book.aisle.ravel().data
        self.position_m, self.level = book.position_m.ravel().data, book.level.ravel().data
        self.kind, self.doers = (by[jobs.orders :].ravel().data for by in (jobs.kind, jobs.doers))
        self.start_s, self.done_s = (array("d", [nan]) * len(book) for _ in range(2))
        self.pile = array("q", [-1]) * len(book)
        """Where a pallet has been left for the next truck: a number for each end of each lane."""
        self.legs = array("d")
        self.last: dict[int, Leg] = {}
        """By forklift."""

    def job(self, job: int, truck: TruckType) -> "Leg":
        """The move's first leg, or its second if the pallet has been handed over."""
        move = job - self.orders
        return Leg(self, move, int(self.pile[move] >= 0), truck)

    def way_out(self, sheet: Timesheet) -> "WayOut":
        """The drive out of the lane in which a forklift has set a pallet down."""
        last = self.last[sheet.forklift]
        return WayOut(self, last.move, last.leg, last.truck)

    def starts_in_lane(self, job: int, place: Spot) -> bool:
        """Whether a forklift gets from its place to the pallet without leaving its lane."""
        move = job - self.orders
        if move < 0 or self.pile[move] >= 0 or self.station[2 * move + FROM] != RACK:
            return False
        return self.site.journeys.stays_in_lane(place, self.end(move, FROM))

    def end(self, move: int, end: int) -> Spot:
        """Return the spot on the floor where a move starts (`FROM`) or ends (`TO`)."""
        if (station := self.station[k := 2 * move + end]) != RACK:
            return self.stations[station]
        return self.site.journeys.in_rack(self.aisle[k], self.position_m[k])

    def moves_table(self) -> Table:
        """Return a row for each move: when it began and was done, and where it was handed over."""
        return {name: np.array(getattr(self, name)) for name in ("start_s", "done_s", "pile")}

    def moved_by_aisle(self) -> Ints:
        """The pallets taken from or set down in each aisle, by the moves done in measured time."""
        model, done_s = self.site.model, np.frombuffer(self.done_s)
        aisles = self.site.work.pallets.aisle[
            (done_s >= model.warm_up_s) & (done_s < model.measured_until_s)
        ]
        return np.bincount(aisles.ravel(), minlength=model.layout.aisles + 1)[1:]

    def legs_table(self) -> Table:
        """Return a row for each trip of pallet work, with the `LEG_COLUMNS`."""
        columns = zip(LEG_COLUMNS, np.array(self.legs).reshape(-1, len(LEG_COLUMNS)).T, strict=True)
        return {name: c.astype(np.int32) if name in LEG_COUNTS else c for name, c in columns}


class PalletTrip(Job):
    """A trip that is logged under a move."""

    def __init__(self, work: PalletWork, move: int, leg: int, truck: TruckType) -> None:
        self.work, self.move, self.leg, self.truck = work, move, leg, truck
        self.kind = work.kind[2 * move + leg]

    def _start_clock(self, sheet: Timesheet) -> None:
        self.sheet, self.start_s = sheet, self.work.site.env.now
        self.taken_s, self.empty_m = nan, inf

    def _log(self, leg: int, end_s: float) -> None:
        sheet, driven_m = self.sheet, round(self.sheet.driven_m, 9)
        empty_m = min(round(self.empty_m, 9), driven_m)
        doers = self.work.doers[2 * self.move + self.leg]
        counts = [self.move, leg, self.kind, doers, sheet.forklift]
        self.work.legs.fromlist([*counts, self.start_s, self.taken_s, end_s, driven_m, empty_m])


class Leg(PalletTrip):
    """A pallet move or, with a handover, one of its two halves."""

    lines = 1

    def __init__(self, work: PalletWork, move: int, leg: int, truck: TruckType) -> None:
        super().__init__(work, move, leg, truck)
        self.start, self.end, self.pile = work.end(move, FROM), work.end(move, TO), -1
        if work.kind[2 * move + 1] != NO_LEG and (lane := self.start.lane or self.end.lane):
            between = work.site.journeys.lane_end(lane, entering=lane is self.end.lane)
            if leg == 0:
                self.end, self.pile = between, 2 * lane.number + (between.y_m > lane.front_m)
            else:
                self.start = between
        self.place = self.start
        self.empty: Drive | None = None
        self.loaded: Drive | None = None
        """The two drives, as they were last asked for."""

    def next_leg(self) -> "Leg | None":
        """What is left of the move after this leg, as if the same type of truck did it."""
        return Leg(self.work, self.move, 1, self.truck) if self.pile >= 0 else None

    def steps_from(self, place: Spot) -> tuple[Drive, Handling, Drive, Handling]:
        between, level = self.work.site.journeys.between, self.work.level
        if self.empty is None or self.place is not place:
            way, self.place = between(place, self.start), place
            self.empty = Drive(way, way.passes, self.start, None, level[2 * self.move + FROM])
        if self.loaded is None:
            way = between(self.start, self.end)
            self.loaded = Drive(way, way.passes, self.end, None, level[2 * self.move + TO])
        handling = Handling(HANDLING, self.truck.handling_s)
        return self.empty, handling, self.loaded, handling

    def begin(self, sheet: Timesheet, place: Spot) -> Iterator[Step]:
        work, move, env = self.work, self.move, self.work.site.env
        self._start_clock(sheet)
        work.last[sheet.forklift] = self
        if self.leg == 0:
            work.start_s[move] = self.start_s
        empty, handling, loaded, _ = self.steps_from(place)
        yield empty
        self.empty_m = sheet.driven_m
        yield handling
        self.taken_s = env.now
        yield loaded
        yield handling

        self._log(self.leg, env.now)
        if self.pile < 0:
            work.done_s[move] = env.now
        else:
            work.pile[move] = self.pile
            work.hand_over(work.orders + move)

    def close(self) -> None:
        self._log(self.leg, nan)


class WayOut(PalletTrip):
    """The drive out of a lane after a pallet is set down. It counts as that move's empty travel."""

    def steps_from(self, place: Spot) -> tuple[Drive, Handling]:
        """Return the drive out, and a handling of no time that lets the clock catch up with it."""
        way = self.work.site.journeys.way_out(place)
        return Drive(way, way.passes, way.end), Handling(HANDLING, 0.0)

    def begin(self, sheet: Timesheet, place: Spot) -> Iterator[Step]:
        self._start_clock(sheet)
        yield from self.steps_from(place)
        self._log(WAY_OUT, self.work.site.env.now)

    def close(self) -> None:
        self._log(WAY_OUT, nan)
