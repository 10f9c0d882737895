"""A released version beside the working tree, so that one run can time both."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from tests.shared import ROOT

COMMITS = {"0.1.0": "431d381", "0.2.0": "0e900fe"}
COMMAND = "from scenarios.cli.main import main; main()"


@cache
def released(version="0.1.0"):
    """The release's source, unpacked from the repository's history."""
    folder = Path(tempfile.gettempdir(), f"aislesim-{COMMITS[version]}")
    if not (folder / "sim" / "timesheet.py").exists():
        archive = subprocess.check_output(["git", "archive", COMMITS[version]], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def python(source, code, *arguments, **environment):
    """What the code prints as JSON, run in a fresh process on `released()` or on `ROOT`."""
    done = subprocess.run(
        [sys.executable, "-P", "-c", code, *map(str, arguments)],
        env=os.environ | {"PYTHONPATH": str(source)} | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def aislesim(source, *words, **environment):
    """A command's JSON."""
    return python(source, COMMAND, *words, "--json", **environment)
