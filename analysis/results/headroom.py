"""`plan --headroom`: the most demand that a fleet can take."""

from dataclasses import dataclass
from typing import Any

from analysis.days.studied import studied
from analysis.replications.study import Study
from analysis.results import bottleneck
from analysis.results.sizing import SizingResult, crews_of
from analysis.results.sizing_notes import method_notes
from analysis.sizing.headroom import DemandSearch
from analysis.sizing.remedies import diagnose
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.wording import fleet_name, listed, percent
from sim.model import Model


def headroom(model: Model, target: Target, study: Study, most_lines: int) -> "HeadroomResult":
    """Find the most demand at which the fleet meets the target, and the bottleneck beyond it."""
    study.prepare(model)
    judge = Judge(target, study)
    search = DemandSearch(studied(model), judge, most_lines)
    proved, likely = search.proved(), search.likely()
    above = [factor for factor in sorted(search.tried) if factor > (proved or 0)]
    failing = [factor for factor in above if search.tried[factor].margin < 0]
    limit = (
        search.shown(failing[0] if proved else min(failing, key=_from_today)) if failing else None
    )
    tried = [
        search.tried[factor] for factor in sorted(search.tried) if search.tried[factor].samples
    ]
    return HeadroomResult(
        _tried=tried,
        _chosen=None if proved is None else search.tried[proved],
        _undecided=[search.tried[f] for f in above if search.tried[f].verdict == "undecided"],
        _diagnosis=diagnose(limit, judge, None, short=True) if limit else None,
        _today=model.demand.sources.scale,
        _likely=likely,
        notes=method_notes(tried, study),
    )


def _from_today(factor: float) -> float:
    return max(factor, 1 / factor)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HeadroomResult(SizingResult):
    """The result of `plan --headroom`: how much more demand the scenario's fleet can take."""

    _today: float
    _likely: float | None

    command = "plan --headroom"
    title = "Room for more demand"

    @property
    def demand_factor(self) -> float | None:
        """The greatest multiple of the scenario's demand at which the target is proved met."""
        return self._keys(self._chosen)["demand_factor"] if self._chosen else None

    def _answer(self) -> list[str]:
        fleet, diagnosis = fleet_name(self._tried[0].model), self._diagnosis
        why = bottleneck.sentences(diagnosis) if diagnosis else []
        if diagnosis:
            why[0] = f"At {self._label(diagnosis.base)}, t{why[0][1:]}"
        if (chosen := self._chosen) is None:
            if unproven := self._unproven:
                return self._too_close(unproven)
            return [f"{fleet} cannot finish {self._target} at any demand tried.", *why]
        factor = self._keys(chosen)["demand_factor"]
        likely = self._likely or factor
        probably = f", and probably {_room(likely, factor)}," * (likely > factor + 0.005)
        first = (
            f"{fleet} can take {'' if why else 'at least '}{_room(factor)}{probably} and still "
            f"finish {self._target}: {_an_hour(chosen)} an hour, with {bottleneck.served(chosen)}."
        )
        return [first, *why, *self._cost(chosen)]

    def to_json(self) -> dict[str, Any]:
        model = self._tried[0].model
        return {
            "forklifts": model.trucks,
            "crews": crews_of(model),
            "trucks": model.trucks_by_type,
            "demand_factor": self.demand_factor,
            "likely_demand_factor": self._likely,
            "undecided": [self._keys(candidate)["demand_factor"] for candidate in self._undecided],
            **self._json(),
        }

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        factor = round(candidate.model.demand.sources.scale / self._today, 6)
        return {"forklifts": candidate.model.trucks, "demand_factor": factor}

    def _label(self, candidate: JudgedFleet) -> str:
        return f"{100 * self._keys(candidate)['demand_factor']:.1f}% of demand"


def _an_hour(candidate: JudgedFleet) -> str:
    """The orders and the pallets that it gets through in an hour of shift."""
    model = candidate.model
    pallets = 3600 * model.volume.moves / model.calendar.open.lengths_s.sum()
    orders = f"{candidate.kpis['throughput_orders_h'].mean or 0:,.1f} orders"
    return listed([orders] * model.has_orders + [f"{pallets:,.1f} pallets"] * model.has_pallets)


def _room(factor: float, after: float | None = None) -> str:
    """`after` is a factor that the sentence has named already, in whose terms this one is told."""
    if (after or factor) < 1:
        return f"{factor:.0%}" if after else f"only {factor:.0%} of today's demand"
    more = f"{percent(factor - 1)} more" if factor > 1 else "no more"
    return more + " demand" * (after is None)
