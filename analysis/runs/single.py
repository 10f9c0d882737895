"""One run of a model, with all its records."""

from dataclasses import dataclass, replace
from math import inf

from analysis.runs.pick_lists import Example
from analysis.runs.samples import Sample, sample_of
from sim.model import Model
from sim.records.tables import Records
from sim.run import simulate

MOST_EVENTS = 40_000
"""Keeps the report near a megabyte. A longer run is replayed from its start as far as this goes."""


@dataclass(frozen=True, eq=False)
class Run:
    """A model's run: its records, and the figures that a study would keep of them."""

    model: Model
    records: Records
    sample: Sample
    traced: bool
    """Whether the records have every event."""

    @property
    def example(self) -> Example | None:
        """An order whose tours can be drawn."""
        return Example.of({self.model.strategy.name: self.model})


def run_once(model: Model, *, trace: bool, replay: bool) -> Run:
    """Simulate the model once.

    `trace` keeps every event, and `replay` keeps only as many as the report's animation shows.
    """
    once = replace(model, dispatch=replace(model.dispatch, rule=model.dispatch.rule.uncopied()))
    records = simulate(once, most_events=inf if trace else MOST_EVENTS if replay else 0)
    return Run(model, records, sample_of(model, records, overtime=True), trace)
