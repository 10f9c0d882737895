"""What changes are worth in money and in trucks, and so in which order they are told."""

from dataclasses import dataclass
from math import inf

from analysis.days.studied import cycle_in
from analysis.improvement.judging import Outcome, per, work_of
from analysis.sizing.fleets import SAME_MONEY, cost
from analysis.sizing.verdict import JudgedFleet
from sim.model import Model
from sim.outcome.costs import hourly_rates, year_duty_s

AS_IT_IS = "as it is"


@dataclass(frozen=True)
class Worth:
    """Puts a price on each change, and ranks the changes by it."""

    model: Model
    fleets: dict[str, JudgedFleet | None]
    """By lever, where there is a target."""

    def ranked(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Sort the outcomes, with the recommended ones first.

        They then go by money, then by trucks or hours of work, and then by travel.
        """
        grain = SAME_MONEY * (self.fleet_cost(AS_IT_IS) or 0) or 1

        def rank(outcome: Outcome) -> tuple[object, ...]:
            fleet, money = self.fleets.get(outcome.lever), self.saved_a_year(outcome)
            return (
                not outcome.recommended,
                inf if money is None else -round(money / grain),
                cost(fleet.model) if fleet else (inf, inf),
                -round(outcome.saved("work_s").mean or 0, 3),
                -(outcome.saved("travel_m").mean or 0),
            )

        return sorted(outcomes, key=rank)

    def saved_a_year(self, outcome: Outcome) -> float | None:
        """Return the money that a change saves in a year, or None if that is not known.

        It is saved on the fleet that the target needs or, with no target, on the hours of work,
        each at the rate of the truck type that works it.
        """
        if self.fleets:
            before, after = self.fleet_cost(AS_IT_IS), self.fleet_cost(outcome.lever)
            return None if before is None or after is None else before - after
        model, cycle = self.model, cycle_in(self.model)
        if not model.has_costs:
            return None
        rates = {work_of(truck): rate for truck, rate in enumerate(hourly_rates(model))}
        # A dear type's hours would swamp the figure with what is only chance.
        clear = [name for name in rates if outcome.saved(name).excludes_zero] or list(rates)
        before, after = (
            sum(rates[name] * per(lots, name, "lines") for name in clear) / 3600
            for lots in (outcome.before, outcome.after)
        )
        cycles = year_duty_s(model) / cycle.hours.duty_s(model.staffing)
        return (before - after) * (cycle.volume.lines or cycle.volume.moves) * cycles

    def fleet(self, name: str) -> Model | None:
        """Return the model with the fleet that was sized for this lever, if one was found."""
        return found.model if (found := self.fleets.get(name)) else None

    def fleet_cost(self, name: str) -> float | None:
        """Return the cost a year of the fleet that was sized for this lever, if it is known."""
        fleet = self.fleets.get(name)
        return fleet.kpis["cost_per_year"].mean if fleet and "cost_per_year" in fleet.kpis else None

    def work_s(self, outcome: Outcome) -> float:
        """Return the seconds of work in one cycle of the site's days, before the change."""
        volume = cycle_in(self.model).volume
        return (volume.lines or volume.moves) * per(outcome.before, "work_s", "lines")
