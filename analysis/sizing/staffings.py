"""The sizes that a model's crews may have, what each costs, and which look best in a sketch."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import permutations
from math import inf, sqrt

import numpy as np

from analysis.sizing.sketch import Sketch
from analysis.sizing.target import Target
from analysis.sizing.verdict import FAR_OFF, FIRST_RUNS, looks_for
from sim.columns import Floats
from sim.model import Model
from sim.records.costs import paid_week, seasonal_extra, year_costs

Staffing = tuple[int, ...]
"""The people of each crew that works on some weekday. The other crews get none."""

MOST_ON_FOOT = 200
SURE = 2.7
"""A service level is proved once it lies about so many standard errors above the target."""
BUSIEST = 0.97
"""With random work, a higher workload can seldom be proved to stay within 1."""


def cost(model: Model) -> tuple[float, float, int]:
    """Return what fleets are ranked by before they are simulated.

    That is a year's cost without overtime, then a week's paid time, and then the trucks.
    """
    paid_s = paid_week(model).paid_s(model.staffing)
    money = year_costs(model)["total"] + seasonal_extra(model)
    return round(money, 6), round(paid_s, 3), sum(model.trucks_by_type.values())


def most_in_crews(model: Model, most: int) -> list[int]:
    """Return how large each crew may be. A limit on forklifts does not hold for people on foot."""
    types = (model.fleet.trucks[crew.truck] for crew in model.calendar.crews)
    return [max(most, MOST_ON_FOOT) if truck.on_foot else most for truck in types]


def changed(staffing: Staffing, crew: int, by: int) -> Staffing:
    """Return the staffing with so many more in one crew."""
    return (*staffing[:crew], staffing[crew] + by, *staffing[crew + 1 :])


class Staffings:
    """The staffings of a studied model's crews, with at most so many forklifts."""

    def __init__(self, model: Model, target: Target, most: int, sketch: Sketch) -> None:
        self.model, self.most, self.sketch = model, most, sketch
        pairs = zip(most_in_crews(model, most), model.calendar.crews, strict=True)
        self.limits = tuple(limit for limit, crew in pairs if crew.weekdays)
        self.ample = (max(*self.limits, MOST_ON_FOOT),) * len(self.limits)
        self.crews, self.allowed = range(len(self.limits)), 1 - target.service_level
        least, _ = sketch.late_and_noise(self.staffed(self.ample), FIRST_RUNS)
        self.far_off = FAR_OFF * self.allowed + least.max()
        """A share of late jobs that needs no closer look."""
        self.price = cache(self._price)

    def staffed(self, staffing: Staffing) -> Model:
        """Return the model with these crews."""
        counts, crews = iter(staffing), self.model.calendar.crews
        return self.model.staffed(*(next(counts) if crew.weekdays else 0 for crew in crews))

    def grown(self, staffing: Staffing, by: float) -> Staffing:
        """Return the staffing with every crew larger by this share, or by one, as far as it may."""
        return tuple(map(min, (n + max(int(by * n), 1) for n in staffing), self.limits))

    def trades(self, best: Staffing) -> Iterator[Staffing]:
        """Yield staffings with more in one crew, and so many fewer in another that they save."""
        for losing, gaining in permutations(self.crews, 2):
            room = min(best[gaining] + 4, self.limits[gaining] - best[gaining])
            for fewer in range(1, min(best[losing], 4)):
                less, found = changed(best, losing, -fewer), None
                for more in range(1, room + 1):
                    if self.price(changed(less, gaining, more)) >= self.price(best):
                        break
                    found = changed(less, gaining, more)
                if found:
                    yield found

    def excess(self, staffing: Staffing, runs: float = inf) -> Floats:
        """Return, by kind of work, how much more the sketch has late than so many runs could pass.

        A fleet that does not keep up gets over 1 more.
        """
        model = self.staffed(staffing)
        late, noise = self.sketch.late_and_noise(model, enough=self.far_off)
        workload = self.sketch.workload(model) if late.max() <= self.far_off else 0
        behind = workload if workload > (BUSIEST if model.random else 1) else 0
        return np.asarray(late + SURE * noise / sqrt(runs) - self.allowed - 1e-12 + behind)

    def promising(
        self, start: Staffing, stake: float, is_open: Callable[[Staffing], bool]
    ) -> Staffing:
        """Return the cheapest staffing that the sketch finds to meet the target, from this one on.

        It should be provable with this share of the usual effort, and pass the test `is_open`.
        A crew that would be over its limit is cut down last, so that the others are sized truly.
        """
        runs = looks_for(self.model, self.sketch.days, stake)[-1]
        excess = cache(partial(self.excess, runs=runs))
        # That jobs are late with any fleet may be the fault of the sketch.
        least = excess(ample := self.ample)
        slack = np.where(least > 0, least + self.allowed / 2, 0)

        def does(staffing: Staffing) -> bool:
            return min(staffing) > 0 and is_open(staffing) and all(excess(staffing) <= slack)

        def loss_for_the_saving(other: Staffing) -> tuple[float, float]:
            loss = np.maximum(excess(other) - excess(best), 0).sum() + self.allowed / 50
            return self.price(other)[0], loss / max(self.saving(best, other), 1e-6)

        best = start
        while best != ample and not does(best):
            best = tuple(min(n + (n + 1) // 2, ample[0]) for n in best)
        step = max(max(best) // 4, 1)
        while step:
            near = (changed(best, crew, -min(step, (best[crew] + 3) // 4)) for crew in self.crews)
            good = list(filter(does, near))
            if not good and step == 1:
                good = list(filter(does, self.trades(best)))
            best, step = (min(good, key=loss_for_the_saving), step) if good else (best, step // 2)
        return tuple(map(min, best, self.limits))

    def saving(self, best: Staffing, other: Staffing) -> float:
        """Return the share of its money, or else of its hours, that another staffing saves."""
        pairs = zip(self.price(best)[1:], self.price(other)[1:], strict=True)
        return next((1 - less / more for more, less in pairs if less != more and more), 0.0)

    def _price(self, staffing: Staffing) -> tuple[float, ...]:
        """Any forklifts over the limit, and then the `cost`."""
        model = self.staffed(staffing)
        return max(model.trucks - self.most, 0), *cost(model)
