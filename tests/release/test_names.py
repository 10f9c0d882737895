"""Every name that the manual of the last release shows is still there.

`names.txt` is what `names` gave for that release, cut down to the names in its manual.
"""

import inspect
from pathlib import Path

from typer.main import get_command

import routing
import scenarios
from scenarios.cli.commands import app
from scenarios.keys.check import every_key
from scenarios.keys.settings import Settings
from tests.analysis.waves import IN_TIME, waves

HERE = Path(__file__).parent


def fields(value, path):
    """The path of every field in some JSON."""
    for key, item in value.items() if isinstance(value, dict) else ():
        yield f"{path} {key}"
        yield from fields(item, f"{path} {key}")
    for item in value if isinstance(value, list) else ():
        yield from fields(item, path)


def results():
    log, study = HERE / "stored" / "0.3.0" / "guessed.toml", {"replications": 2, "jobs": 1}
    loads = {"fleet.capacity_m3": 1, "demand.volume_m3": 0.1, "stacking.classes": ["a", "b"]}
    loads |= {"fleet.capacity_kg": 99, "batching.policy": "fifo", "batching.max_orders": 2}
    mixed = scenarios.load("pallets", strategy="sorted", overrides=loads)
    days = waves([11] * 10, costs={"forklift_per_h": 1})
    return {
        "run": scenarios.run(mixed, trace=True),
        "route": scenarios.route(log),
        "batches": scenarios.route(mixed, batches=True),
        "compare": scenarios.compare(log, ["naive", "sorted"], **study),
        "sweep": scenarios.sweep(log, {"seed": [1]}, **study),
        "plan": scenarios.plan(days, scales=[1], sensitivity=True, **IN_TIME),
        "headroom": scenarios.headroom(log, service_level=0.6, **study),
        "calibrate": scenarios.calibrate(log),
        "improve": scenarios.improve(days, **IN_TIME),
    }


def names():
    for name, command in get_command(app).commands.items():
        yield from (f"flag {name} {flag}" for option in command.params for flag in option.opts)
    yield from (f"key {' '.join(key)}" for key in every_key(Settings))
    for package in (scenarios, routing):
        for name in package.__all__:
            public = getattr(package, name)
            yield f"python {name}"
            if inspect.isclass(public):
                yield from (f"python {name} {own}" for own in dir(public) if own[0] != "_")
            if inspect.isfunction(public) or name in ("Line", "Tour", "Plan", "Stacking"):
                for place, own in enumerate(inspect.signature(public).parameters.values(), 1):
                    in_order = f" {place}" * (own.kind is own.POSITIONAL_OR_KEYWORD)
                    yield f"argument {name}{in_order} {own.name}"
    for command, result in results().items():
        yield from fields(result.to_json(), f"json {command}")
        for name, table in result.tables.items():
            yield from (f"table {command} {name} {column}" for column in table)


def test_every_name_is_still_there():
    released = (HERE / "names.txt").read_text().splitlines()
    assert len(released) > 500
    assert sorted(set(released) - set(names())) == []
