"""A gate limits how many forklifts are in a lane, in the bays or at the dispatcher's desk."""

from collections import deque

import simpy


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
