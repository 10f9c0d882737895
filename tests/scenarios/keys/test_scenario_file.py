"""Finding and reading a scenario's file, and the paths in it."""

from pathlib import Path

import pytest

import scenarios
from tests.scenarios.files import GENERATED, HAND, by_hand, write


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "site.toml: warehouse: is required"),
        (GENERATED.replace("aisles", "aisels"), "did you mean warehouse.aisles?"),
        ('"" = 1' + GENERATED, "unknown key"),
        ("[fleet\n", "site.toml: not valid TOML"),
        ('[orders]\nfile = "C:\\data\\orders.csv"\n', "write a Windows path with /"),
    ],
)
def test_a_bad_scenario_file(content, message):
    with pytest.raises(scenarios.InputError) as refusal:
        scenarios.load(write("site.toml", content))
    assert message in str(refusal.value)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_saved_by_notepad(encoding):
    text = f"# Lager Süd\n{GENERATED}".replace("\n", "\r\n")
    assert scenarios.load(write("site.toml", text.encode(encoding)))._built.model.layout.aisles == 6


def test_files_are_relative_to_the_scenario_and_flags_to_the_working_folder(
    cli, folder, monkeypatch
):
    by_hand()
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    write("orders.csv", "order,aisle,position\nZ,1,1\n")
    assert cli("run", "../site.toml", "--json").json["kpis"]["orders_arrived"] == 2
    assert (
        cli("run", "../site.toml", "--orders", "orders.csv", "--json").json["kpis"][
            "orders_arrived"
        ]
        == 1
    )


@pytest.mark.parametrize(
    "name", ["thesis", "narrow-aisle", "e-commerce", "two-crews", "three-zones"]
)
def test_bundled_scenarios_run_and_keep_up(name):
    kpis = scenarios.run(name).kpis
    assert kpis["orders_completed"] > 0.9 * kpis["orders_arrived"] > 10
    assert not kpis["overloaded"]


@pytest.mark.parametrize("letter", "tnbrf")
@pytest.mark.parametrize(
    ("lines", "key"),
    [
        ('[orders]\nfile = "PATH.csv"', "orders.file"),
        ('[orders]\nfile = ["a.csv", "PATH.csv"]', "orders.file"),
        ('[orders]\nfile = "a.csv"\nitems = "PATH.csv"', "orders.items"),
        ('[[pallets.flows]]\nfile = "PATH.csv"', "pallets.flows.1.file"),
        ('[dispatch]\nrule = "PATH.py:Mine"', "dispatch.rule"),
    ],
)
def test_a_backslash_that_toml_reads_as_an_escape_is_named(cli, lines, key, letter):
    path = f"data\\{letter}oday"
    outcome = cli("run", write("site.toml", GENERATED + lines.replace("PATH", path)))
    assert outcome.status == 2
    assert f'{key}: the backslash in "{path}.' in outcome.err


def test_a_path_with_a_backslash_does_no_harm_once_it_is_replaced(cli):
    write("site.toml", HAND.replace("orders.csv", "data\\today.csv"))
    orders = write("orders.csv", "order,aisle,position\nA,1,20\n")
    assert cli("run", "site.toml", "--orders", orders).status == 0
