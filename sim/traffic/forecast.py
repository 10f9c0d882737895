"""Where the forklifts are expected to be: each one books its stays in lanes as it sets off.

The forecast knows what a dispatcher could know, which is the trips that have been given out and
how far they have got. It does not know how long a pick will really take.
"""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

from sim.motion import Course, Stay

PALLET_BERTH = 0.8
"""Where pallets are moved, a job is judged as if stays lasted longer by this share of its own,
since a forklift may find its next pallet in the same lane. That ends most of the waiting that
exact bookings leave."""


@dataclass(slots=True, eq=False)
class Booking:
    """A forklift gets to a lane, enters it when its turn has come, and leaves it."""

    lane: int
    arrive_s: float
    enter_s: float
    leave_s: float


class Forecast:
    """The stays that the forklifts have booked in each lane, from which waiting is foreseen.

    Forklifts are known by their numbers. If `lanes` is 0, nobody is ever in the way.
    """

    def __init__(self, lanes: int, forklifts: int, *, free_aisles: bool, pallets: bool) -> None:
        self.berth = PALLET_BERTH if pallets else 0.0
        self.free_aisles = free_aisles
        """Whether a lane that is only driven through is chosen later, and booked then."""
        self.by_lane: list[list[Booking]] = [[] for _ in range(lanes)]
        self.by_forklift: list[deque[Booking]] = [deque() for _ in range(forklifts + 1)]
        self.done_s = [0.0] * (forklifts + 1)
        """By forklift: when its trip should end."""

    def waits_s(
        self, lane: int, arrive_s: float, seconds: float, berth_s: float = 0.0
    ) -> tuple[float, float]:
        """Return how long a forklift would wait for a lane, and how long it would delay the next.

        Every stay is taken to last `berth_s` longer than it is booked for.
        """
        enter_s, next_s = arrive_s, inf
        for other in self.by_lane[lane]:
            if other.arrive_s <= arrive_s:
                if other.leave_s + berth_s > enter_s:
                    enter_s = other.leave_s + berth_s
            elif other.enter_s < next_s:
                next_s = other.enter_s
        seconds += berth_s
        held_up_s = enter_s + seconds - next_s
        return enter_s - arrive_s, 0.0 if held_up_s < 0 else min(held_up_s, seconds)

    def waste_s(self, course: Course, now_s: float, enough_s: float = inf) -> float:
        """Return the waiting that a trip would bring to its own forklift and to others.

        The count stops once it has reached `enough_s`.
        """
        waste_s = 0.0
        for lane, enter_s, leave_s, through in course.stays if self.by_lane else ():
            if self.by_lane[lane] and enter_s >= 0 and not (through and self.free_aisles):
                berth_s = self.berth * (seconds := leave_s - enter_s)
                own_s, others_s = self.waits_s(lane, now_s + enter_s, seconds, berth_s)
                now_s, waste_s = now_s + max(own_s - berth_s, 0.0), waste_s + own_s + others_s
                if waste_s >= enough_s:
                    break
        return waste_s

    def set_off(self, forklift: int, course: Course, now_s: float) -> None:
        """Book the lanes of a trip that begins now, in place of the forklift's old bookings.

        The trip may begin in a lane that the last trip had booked.
        """
        if self.by_lane:
            for booking in self.by_forklift[forklift]:
                self.by_lane[booking.lane].remove(booking)
            self.by_forklift[forklift].clear()
            stays = (s for s in course.stays if not s[3]) if self.free_aisles else course.stays
            now_s = self.book(forklift, stays, now_s)
        self.done_s[forklift] = now_s + course.seconds

    def book(self, forklift: int, stays: Iterable[Stay], from_s: float) -> float:
        """Book these stays for a forklift, ahead of those that it has booked already.

        Return `from_s` plus the waiting on the way.
        """
        for k, (lane, enter_s, leave_s, _) in enumerate(stays):
            arrive_s = from_s + enter_s if enter_s >= 0 else -inf
            if enter_s >= 0 and self.by_lane[lane]:
                from_s += self.waits_s(lane, arrive_s, 0.0)[0]
            booking = Booking(lane, arrive_s, from_s + enter_s, from_s + leave_s)
            self.by_lane[lane].append(booking)
            self.by_forklift[forklift].insert(k, booking)
        return from_s

    def arrive(self, forklift: int, now_s: float, *, must_wait: bool) -> None:
        """Note that a forklift has reached its next lane, and move its bookings to match."""
        booking, enter_s = self.by_forklift[forklift][0], now_s
        booking.arrive_s = inf  # So that it does not wait for itself.
        if must_wait:
            enter_s += self.waits_s(booking.lane, now_s, 0.0)[0]
        self._delay(forklift, enter_s - booking.enter_s)
        booking.arrive_s = now_s

    def leave(self, forklift: int, now_s: float) -> None:
        """Drop the booking of the lane that a forklift leaves, and move its others to match."""
        booking = self.by_forklift[forklift].popleft()
        self.by_lane[booking.lane].remove(booking)
        self._delay(forklift, now_s - booking.leave_s)

    def _delay(self, forklift: int, seconds: float) -> None:
        if not -1e-6 < seconds < 1e-6:
            self.done_s[forklift] += seconds
            for booking in self.by_forklift[forklift]:
                booking.arrive_s += seconds
                booking.enter_s += seconds
                booking.leave_s += seconds
