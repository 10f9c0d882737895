"""No command overwrites its input or another's result, and none passes on what is private."""

import json
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from tests.scenarios.files import HAND, by_hand, generated, write

QUICK = ["--jobs", 1, "--strategy", "sorted"]


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    monkeypatch.setattr("scenarios.output.outputs.pictures_of", lambda charts: ([], []))


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def texts(folder):
    """All the text of each file, also within the workbook."""
    found = contents(folder)
    with zipfile.ZipFile(Path(folder, "results.xlsx")) as book:
        found["results.xlsx"] = b"".join(map(book.read, book.namelist()))
    return found


@pytest.mark.parametrize(
    "words",
    [
        ["run", "D/scenario.toml"],
        ["run", "site.toml", "--orders", "D/../D/pick_log.csv"],
        ["sweep", "site.toml", "--vary", "orders.file=orders.csv,D/pick_log.csv"],
        ["improve", "site.toml", "--hold", "D/held.csv"],
    ],
)
def test_a_command_does_not_replace_its_own_input(cli, words):
    assert cli("run", by_hand(), "--out", "D").status == 0
    write("D/held.csv", "sku\nA\n")
    before = contents("D")
    outcome = cli(*words, "--out", "D")
    cause = "holds the result of aislesim run" if words[0] == "sweep" else "the command reads this"
    assert (outcome.status, cause in outcome.err, contents("D")) == (2, True, before)


@pytest.mark.parametrize("as_in_0_3", [False, True])
def test_a_command_replaces_its_own_result_but_not_that_of_another(cli, as_in_0_3):
    assert cli("plan", by_hand(), *QUICK, "--out", "D").status == 0
    if as_in_0_3:
        manifest = json.loads(Path("D/.aislesim-files.json").read_text())
        del manifest["command"]
        write("D/.aislesim-files.json", json.dumps(manifest))
    before = contents("D")
    for words in (["run"], ["plan", "--headroom"], ["route"]):
        outcome = cli(*words, "site.toml", "--out", "D")
        assert (outcome.status, "holds the result of aislesim plan," in outcome.err) == (2, True)
    assert contents("D") == before
    assert cli("plan", "site.toml", *QUICK, "--lead-time-min", 2, "--out", "D").status == 0
    assert contents("D")["candidates.csv"] != before["candidates.csv"]


def test_the_report_and_the_workbook_name_files_without_their_folders(cli):
    for folder in ("secret client", "secret other"):
        Path(folder).mkdir()
        write(f"{folder}/orders.csv", "order,aisle,position\nA,1,20\n")
    write("secret client/site.toml", HAND)
    write(
        "secret client/my.py",
        "from routing import get_strategy\nMine = get_strategy('sorted')\n",
    )
    vary = "orders.file=secret client/orders.csv,secret other/orders.csv"
    for words in (
        ["run"],
        ["sweep", "--vary", vary, "--jobs", 1],
        ["compare", "--strategies", "sorted,secret client/my.py:Mine", "--jobs", 1],
    ):
        outcome = cli(*words, "secret client/site.toml", "--out", words[0])
        assert outcome.status == 0, outcome.err
        found = texts(words[0])
        assert [name for name, text in found.items() if b"secret" in text] == ["scenario.toml"]
        assert b"orders.csv" in found["report.html"]
    assert b"orders.csv (2)" in texts("sweep")["sweep.csv"]


def test_no_output_holds_a_cell_of_a_column_that_was_not_read(cli):
    rows = "A,Ada Secret,1,20,Secret zone\nB,Bo Secret,9,20,Secret hall\n"
    site = by_hand("order,Ship to,aisle,position,Zone\n" + rows)
    outcome = cli("run", site, "--skip-bad-rows", "--out", "D")
    assert "The skipped rows are in D/skipped_rows.csv" in outcome.err
    assert list(pd.read_csv("D/skipped_rows.csv"))[2:] == ["order", "aisle", "position"]
    assert [name for name, text in texts("D").items() if b"Secret" in text] == []


def test_nor_does_the_copy_of_a_data_frame():
    items = pd.DataFrame({"sku": ["S"], "aisle": [1], "position": [20], "Supplier": ["Secret"]})
    orders = pd.DataFrame({"order": ["A"], "sku": ["S"], "Buyer": ["Secret"]})
    site = scenarios.load(by_hand(), orders=orders, overrides={"orders.items": items})
    scenarios.run(site, out="D")
    assert [name for name, text in texts("D").items() if b"Secret" in text] == []
    assert scenarios.run("D/scenario.toml").kpis["travel_m"] == 86


def test_a_sweep_whose_combinations_do_different_work_is_refused():
    site = by_hand("order,aisle,position,weight\nA,1,20,100\nB,1,20,500\n")
    site = scenarios.load(site, overrides={"orders.skip_bad_rows": True})
    with pytest.raises(scenarios.InputError, match=r"1000 does 2 lines of the file, but .* does 1"):
        scenarios.sweep(site, {"fleet.capacity_kg": [300, 1000]}, jobs=1)
    with pytest.raises(scenarios.InputError, match=r"does 36 jobs a day, but .* 24. .*between"):
        scenarios.sweep(generated(), {"shift.hours": [2, 3]}, jobs=1)


def test_a_sweep_may_vary_the_work_itself_or_the_hours_for_the_same_work():
    site = scenarios.load(generated(), overrides={"demand.between": ["06:00", "08:00"]})
    vary = {"shift.hours": [2, 3], "demand.scale": [1, 2]}
    found = scenarios.sweep(site, vary, jobs=1, replications=2).to_json()["combinations"]
    arrived = [own["kpis"]["orders_arrived"]["mean"] for own in found]
    assert arrived[:2] == arrived[2:]
    assert arrived[0] < arrived[1]
