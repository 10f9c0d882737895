"""Checks the package as a stranger would get it: `python -m tests.package`.

It is built as a wheel and from the git repository, and each is installed apart from the checkout.
Every command then runs from a folder that holds the user's own `analysis.py`. The libraries are
borrowed from the current environment, so that nothing large is installed twice.
"""

import json
import os
import shutil
import site
import stat
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.shared import ROOT

COMMANDS = [
    "--help",
    "strategies",
    "sample",
    "init mine",
    "route mine.toml --out lists",
    "init guessed --orders mine-orders.csv",
    "run guessed.toml",
    "run --out run",
    "compare e-commerce --strategies sorted,search --replications 2 --jobs 2 --out compare",
    "plan thesis --replications 3 --strategy sorted --lead-time-min 60",
    "run two-crews --strategy sorted",
    "run three-zones",
    "sweep thesis --strategy sorted --vary fleet.forklifts=1,2 --replications 2",
    "calibrate narrow-aisle --orders run/pick_log.csv --out calibrated",
    "run calibrated/calibrated.toml",
    "improve thesis --strategy sorted --replications 4 --jobs 2 --out improve",
    "experiment --quick --instances 1",
]


def install(home: Path, source: str) -> tuple[Path, Path]:
    """The command, and the folder of the installed packages."""
    venv.create(home)
    scripts = home / ("Scripts" if os.name == "nt" else "bin")
    pip = [sys.executable, "-m", "pip", "--python", scripts / "python"]
    subprocess.run([*pip, "install", "--quiet", "--no-deps", source], check=True)
    packages = next(home.glob("[Ll]ib/**/site-packages"))
    (packages / "libraries.pth").write_text("\n".join(site.getsitepackages()))
    return scripts / "aislesim", packages


def make_read_only(packages: Path) -> None:
    """Permissions do not stop root, so a file also stands where each cache folder would go."""
    for folder in [path.parent for path in packages.rglob("__init__.py")]:
        shutil.rmtree(folder / "__pycache__", ignore_errors=True)
        (folder / "__pycache__").touch()
    for path in packages.rglob("*"):
        path.chmod(path.stat().st_mode & ~(stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))


def try_commands(command: Path, folder: Path) -> None:
    (folder / "scenarios").mkdir(parents=True)
    (folder / "analysis.py").write_text("raise SystemExit('the wrong analysis')")
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "cache")}

    def call(words: str) -> subprocess.CompletedProcess:
        done = subprocess.run(
            [command, *words.split()], cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"aislesim {words}\n{done.stderr}"
        return done

    first, second = call("run --json"), call("run --json")
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert json.loads(first.stdout) == json.loads(second.stdout)
    for words in COMMANDS:
        assert call(words).stdout
    assert "replay-data" in (folder / "run" / "report.html").read_text("utf-8")


SCRIPT = """
import pandas as pd

import aislesim

site = {"warehouse": {"aisles": 2, "aisle_length_m": 40, "aisle_pitch_m": 3}}
orders = pd.DataFrame({"order": ["007"], "aisle": [1], "position": [10]})
result = aislesim.run(aislesim.load(site, orders=orders, strategy="sorted"))
assert result.kpis["travel_m"] == 86
assert "<img" in result._repr_html_()
print(aislesim.__file__)
"""


def try_python(python: Path, packages: Path, folder: Path) -> None:
    """`import aislesim` gives the installed package, and mypy sees its types."""
    folder.mkdir()
    done = subprocess.run([python, "-c", SCRIPT], cwd=folder, capture_output=True, text=True)
    assert done.stdout.startswith(str(packages)), done.stderr
    (folder / "typed.py").write_text("import aislesim\n\naislesim.load(seed='1')\n")
    mypy = [sys.executable, "-m", "mypy", "--python-executable", python, "typed.py"]
    found = subprocess.run(mypy, cwd=folder, capture_output=True, text=True).stdout
    assert 'Argument "seed" to "load" has incompatible type' in found, found
    assert "Found 1 error" in found, found


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        subprocess.run(
            [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", scratch, ROOT],
            check=True,
        )
        sources = {"wheel": str(next(scratch.glob("*.whl"))), "git": f"git+{ROOT.as_uri()}"}
        for kind, source in sources.items():
            command, packages = install(scratch / kind, source)
            if kind == "wheel":
                make_read_only(packages)
            try_commands(command, scratch / f"{kind}-user")
            try_python(command.with_name("python"), packages, scratch / f"{kind}-analyst")
            print(f"Installed from {kind}: every command runs, and aislesim imports.")


if __name__ == "__main__":
    main()
