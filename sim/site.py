"""What the forklifts share during a run."""

import numpy as np
import simpy

from sim.clock import INSTANT_S
from sim.demand import Stream
from sim.dispatch import Dispatcher
from sim.gate import Gate
from sim.model import Model
from sim.orders import OrderBook
from sim.records import Logbook


class Site:
    def __init__(self, model: Model, book: OrderBook, replication: int) -> None:
        fleet, forklifts = model.fleet, sum(model.staffing)
        self.model, self.book = model, book
        self.env = simpy.Environment()
        self.router = model.router()
        self.dispatcher = Dispatcher(self.env, model, book)
        self.log = Logbook(book, model.layout, model.limits)
        # Where nobody can be blocked, lanes have no gates, and passes cost no events.
        gated = model.layout.lanes.every if fleet.aisle_blocking and forklifts > 1 else []
        self.lanes = {lane.number: Gate(self.env, room=1) for lane in gated}
        self.bays = Gate(self.env, fleet.bays or forklifts)
        self.on_shift, self.trucks = model.calendar.on_shift(model.staffing), model.trucks
        self.staying: set[int] = set()
        """The forklifts that are in overtime."""

        # Drawn for each line in advance, so that they are the same under every strategy.
        factors = np.ones(len(book.aisle))
        if model.picker.pick_cv > 1e-6:
            rng = Stream.PICK_TIMES.generator(model.options.seed, replication)
            factors = rng.gamma(model.picker.pick_cv**-2, model.picker.pick_cv**2, len(factors))
        self.pick_factors = factors.data
        self.lift_s = (book.level * float(model.picker.lift_level_s)).data

    def keep_truck(self, forklift: int) -> bool:
        """Let a forklift stay on after its shift, unless the crews on shift need its truck."""
        self.staying.discard(forklift)
        if len(self.staying) + self.on_shift.at(self.env.now + INSTANT_S) < self.trucks:
            self.staying.add(forklift)
        return forklift in self.staying
