"""The answer of `improve` in sentences: the best change, the others, and those to avoid."""

from dataclasses import dataclass

from analysis.days.studied import cycle_in
from analysis.improvement.judging import Outcome, per
from analysis.improvement.site import Site
from analysis.improvement.wording import action
from analysis.improvement.worth import AS_IT_IS, Worth
from analysis.measures import MEASURES
from analysis.sizing.target import Target
from analysis.wording import duration, fleet_name, money, percent

SAVING = MEASURES["saving"]


@dataclass(frozen=True)
class Answer:
    """Writes the summary of `improve` for one site and its target."""

    site: Site
    target: Target | None
    worth: Worth

    def sentences(self, outcomes: list[Outcome]) -> list[str]:
        """Name the best change and what it saves, then the other gains, and those to avoid."""
        good = [outcome for outcome in self.worth.ranked(outcomes) if outcome.recommended]
        single = [outcome for outcome in good if outcome.lever != "together"]
        if not good:
            found = ["No change shows a clear gain on the work that it was not chosen on."]
        else:
            best = (single or good)[0]
            found = [f"The best change is to {self._action(best)}: that {self._gain(best)}."]
            if len(single) > 1:
                others = (f"{o.lever.replace('_', ' ')} {_in_short(o)}" for o in single[1:])
                found.append(
                    "Each by itself, the others save these hours of work, with the mean lead time "
                    f"that each leaves in brackets: {', '.join(others)}."
                )
            for together in (o for o in good if single and o.lever == "together"):
                found.append(f"Savings do not add up: doing all that helps {self._gain(together)}.")
        model, needed = self.site.model, self.worth.fleet(AS_IT_IS)
        if good and (self._workload(outcomes[0]) > 1 or (needed and needed.trucks > model.trucks)):
            found.append(
                f"But these savings are with the scenario's {fleet_name(model)}, which is too "
                "few, and a backlog makes batches fuller. Set fleet.forklifts, and ask again."
            )
        for outcome in outcomes:
            if (
                outcome.verdict == "the work takes longer"
                and (outcome.saved("travel_m").mean or 0) > 0.01
            ):
                found.append(
                    f"Do not {self._action(outcome)}: it saves "
                    f"{percent(outcome.saved('travel_m').mean)} of travel, but the work takes "
                    f"{percent(-(outcome.saved('work_s').mean or 0))} longer, "
                    f"and the mean lead time {_lead_time(outcome)}."
                )
        return found

    def _workload(self, outcome: Outcome) -> float:
        roster = cycle_in(self.site.model).hours.able_to_work(self.site.model.staffing)
        return self.worth.work_s(outcome) / roster.forklift_s()

    def _action(self, outcome: Outcome) -> str:
        return action(self.site, outcome.change)

    def _gain(self, outcome: Outcome) -> str:
        text, saved = self._savings(outcome), self.worth.saved_a_year(outcome)
        if saved is not None and saved > 0:
            what = "The fleet then costs {} less" if self.target else "Those hours cost {}"
            text += f". {what.format(money(self.site.model, saved))} a year"
        return f"{text}. The mean lead time {_lead_time(outcome)}"

    def _savings(self, outcome: Outcome) -> str:
        mean, space, interval = SAVING.with_interval(outcome.saved("travel_m")).partition(" ")
        hours = percent(outcome.saved("work_s").mean)
        text = f"saves {mean}%{space}{interval} of travel and {hours} of the hours of work"
        if self.target is None:
            return text
        before, after = (self.worth.fleet(name) for name in (AS_IT_IS, outcome.lever))
        target = self.target.wording(self.site.model)
        if after is None:
            return f"{text}, but no fleet then finishes {target}"
        takes = f"{text}, and finishing {target} then takes {fleet_name(after)}"
        if before is None:
            return f"{takes}, where today no fleet will do"
        if before.staffing == after.staffing:
            return f"{takes} as before"
        return f"{takes} instead of {fleet_name(before).replace(' forklifts', '')}"


def _in_short(outcome: Outcome) -> str:
    lead_time = duration(per(outcome.after, "lead_time_s", "orders"))
    return f"{percent(outcome.saved('work_s').mean)} ({lead_time})"


def _lead_time(outcome: Outcome) -> str:
    before, after = (
        duration(per(lots, "lead_time_s", "orders")) for lots in (outcome.before, outcome.after)
    )
    return f"stays at {after}" if before == after else f"goes from {before} to {after}"
