"""Follow a tour's path along the lanes, to find the passes that the simulation drives."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from routing.errors import PlanError
from routing.floor import Layout
from routing.floor.lanes import NEAR_M, Lane
from routing.plans import Line, Point, Tour


@dataclass(slots=True)
class Pass:
    """One stay in a lane. Distances count along the tour; a pick is (distance, line index)."""

    aisle: int
    enter_m: float
    leave_m: float
    picks: list[tuple[float, int]]
    lane: int
    turned_in: bool
    """False where the forklift drove straight on, over a middle cross aisle."""


class Follower:
    """Follows a path leg by leg, picking each line the first time its turn allows."""

    def __init__(self, layout: Layout, lines: Sequence[Line], tour: Tour) -> None:
        self.layout, self.lanes, self.lines, self.tour = layout, layout.lanes, lines, tour
        self.to_pick = list(reversed(tour.lines))
        self.passes: list[Pass] = []
        self.driven_m = 0.0

    def follow(self) -> list[Pass]:
        """Return the tour's passes, or raise PlanError if a forklift cannot drive it as stated."""
        path, lines, to_pick = self.tour.path, self.lines, self.to_pick
        if len(path) == 0 or not self._at_depot(path[0], path[-1]):
            raise PlanError(f"does not start and end at the depot {self.layout.depot}")
        x0, y0 = path[0]
        if to_pick and abs(lines[to_pick[-1]].position_m - y0) <= NEAR_M:
            self._pick_at_mouths(x0, x0, y0)
        crossing_at, low, high = self.lanes.crossing_at, -NEAR_M, NEAR_M
        for (x0, y0), (x1, y1) in pairwise(path):
            if low <= y1 - y0 <= high:
                crossing = crossing_at(x0, y0)
                if crossing and crossing.left_m + low <= x1 <= crossing.right_m + high:
                    if to_pick and low <= lines[to_pick[-1]].position_m - y0 <= high:
                        self._pick_at_mouths(x0, x1, y0)
                elif not low <= x1 - x0 <= high:
                    raise self._off_the_lanes((x0, y0), (x1, y1))
                self.driven_m += abs(x1 - x0)
            elif low <= x1 - x0 <= high:
                if y0 > low and y1 > low:
                    self._drive_aisle(x0, y0, y1)
                else:
                    self._drive_spur(x0, y0, y1)
                if to_pick and low <= lines[to_pick[-1]].position_m - y1 <= high:
                    self._pick_at_mouths(x0, x0, y1)
            else:
                raise self._off_the_lanes((x0, y0), (x1, y1))
        if to_pick:
            raise PlanError(f"does not pass line {to_pick[-1]} in its turn")
        if not abs(self.driven_m - self.tour.distance_m) <= NEAR_M * (1 + len(path)):
            raise PlanError(f"states {self.tour.distance_m} m but its path is {self.driven_m} m")
        return self.passes

    def _at_depot(self, start: Point, end: Point) -> bool:
        x, y = self.layout.depot
        return abs(start[0] - x) + abs(start[1] - y) <= NEAR_M >= abs(end[0] - x) + abs(end[1] - y)

    def _drive_spur(self, x: float, y0: float, y1: float) -> None:
        """A leg between the depot and the front, which may run straight on into an aisle."""
        depot_x, depot_y = self.layout.depot
        if abs(x - depot_x) > NEAR_M or not y1 >= depot_y - NEAR_M:
            raise PlanError(f"leaves the floor at {(x, y1)}")
        if y0 > NEAR_M:
            self._drive_aisle(x, y0, 0.0)
        self.driven_m += abs(min(y1, 0.0) - min(y0, 0.0))
        if y1 > NEAR_M:
            self._drive_aisle(x, 0.0, y1)

    def _drive_aisle(self, x: float, y0: float, y1: float) -> None:
        """Through one lane after another, each of which must begin where the last one ended."""
        lanes, up, y = self.lanes.along(x), y1 > y0, y0
        for lane in lanes if up or len(lanes) == 1 else lanes[::-1]:
            if up and lane.front_m - NEAR_M <= y < lane.back_m - NEAR_M / 2:
                to_y = lane.back_m if y1 > lane.back_m + NEAR_M else y1
                inside = y > lane.front_m + NEAR_M or lane.front is None
            elif not up and lane.front_m + NEAR_M / 2 < y <= lane.back_m + NEAR_M:
                to_y = lane.front_m if y1 < lane.front_m - NEAR_M else y1
                inside = y < lane.back_m - NEAR_M or lane.back is None
            else:
                continue
            if not (lane.up if up else lane.down):
                raise PlanError(f"drives aisle {lane.aisle} the wrong way")
            stay = self.passes[-1] if inside and self.passes else self._enter(lane, self.driven_m)
            self._drive_lane(lane, stay, y, to_y)
            if to_y == y1:
                return
            y = to_y
        raise self._off_the_lanes((x, y0), (x, y1))

    def _drive_lane(self, lane: Lane, stay: Pass, y0: float, y1: float) -> None:
        to_pick, sign, leg_m, at_m = self.to_pick, 1.0 if y1 > y0 else -1.0, abs(y1 - y0), 0.0
        while to_pick:
            line = self.lines[to_pick[-1]]
            if line.aisle != lane.aisle or not lane.after_m < line.position_m:
                break
            ahead_m = sign * (line.position_m - y0)
            if not at_m - NEAR_M <= ahead_m <= leg_m + NEAR_M:
                break
            if ahead_m > at_m:
                at_m = ahead_m if ahead_m < leg_m else leg_m
            stay.picks.append((self.driven_m + at_m, to_pick.pop()))
        stay.leave_m = self.driven_m = self.driven_m + leg_m

    def _pick_at_mouths(self, x0: float, x1: float, y: float) -> None:
        """Where forklifts can turn, a line at the very end of a lane is a pass of no length."""
        sign, at_m = 1 if x1 > x0 else -1, 0.0
        while self.to_pick:
            line = self.lines[self.to_pick[-1]]
            lane = self.lanes.find(line.aisle, line.position_m)
            if not (lane and lane.up and lane.down and abs(line.position_m - y) <= NEAR_M):
                break
            ahead_m = sign * (lane.x_m - x0)
            if not at_m - NEAR_M <= ahead_m <= abs(x1 - x0) + NEAR_M:
                break
            at_m = min(max(at_m, ahead_m), abs(x1 - x0))
            stay = self._enter(lane, self.driven_m + at_m)
            stay.picks.append((stay.leave_m, self.to_pick.pop()))

    def _enter(self, lane: Lane, at_m: float) -> Pass:
        """A new pass, unless one has just begun here with a pick at the lane's mouth."""
        straight_on = False
        if self.passes and (last := self.passes[-1]).aisle == lane.aisle:
            if last.lane == lane.number and at_m - last.enter_m <= NEAR_M:
                return last
            straight_on = last.lane != lane.number and at_m - last.leave_m <= NEAR_M
        stay = Pass(lane.aisle, at_m, at_m, [], lane.number, not straight_on)
        self.passes.append(stay)
        return stay

    def _off_the_lanes(self, start: Point, end: Point) -> PlanError:
        (x0, y0), (x1, y1) = start, end
        lanes, layout = self.lanes, self.layout
        left_m, right_m = layout.x_m(1), layout.x_m(layout.aisles)
        if abs(y1) <= NEAR_M:
            left_m, right_m = min(left_m, layout.depot_x_m), max(right_m, layout.depot_x_m)
        within_x = left_m - NEAR_M <= x1 <= right_m + NEAR_M
        if not (within_x and -NEAR_M <= y1 <= layout.aisle_length_m + NEAR_M):
            return PlanError(f"leaves the floor at {end}")
        along = abs(x1 - x0) <= NEAR_M and any(abs(x - x0) <= NEAR_M for x in lanes.aisle_at)
        across = abs(y1 - y0) <= NEAR_M and any(abs(y - y0) <= NEAR_M for y in lanes.at_y)
        through = "a closed stretch" if along or across else "the racks"
        return PlanError(f"cuts through {through} from {start} to {end}")
