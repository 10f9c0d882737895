"""Pallet work: drive to the pallet, take it up, drive on, and set it down."""

from collections.abc import Iterator

from routing.paths.journeys import Spot
from sim.demand.pallets import FROM, RACK, TO
from sim.jobs.job import Activity, Job, Step
from sim.jobs.site import Site
from sim.motion import Drive, Handling
from sim.records.timesheet import HANDLING
from sim.requests import NO_LEG, move_legs
from sim.trucks import PALLET_KINDS


class PalletWork(Activity):
    """Makes the jobs of a run's pallet moves."""

    kinds = PALLET_KINDS

    def __init__(self, site: Site) -> None:
        super().__init__(site)
        book = site.work.pallets
        # These have two entries for each move, one for each end or leg.
        self.station, self.aisle = book.station.ravel().data, book.aisle.ravel().data
        self.position_m = book.position_m.ravel().data
        self.height_m = site.model.heights_m(book.aisle, book.level).ravel().data
        self.kind = move_legs(site.model, book)[0].ravel().data
        self.lanes = site.model.layout.lanes
        self.lane = self.lanes.numbers(book.aisle.ravel(), book.position_m.ravel()).data
        self.handling = [Handling(HANDLING, truck.handling_s) for truck in site.model.fleet.trucks]

    def job(self, request: int, truck: int) -> "Leg":
        """Plan the move's first leg, or its second if the pallet has been handed over."""
        requests = self.site.requests
        has_two = self.kind[2 * (request - requests.orders) + 1] != NO_LEG
        return Leg(self, request, int(has_two and requests.then[request] == NO_LEG), truck)

    def name(self, request: int) -> str:
        return f"move {request - self.site.requests.orders + 1}"

    def end(self, move: int, end: int) -> Spot:
        """Return the spot on the floor where a move starts (`FROM`) or ends (`TO`)."""
        if (station := self.station[k := 2 * move + end]) != RACK:
            return self.site.stations[station]
        lanes, number, y_m = self.lanes, self.lane[k], self.position_m[k]
        lane = lanes.every[number] if number >= 0 else lanes.to_pick_in(self.aisle[k], y_m)
        return Spot(lane.x_m, y_m, lane)


class Leg(Job):
    """A pallet move or, with a handover, one of its two halves."""

    lines = 1

    def __init__(self, work: PalletWork, request: int, leg: int, truck: int) -> None:
        site, move = work.site, request - work.site.requests.orders
        self.work, self.move, self.leg, self.pile = work, move, leg, -1
        start, end = work.end(move, FROM), work.end(move, TO)
        if work.kind[2 * move + 1] != NO_LEG and (lane := start.lane or end.lane):
            between = site.journeys.lane_end(lane, entering=lane is end.lane)
            start, end = (between, end) if leg else (start, between)
            self.pile = 2 * lane.number + (between.y_m > lane.front_m)
        super().__init__(site, request, truck, work.kind[2 * move + leg], start, end)
        self.place = start
        self.empty: Drive | None = None
        self.loaded: Drive | None = None
        """The two drives, as they were last asked for."""

    def next_leg(self) -> "Leg | None":
        is_first = self.pile >= 0 and self.leg == 0
        return Leg(self.work, self.request, 1, self.truck_number) if is_first else None

    def steps_from(self, place: Spot) -> tuple[Drive, Handling, Drive, Handling]:
        between, height_m = self.site.journeys.between, self.work.height_m
        if self.empty is None or self.place is not place:
            way, self.place = between(place, self.start), place
            self.empty = Drive(way, way.passes, self.start, None, height_m[2 * self.move + FROM])
        if self.loaded is None:
            way = between(self.start, self.end)
            self.loaded = Drive(way, way.passes, self.end, None, height_m[2 * self.move + TO])
        handling = self.work.handling[self.truck_number]
        return self.empty, handling, self.loaded, handling

    def steps(self, place: Spot) -> Iterator[Step]:
        trip, (empty, handling, loaded, _) = self.trip, self.steps_from(place)
        trip.leg, trip.pile = self.leg, self.pile
        yield empty
        trip.empty_m = self.sheet.driven_m
        yield handling
        trip.taken_s = self.site.env.now
        yield loaded
        yield handling
        self.site.pass_on(self.request)
