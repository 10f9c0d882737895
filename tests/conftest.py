import json
import signal
import sys
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from scenarios.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# A shell's background jobs ignore Ctrl-C, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test works in an empty folder, with a cache folder of its own."""
    work = tmp_path / "work"
    work.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setattr(
        "scenarios.api.studies.user_cache_path", lambda name: tmp_path / "cache" / name
    )
    monkeypatch.setattr(sys, "path", list(sys.path))
    return work


@pytest.fixture(autouse=True)
def pictures(request, monkeypatch):
    """Hundreds of tests call `init`, and its picture would take most of their time."""
    if not request.node.get_closest_marker("pictures"):
        monkeypatch.setattr("scenarios.init.starter.write_picture", lambda *_: None)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command line in this process."""

    def call(*words):
        monkeypatch.setattr(sys, "argv", ["aislesim", *map(str, words)])
        with pytest.raises(SystemExit) as stop:
            main()
        return Outcome(stop.value.code, *capsys.readouterr())

    return call
