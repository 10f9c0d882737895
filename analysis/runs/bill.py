"""What a year costs, by item and by kind of work. It may be made of months with different crews."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.runs.alternatives import Alternative
from sim.columns import Floats
from sim.model import Model
from sim.records.costs import YearCosts, trucks_cost
from sim.trucks import KINDS, PALLET_KINDS, Kind, TruckType


@dataclass(frozen=True, eq=False)
class Bill:
    """The costs of a year in which each of some fleets works for its share of the time."""

    shares: Mapping[Alternative, float]

    @property
    def model(self) -> Model:
        """That of the first fleet. All have the same crews, in other sizes, and the same prices."""
        return next(iter(self.shares)).model

    @property
    def trucks(self) -> dict[str, int]:
        """The trucks to own, by type: the most that any of the fleets needs."""
        needs = [fleet.model.trucks_by_type for fleet in self.shares]
        return {name: max(own[name] for own in needs) for name in needs[0]}

    @cached_property
    def costs(self) -> YearCosts:
        """The total and its items. Each fleet pays its own hours, but trucks are owned all year."""
        each = [(fleet.costs, share) for fleet, share in self.shares.items()]
        items = {k: sum(own[k] * share for own, share in each) for k in each[0][0] if k != "total"}
        items["trucks"] = trucks_cost(self.model, self.trucks)
        return {"total": sum(items.values()), **items}

    @cached_property
    def by_kind(self) -> dict[str, dict[str, float | None]]:
        """For each kind of work: its cost a year, and that of a job. With no job, that is None.

        The cost of an order or of a pallet includes the jobs of other kinds that it takes, which
        are its packing, or the other leg of a move that is handed over.
        """
        ledger, costs, found = self._ledger, self._shared_out(), {}
        for kind in self._kinds:
            own, whole, done = costs[kind].sum(), costs[:, kind].sum(), ledger["requests"][kind]
            figures = {"jobs_per_year": float(ledger["jobs"][kind]), "cost_per_year": float(own)}
            each = {"cost_per_job": _ratio(own, ledger["jobs"][kind])}
            if kind == Kind.PICKING:
                each["cost_per_line"] = _ratio(own, ledger["lines"].sum())
                each["cost_per_order"] = _ratio(whole, done)
            elif kind in PALLET_KINDS:
                each["cost_per_pallet"] = _ratio(whole, done)
            found[kind.word] = figures | each
        return found

    @cached_property
    def _kinds(self) -> list[Kind]:
        there = {kind for fleet in self.shares for run in fleet.samples for kind in run["work"]}
        return [kind for kind in Kind if KINDS[kind] in there]

    @cached_property
    def _ledger(self) -> dict[str, Floats]:
        each = [(fleet.mean("ledger"), share) for fleet, share in self.shares.items()]
        return {k: np.sum([own[k] * share for own, share in each], axis=0) for k in each[0][0]}

    def _shared_out(self) -> Floats:
        """The year's costs, by the kind of job and the kind of request that the job is for.

        A crew's pay goes by that crew's hours of work, and a type's trucks by that type's.
        """
        model, hours = self.model, self._ledger["hours"]
        types = [model.fleet.trucks[crew.truck] for crew in model.calendar.crews]
        found = np.zeros(hours.shape[1:])
        for truck, own, pay in zip(types, hours, self._ledger["pay"], strict=True):
            found += pay * self._shares(own, truck)
        for name, count in self.trucks.items():
            crews = [k for k, truck in enumerate(types) if truck.name == name]
            price = trucks_cost(model, {name: count})
            found += price * self._shares(hours[crews].sum(axis=0), types[crews[0]])
        return found

    def _shares(self, own: Floats, truck: TruckType) -> Floats:
        """Those who did no work stood by for what they may do, or else for all the site's work."""
        site, evenly = self._ledger["hours"].sum(axis=0), np.diag(np.isin(list(Kind), self._kinds))
        may = np.isin(list(Kind), truck.does)[:, None]
        bases = (own, site * may, evenly * may, site, evenly)
        return next((np.asarray(hours / hours.sum()) for hours in bases if hours.any()), own)


def _ratio(cost: float, count: float) -> float | None:
    return float(cost / count) if count else None
