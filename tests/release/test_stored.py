"""What each release wrote, in `stored`, opens and gives what that release gave."""

import json
import shlex
import shutil
import tomllib
from pathlib import Path

import pytest

from tests.release.cases import COMMANDS, FIGURES, STORED, pinned

STUDIES = {
    "0.1.0": ("compare --strategies naive,sorted", 2, 3),
    "0.2.0": ("plan --service-level 0.8", 3, 1),
}
"""The command behind each release's folder `results`, and its numbers of tasks and tables."""


@pytest.fixture(autouse=True)
def stored(folder, version):
    shutil.copytree(STORED / version, folder, dirs_exist_ok=True)


def flat(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for key, item in items for k, v in flat(item, f"{path}/{key}").items()}
    return {path: value}


@pytest.mark.parametrize(("version", "command"), [(v, c) for v in COMMANDS for c in COMMANDS[v]])
def test_fixed_routes_keep_their_figures(cli, command):
    then = flat(json.loads(Path(FIGURES).read_text())[command])
    now = flat(pinned(cli(*shlex.split(command), "--json").json))
    for key, value in then.items():
        assert now[key] == (pytest.approx(value, abs=1e-6) if type(value) is float else value), key


@pytest.mark.parametrize("version", STUDIES)
def test_an_output_folder_is_used_again_and_its_saved_study_is_left_whole(cli, version):
    command, tasks, tables = STUDIES[version]
    saved = {path: path.read_bytes() for path in Path("results/study").iterdir()}
    before = Path("results/scenario.toml").read_text()
    headers = {path: path.read_text().splitlines()[0] for path in Path("results").glob("*.csv")}
    assert (len(saved), len(headers)) == (tasks, tables)

    words = f"{command} guessed.toml --set fleet.pick_cv=0.3 --replications 2"
    assert cli(*words.split(), "--jobs", 1, "--out", "results").status == 0
    assert {path: path.read_bytes() for path in saved} == saved
    for path, header in headers.items():
        assert path.read_text().startswith(header)
    then, now = (
        flat(tomllib.loads(t)) for t in (before, Path("results/scenario.toml").read_text())
    )
    del then["/version"]
    assert then.items() <= now.items()
