"""The guide's commands. `python -m tests.guide` runs them, and renews the guide's pictures."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir

from tests.benchmarks.measure import COMMAND
from tests.shared import ROOT

PICTURES = {
    "site-floor.png": "floor.png",
    "checked/days.png": "days.png",
    "fleet/service_level.png": "service_level.png",
    "changes/changes.png": "changes.png",
}


def sessions(page):
    """Each command of a page's console blocks as words, with the lines that are shown below it."""
    text = "".join(re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    parts = (part.splitlines() for part in re.split(r"^\$ aislesim ", text, flags=re.MULTILINE)[1:])
    return [(shlex.split(typed), [line for line in shown if line]) for typed, *shown in parts]


def commands(page):
    """Each command of a page's console blocks as words."""
    return [words for words, _ in sessions(page)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        for words in commands((ROOT / "docs" / "guide.md").read_text("utf-8")):
            print(f"\n$ aislesim {shlex.join(words)}", flush=True)
            subprocess.run([sys.executable, "-P", "-c", COMMAND, *words], check=True)
        for made, name in PICTURES.items():
            shutil.copy(made, ROOT / "docs" / "pictures" / name)
