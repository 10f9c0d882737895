"""`plan --rota`: the crews that follow the work, and what they save against the scenario's own."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from analysis.results import bottleneck
from analysis.results.plan import PlanResult, to_employ
from analysis.results.result import View
from analysis.results.sizing import crews_of, size_of
from analysis.rota.search import Proposal
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import (
    counted,
    fleet_name,
    hours_name,
    kind_name,
    listed,
    money,
    percent,
    team_name,
    time_of_day,
    trucks_name,
    weekday_names,
)
from sim.model import Model
from sim.records.costs import paid_week

SAME_SHIFTS = (
    "Other months, volumes and assumptions keep the rota's shifts, and change only how many people "
    "work them."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RotaResult(PlanResult):
    """The result of `plan --rota`: the cheapest rota found to meet the target."""

    proposal: Proposal
    rota: list[dict[str, Any]] | None
    """The crews, as a scenario writes them; None if no rota will do."""

    command = "plan --rota"
    title = "Rota"
    file_names = (*PlanResult.file_names, "rota.csv", "rota.toml")

    @property
    def regardless_of(self) -> tuple[str, ...]:
        return (*super().regardless_of, "shift.breaks")

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        return ({"rota": pd.DataFrame(self._rows)} if self._rows else {}) | super().tables

    def to_json(self) -> dict[str, Any]:
        chosen, own = self.found.chosen, self.proposal.own.largest
        saved_h, saved = self._saving
        return {
            "rota": self.rota,
            "forklift_hours_a_week": chosen and _hours_a_week(chosen.model),
            "own_crews": own
            and {
                **size_of(own.model),
                "crews": crews_of(own.model),
                "forklift_hours_a_week": _hours_a_week(own.model),
                "cost_per_year": self.proposal.own.cost_per_year,
            },
            "saving": {"forklift_hours_a_week": saved_h, "cost_per_year": saved},
            **super().to_json(),
        }

    def views(self) -> list[View]:
        return self._rota_views() + super().views()

    def _crews_views(self) -> list[View]:
        return []

    def _rota_views(self) -> list[View]:
        if self.found.chosen is None:
            return []
        model = self.found.chosen.model
        who = "People" if model.on_foot else "Forklifts"
        rows = [["Team", "Weekdays", "Hours", "Break", who]]
        for row in self._rows:
            hours = f"{row['start']} to {row['end']}"
            rows.append([row["team"], row["weekdays"], hours, row["breaks"], str(row["people"])])
        first = 0 if len(self.found.whole.fleet.trucks) > 1 or model.has_truck_types else 1
        caption = "Crews that follow each other share their trucks. --out writes rota.toml."
        return [View("Rota", [row[first:] for row in rows], caption, text_columns=4 - first)]

    @cached_property
    def _rows(self) -> list[dict[str, Any]]:
        """A design day is worked daily, so the weekdays are those of the scenario's whole week."""
        chosen, model = self.found.chosen, self.found.whole
        pairs = zip(model.calendar.crews, chosen.model.staffing, strict=True) if chosen else ()
        return [
            {
                "crew": crew.name,
                "team": team_name(model, model.fleet.trucks[crew.truck]),
                "weekdays": weekday_names(crew.weekdays),
                "start": time_of_day(crew.start_s),
                "end": time_of_day(crew.start_s + crew.shift_s),
                "hours": crew.shift_s / 3600,
                "breaks": ", ".join(
                    f"{length_s / 60:g} min at {time_of_day(crew.start_s + into_s)}"
                    for into_s, length_s in crew.breaks
                )
                or "none",
                "people": count,
            }
            for crew, count in pairs
        ]

    @cached_property
    def _saving(self) -> tuple[float | None, float | None]:
        """The hours of a week and the money of a year, where both sides have such a figure."""
        chosen, own = self.found.chosen, self.proposal.own
        if chosen is None or own.largest is None:
            return None, None
        saved_h = _hours_a_week(own.model) - _hours_a_week(chosen.model)
        if self._bill is None or own.cost_per_year is None:
            return saved_h, None
        return saved_h, round(own.cost_per_year - self._bill.costs["total"], 6)

    def _fleet(self, chosen: JudgedFleet) -> list[str]:
        model = chosen.model
        clause = (
            f"a rota of {counted(len(model.staffing), 'crew')} takes {_hours_name(model)}, with at "
            f"most {trucks_name(model)} on duty at once, to finish {self._target}: that gives "
            f"{bottleneck.served(chosen)}"
        )
        return [clause, *self._against_own(model), *self._overtime(chosen), to_employ(model)]

    def _against_own(self, model: Model) -> list[str]:
        own, (saved_h, saved) = self.proposal.own, self._saving
        if own.largest is None or saved_h is None:
            return [self._own_fail()]
        cost = f", and cost {money(model, own.cost_per_year)} a year" if own.cost_per_year else ""
        sized = (
            f"Sized for the same target, the scenario's own crews take {fleet_name(own.model)} and "
            f"{_hours_name(own.model)}{cost}."
        )
        gains = [(saved_h, _hours_a_week(own.model), f"{abs(saved_h):,.0f} hours a week")]
        if saved is not None and own.cost_per_year:
            gains.insert(0, (saved, own.cost_per_year, f"{money(model, abs(saved))} a year"))
        saves, adds = (
            [f"{text} ({percent(abs(by) / of)})" for by, of, text in gains if sign * by >= 0.5]
            for sign in (1, -1)
        )
        parts = [f"{verb} {listed(own)}" for verb, own in (("saves", saves), ("adds", adds)) if own]
        found = f"The rota {' but '.join(parts)}." if parts else "No cheaper rota was found."
        if gains[0][0] <= -0.5 and not self.proposal.own_keep_rules:
            found += f" Those crews do not keep to [rota], which allows {self._allowed}."
        return [sized, found]

    def _own_fail(self) -> str:
        if (late := self.proposal.own_late) is None:
            return "No size of the scenario's own crews is shown to meet the target."
        return (
            f"The scenario's own crews cannot meet the target at any size, as "
            f"{percent(late.share)} of the {kind_name(late.kind.word)} cannot be done in time "
            "within their hours."
        )

    def _no_fleet(self) -> list[str]:
        late, diagnosis, own = self.proposal.late, self.found.diagnosis, self.proposal.own.largest
        first, *why = super()._no_fleet()
        if late and late.reason == "off_duty":
            week = sorted(
                {day for crew in self.found.whole.calendar.site.crews for day in crew.weekdays}
            )
            closed = (
                ", except on the dates of shift.closed" if self.found.whole.calendar.closed else ""
            )
            why = [
                f"{percent(late.share)} of the {kind_name(late.kind.word)} fall due when nobody "
                f"may work. They arrive {bottleneck.arrival_words(late)}, but [rota] allows "
                f"{self._allowed}, and the scenario works {weekday_names(week)}{closed}."
            ]
        elif not late and diagnosis and diagnosis.remedies[0].cause == "off_duty":
            why.append(f"That is the nearest rota, as [rota] allows {self._allowed}.")
        if own:
            why.append(f"The scenario's own crews do meet it, with {fleet_name(own.model)}.")
        if late:
            return [f"no rota meets the target of {self._target}", *why]
        limit = (
            "" if self.found.limit is None else f" of up to {counted(self.found.limit, 'forklift')}"
        )
        return [
            first if self._unproven else f"no rota{limit} was found to finish {self._target}",
            *why,
        ]

    @property
    def _allowed(self) -> str:
        """The rules, in words that can follow "allows"."""
        rules = self.proposal.rules
        lengths = " or ".join(f"{length_s / 3600:g}" for length_s in rules.lengths_s)
        text = f"{counted(rules.most_shifts, 'shift')} a day of {lengths} hours from a whole hour"
        if any(shift.breaks for shift in rules.shifts):
            text += f", with a break of {rules.break_s / 60:g} min"
        if rules.between_s:
            text += f", between {' and '.join(map(time_of_day, rules.between_s))}"
        return text

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        return {**size_of(candidate.model), "forklift_h_a_week": _hours_a_week(candidate.model)}

    def _label(self, candidate: JudgedFleet) -> str:
        number = [own.model is candidate.model for own in self.found.tried].index(True) + 1
        name = "the rota" if candidate is self.found.chosen else f"rota {number}"
        return f"{name} ({_hours_a_week(candidate.model):,.0f} h a week)"


def _hours_a_week(model: Model) -> float:
    return round(paid_week(model).paid_s(model.staffing) / 3600, 6)


def _hours_name(model: Model) -> str:
    return f"{_hours_a_week(model):,.0f} {hours_name(model)} a week"
