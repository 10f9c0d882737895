"""What an interrupted `plan` can still tell: the best answer that its runs have confirmed."""

from dataclasses import asdict, dataclass
from typing import Any

import pandas as pd

from analysis.charts.chart import Chart
from analysis.results import bottleneck
from analysis.results.result import Result, View
from analysis.results.sizing import crews_of
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import fleet_name


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class UnfinishedResult(Result):
    """The best fleet so far or, for `--headroom`, the most demand. It is never saved."""

    best: JudgedFleet | None
    is_final: bool
    """Whether its own search had ended, so that only further fleets or remedies are missing."""
    today: float | None = None
    """For `--headroom`: the scenario's own `demand.scale`."""
    sized_for: str = ""
    """Such as " in Nov", where the fleet is not that of all the scenario's days."""

    @property
    def _factor(self) -> float | None:
        best, today = self.best, self.today
        return round(best.model.demand.sources.scale / today, 6) if best and today else None

    def _sentences(self) -> list[str]:
        go_on = "To go on, give the same command again."
        if (best := self.best) is None:
            what = "demand" if self.today else "fleet"
            return [f"Unfinished: no {what} is confirmed to meet the target yet.", go_on]
        found = f"the best fleet so far{self.sized_for} is {fleet_name(best.model)}"
        lacks = "A smaller or cheaper fleet may do."
        if self._factor:
            found = f"so far, {fleet_name(best.model)} can take {self._factor:.1%} of the demand"
            lacks = "More demand may be possible."
        target = bottleneck.target_words(best.target, best.model)
        return [
            f"Unfinished: {found}.",
            f"That finishes {target}, with {bottleneck.served(best)}.",
            "That search has ended, but the rest of the plan has not." if self.is_final else lacks,
            go_on,
        ]

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {}

    def to_json(self) -> dict[str, Any]:
        best = self.best
        return {
            "unfinished": True,
            "forklifts": best and best.model.trucks,
            "crews": best and crews_of(best.model),
            "people": best and best.model.people,
            "service_level": best and asdict(best.service_level),
            **({"demand_factor": self._factor} if self.today else {}),
            **self._told(),
        }

    def views(self) -> list[View]:
        return []

    def charts(self) -> list[Chart]:
        return []
