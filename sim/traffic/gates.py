"""Who holds and who waits for each lane and bay, and for how long.

A forklift holds one lane or one bay at most, and never waits while it does. It leaves a lane before
it asks for the next, also where it drives straight on, and it waits on a cross aisle, which has
room for all. So whoever holds a lane leaves it after a finite time, and no deadlock is possible.
"""

from collections import defaultdict, deque

import numpy as np
import simpy

from routing.paths.drive import Pass
from routing.plans import Point
from sim.columns import Table
from sim.model import Model
from sim.records.timesheet import Timesheet


class Gate:
    """Lets `room` forklifts in at once. The others queue, and are let in as they came.

    Unlike `simpy.Resource`, it costs no event when there is room, which is most of the time.
    """

    def __init__(self, env: simpy.Environment, room: int) -> None:
        self.env, self.room = env, room
        self.queue: deque[simpy.Event] = deque()

    def enter(self) -> simpy.Event | None:
        """Take a place. If there is none yet, returns the event of being given one."""
        if self.room:
            self.room -= 1
            return None
        self.queue.append(self.env.event())
        return self.queue[-1]

    def leave(self) -> None:
        """Give up a place. It goes to the forklift that has waited longest, if any waits."""
        if self.queue:
            self.queue.popleft().succeed()
        else:
            self.room += 1


class Traffic:
    """The gates of the lanes and the unloading bays, with counts of how each aisle was used."""

    def __init__(self, env: simpy.Environment, model: Model) -> None:
        fleet, self.lanes = model.fleet, model.layout.lanes.every
        forklifts = sum(model.staffing_where(lambda truck: not truck.on_foot))
        # Where nobody can be blocked, lanes have no gates, and passes cost no events.
        gated = self.lanes if fleet.aisle_blocking and forklifts > 1 else []
        self.gates = {lane.number: Gate(env, room=1) for lane in gated}
        self.bays: dict[Point, Gate] = defaultdict(
            lambda: Gate(env, fleet.bays or sum(model.staffing))
        )
        """Each drop has bays of its own."""
        self.passes = [0] * (model.layout.aisles + 1)
        self.blocked_s = [0.0] * len(self.passes)
        """By the aisle's number, like `passes`."""
        self.occupied_s = [0.0] * len(self.lanes)
        """By lane."""

    def count_stay(self, stay: Pass, entered_s: float, sheet: Timesheet) -> None:
        """Count a stay in a lane that lasts as far as the sheet is booked.

        Somebody on foot makes a pass, but does not occupy the lane.
        """
        if sheet.truck.on_foot:
            self.passes[stay.aisle] += stay.turned_in and sheet.from_s <= entered_s < sheet.to_s
        elif sheet.from_s <= entered_s and sheet.clock_s < sheet.to_s:
            self.passes[stay.aisle] += stay.turned_in
            self.occupied_s[stay.lane] += sheet.clock_s - entered_s
        elif sheet.clock_s >= sheet.from_s:
            self.passes[stay.aisle] += stay.turned_in and sheet.from_s <= entered_s < sheet.to_s
            self.occupied_s[stay.lane] += sheet.counted_s(entered_s, sheet.clock_s)

    def aisles_table(self, picks: list[int]) -> Table:
        """Return a row for each aisle, with its passes, picks, and time blocked and occupied.

        `picks` is indexed by the aisle's number.
        """
        aisle_of = [lane.aisle for lane in self.lanes]
        return {
            "aisle": np.arange(1, len(self.passes)),
            "passes": np.array(self.passes[1:]),
            "picks": np.array(picks[1:]),
            "blocked_s": np.array(self.blocked_s[1:]),
            "occupied_s": np.bincount(aisle_of, self.occupied_s, len(self.passes))[1:],
        }
