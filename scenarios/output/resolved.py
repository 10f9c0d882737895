"""`scenario.toml` in an output folder: every key with its value, to repeat the run."""

from pathlib import Path

from analysis.version import VERSION
from scenarios.assembly.built import Built
from scenarios.assembly.schedule import ONE_SHIFT
from scenarios.keys.overrides import Document
from scenarios.keys.values import Section
from scenarios.keys.writing import commented
from scenarios.output.frames import for_folder


def resolved(scenario: Built) -> Document:
    """Return the scenario with every key set to its value.

    Defaults that weigh much on the answer are recorded as guesses.
    """
    document = scenario.settings.model_dump(exclude_none=True)
    document["version"] = VERSION
    for key in ONE_SHIFT if scenario.settings.shift.crews else ():
        del document["shift"][key]
    if scenario.model.stacking is None:
        del document["stacking"]
    document["orders"] = {key: value for key, value in document["orders"].items() if value != {}}
    # What a flow or a type leaves out is inherited, so here only their own keys are written.
    given = scenario.settings
    document["pallets"]["flows"] = list(map(_own_keys, given.pallets.flows))
    document["trucks"] = {name: _own_keys(truck) for name, truck in given.trucks.items()}
    if not given.pallets.flows:
        del document["pallets"]
    # Every key is set from here on, so the defaults among the weighty ones go down as guesses.
    evidence = document.pop("evidence") | {"guessed": scenario.assumed}
    if evidence := {key: value for key, value in evidence.items() if value}:
        document["evidence"] = evidence
    if not given.trucks:
        del document["trucks"]
    if not given.warehouse.stations:
        del document["warehouse"]["stations"]
    if "routing.strategy" in scenario.own:
        document["routing"]["strategy"] = scenario.model.strategy.name
    if "dispatch.rule" in scenario.own:
        document["dispatch"]["rule"] = scenario.model.dispatch.rule.name
    return document


def _own_keys(section: Section) -> Document:
    keys = section.model_dump(exclude_unset=True)
    return {key: "none" if value is None else value for key, value in keys.items()}


def resolved_toml(scenario: Built, folder: Path, command: str) -> bytes:
    """Return the folder's `scenario.toml`, headed by the command that repeats the run."""
    heading = f"# The scenario as resolved. To repeat the run, in this folder:\n# {command}\n\n"
    document = for_folder(resolved(scenario), folder)
    if "batching.policy" not in command:  # Or each policy that it tries has its own default.
        document["batching"]["window"] = scenario.model.batching.window
    return (heading + commented(document, {})).encode(errors="replace")
