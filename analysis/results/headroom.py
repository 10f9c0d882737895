"""`plan --headroom`: the most demand that a fleet can take."""

from dataclasses import dataclass
from typing import Any

from analysis.results import bottleneck
from analysis.results.sizing import SizingResult, as_sentence, crews_of
from analysis.sizing.headroom import Headroom
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import fleet_name, listed, percent


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HeadroomResult(SizingResult):
    """The result of `plan --headroom`: how much more demand the scenario's fleet can take."""

    found: Headroom

    command = "plan --headroom"
    title = "Room for more demand"

    @property
    def demand_factor(self) -> float | None:
        """The greatest multiple of the scenario's demand at which the target is proved met."""
        return self._keys(self.found.chosen)["demand_factor"] if self.found.chosen else None

    def _answer(self) -> list[str]:
        fleet, diagnosis = fleet_name(self.found.tried[0].model), self.found.diagnosis
        why = bottleneck.sentences(diagnosis, self._label(diagnosis.base)) if diagnosis else []
        if (chosen := self.found.chosen) is None:
            if unproven := self._unproven:
                clause, advice = self._too_close(unproven)
                return [as_sentence(clause), advice]
            return [f"{fleet} cannot finish {self._target} at any demand tried.", *why]
        factor = self._keys(chosen)["demand_factor"]
        likely = self.found.likely or factor
        probably = f", and probably {_room(likely, factor)}," if likely > factor + 0.005 else ""
        first = (
            f"{fleet} can take {'' if why else 'at least '}{_room(factor)}{probably} and still "
            f"finish {self._target}: {_an_hour(chosen)} an hour, with {bottleneck.served(chosen)}."
        )
        return [first, *why, *self._cost(chosen)]

    def to_json(self) -> dict[str, Any]:
        model = self.found.tried[0].model
        return {
            "forklifts": model.trucks,
            "crews": crews_of(model),
            "trucks": model.trucks_by_type,
            "demand_factor": self.demand_factor,
            "likely_demand_factor": self.found.likely,
            "undecided": [
                self._keys(candidate)["demand_factor"] for candidate in self.found.undecided
            ],
            **self._json(),
        }

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        factor = round(candidate.model.demand.sources.scale / self.found.today, 6)
        return {"forklifts": candidate.model.trucks, "demand_factor": factor}

    def _label(self, candidate: JudgedFleet) -> str:
        return f"{100 * self._keys(candidate)['demand_factor']:.1f}% of demand"


def _an_hour(candidate: JudgedFleet) -> str:
    """The orders and the pallets that it gets through in an hour of shift."""
    model = candidate.model
    pallets = 3600 * model.volume.moves / model.calendar.open.lengths_s.sum()
    orders = candidate.kpis["throughput_orders_h"].mean or 0
    parts = [f"{orders:,.1f} orders"] if model.has_orders else []
    return listed([*parts, f"{pallets:,.1f} pallets"] if model.has_pallets else parts)


def _room(factor: float, after: float | None = None) -> str:
    """`after` is a factor that the sentence has named already, in whose terms this one is told."""
    if (after or factor) < 1:
        return f"{factor:.0%}" if after else f"only {factor:.0%} of today's demand"
    more = f"{percent(factor - 1)} more" if factor > 1 else "no more"
    return more if after else f"{more} demand"
