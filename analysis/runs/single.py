"""One run of a model, with all its records."""

from dataclasses import dataclass, replace
from math import inf

from analysis.runs.alternatives import Alternative
from analysis.runs.samples import sample_of
from sim.model import Model
from sim.records.tables import Records
from sim.run import simulate

MOST_EVENTS = 40_000
"""Keeps the report near a megabyte. A longer run is replayed from its start as far as this goes."""


@dataclass(frozen=True, eq=False)
class Run(Alternative):
    """A model with just one run, of which all the records are kept."""

    records: Records
    traced: bool
    """Whether the records have every event."""


def run_once(model: Model, *, trace: bool, replay: bool) -> Run:
    """Simulate the model once.

    `trace` keeps every event, and `replay` keeps only as many as the report's animation shows.
    """
    once = replace(model, dispatch=replace(model.dispatch, rule=model.dispatch.rule.uncopied()))
    records = simulate(once, most_events=inf if trace else MOST_EVENTS if replay else 0)
    return Run(model, [sample_of(model, records, overtime=True)], records, trace)
