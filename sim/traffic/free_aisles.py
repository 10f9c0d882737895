"""`avoid_busy_aisles`: of the equally short ways to the next stop, take the one with least waiting.

A forklift decides as late as it can, which is when it has done at its last stop. Only lanes that
it would merely drive through are exchanged, so its stops and its metres stay as they were planned.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from routing.paths.drive import Pass
from routing.paths.equal_ways import SAME_M, EqualWays, Fan
from routing.paths.journeys import Spot, Way
from routing.plans import Point
from sim.calendar.clock import INSTANT_S
from sim.motion import Drive, Motion
from sim.records.timesheet import Timesheet
from sim.traffic.forecast import Forecast


class Partway(NamedTuple):
    """A way as far as it has been followed, and the time that it has lost to more than driving."""

    waste_s: float
    """To this forklift and to those that it holds up."""
    late_s: float
    """To this forklift alone."""
    passes: tuple[Pass, ...]
    """They begin with the last pass before the way, if there is one."""
    junctions: tuple[int, ...] = ()


class FreeAisles:
    """Steers one forklift round busy lanes that it would only drive through."""

    def __init__(
        self, ways: EqualWays, forecast: Forecast, sheet: Timesheet, motion: Motion
    ) -> None:
        self.ways, self.forecast, self.sheet, self.motion = ways, forecast, sheet, motion

    def choose(self, drive: Drive, passes: list[Pass], first: int) -> None:
        """Choose and book the way from `passes[first]` to the next stop, changing them in place."""
        end, last = first, len(passes) - (drive.end.lane is not None)
        while end < last and not passes[end].picks:
            end += 1
        if end == first:
            return
        sheet, motion = self.sheet, self.motion
        planned, turns_s = Partway(0.0, 0.0, tuple(passes[first - 1 : first] if first else ())), 0.0
        for stay in passes[first:end]:
            planned, turns_s = self._through(planned, stay), turns_s + motion.entry_s(stay)
        if planned.waste_s > turns_s + INSTANT_S:
            end = self._divert(drive, passes, first, end, planned)
        stays, entering_s = [], 0.0
        for stay in passes[first:end]:
            enter_s = motion.driving_s(stay.enter_m - motion.along_m) + entering_s
            entering_s += motion.entry_s(stay)
            leave_s = motion.driving_s(stay.leave_m - motion.along_m) + entering_s
            stays.append((stay.lane, max(enter_s, 0.0), leave_s, True))
        self.forecast.book(sheet.forklift, stays, sheet.clock_s)

    def _divert(
        self, drive: Drive, passes: list[Pass], first: int, end: int, planned: Partway
    ) -> int:
        """Put a better way in place of `passes[first:end]`, if there is one. Returns its end."""
        after, path = passes[end : end + 1], drive.way.path
        from_m, to_m = self.motion.along_m, after[0].enter_m if after else drive.way.distance_m
        start, stop = _spot_on(path, from_m), _spot_on(path, to_m)
        fan = self.ways.between(start, stop)
        if to_m - from_m > fan.length_m + SAME_M:  # The strategy has chosen a longer way.
            return end

        def waste_s(way: Partway) -> float:
            turns = bool(after) and _turns_in(way.passes, after[0].aisle, to_m)
            return way.waste_s + (self.motion.turn_s if turns else 0.0)

        before = planned.passes[: first > 0]
        best = min(self._best_ways(fan, before), key=waste_s, default=planned)
        if waste_s(best) >= waste_s(planned) - INSTANT_S:
            return end
        after = [replace(s, turned_in=_turns_in(best.passes, s.aisle, to_m)) for s in after]
        passes[first : end + 1] = [*best.passes[len(before) :], *after]
        corners = [self.ways.ways.points[junction] for junction in best.junctions]
        self.sheet.divert(Way(start, corners, stop, to_m - from_m, []))
        return first + len(best.passes) - len(before)

    def _best_ways(self, fan: Fan, before: tuple[Pass, ...]) -> list[Partway]:
        """Each junction keeps its best way by each aisle, since driving straight on is quicker."""
        along_m = self.motion.along_m
        best = {junction: {0: Partway(0.0, 0.0, before)} for junction in fan.first}
        for tail, head, lane, from_m, to_m in fan.arcs:
            found, aisle = best.setdefault(head, {}), lane.aisle if lane else 0
            for way in best.get(tail, {}).values():
                further = way
                if lane:
                    turns = _turns_in(way.passes, aisle, along_m + from_m)
                    stay = Pass(aisle, along_m + from_m, along_m + to_m, [], lane.number, turns)
                    further = self._through(way, stay, (tail, head))
                if aisle not in found or further.waste_s < found[aisle].waste_s:
                    found[aisle] = further
        return [way for junction in fan.last for way in best.get(junction, {}).values()]

    def _through(self, way: Partway, stay: Pass, junctions: tuple[int, ...] = ()) -> Partway:
        """The way, gone on through one more lane."""
        motion, entry_s = self.motion, self.motion.entry_s(stay)
        arrive_s = self.sheet.clock_s + motion.driving_s(stay.enter_m - motion.along_m) + way.late_s
        seconds = entry_s + motion.driving_s(stay.leave_m - stay.enter_m)
        own_s, others_s = self.forecast.waits_s(stay.lane, arrive_s, seconds)
        waste_s, late_s = way.waste_s + entry_s + own_s + others_s, way.late_s + entry_s + own_s
        return Partway(waste_s, late_s, (*way.passes, stay), way.junctions + junctions)


def _turns_in(passes: Sequence[Pass], aisle: int, enter_m: float) -> bool:
    """Whether a forklift must turn into a lane after these passes, or drives straight on."""
    return not (passes and passes[-1].aisle == aisle and enter_m - passes[-1].leave_m <= SAME_M)


def _spot_on(path: Sequence[Point], along_m: float) -> Spot:
    """The point on a cross aisle that lies so far along a path."""
    for (x0, y0), (x1, y1) in pairwise(path):
        if along_m < (leg_m := abs(x1 - x0) + abs(y1 - y0)):
            share = along_m / leg_m
            return Spot(round(x0 + share * (x1 - x0), 8), round(y0 + share * (y1 - y0), 8))
        along_m -= leg_m
    return Spot(*path[-1])
