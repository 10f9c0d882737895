"""`aislesim sample` writes a made-up export with a pick log."""

import json
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from scenarios.api import sample


@pytest.fixture(autouse=True)
def few_orders(monkeypatch):
    monkeypatch.setattr(sample, "ORDERS", 40)


def test_it_writes_one_file_and_says_that_the_data_is_made_up(cli):
    outcome = cli("sample")
    assert (outcome.status, "made up" in outcome.out) == (0, True)
    assert [path.name for path in Path().iterdir()] == ["export.csv"]


def test_every_line_is_confirmed_by_somebody_after_its_order_came(cli):
    found = json.loads(cli("sample", "--json").out)
    export = pd.read_csv("export.csv", parse_dates=["Created", "Confirmed"])
    assert (found["files"], found["orders"], found["lines"]) == (["export.csv"], 40, len(export))
    assert "made up" in " ".join(found["summary"])
    assert (export["Confirmed"] > export["Created"]).all()
    assert (export.groupby("Order")["Picker"].nunique() == 1).all()


def test_it_is_the_same_every_time_and_under_any_name(cli):
    cli("sample")
    assert '--orders "my site.csv"' in cli("sample", "my site").out
    assert Path("my site.csv").read_bytes() == Path("export.csv").read_bytes()


def test_it_never_replaces_a_file(cli):
    Path("export.csv").write_text("mine")
    outcome = cli("sample")
    assert (outcome.status, "export.csv: already exists" in outcome.err) == (2, True)
    assert Path("export.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "message"),
    [("", "is no name"), (".", "is no name"), ("notes/a.csv", "Error: notes: cannot write there")],
)
def test_a_name_that_cannot_be_used_is_explained(name, message, cli):
    Path("notes").touch()
    outcome = cli("sample", name)
    assert (outcome.status, message in outcome.err) == (2, True)


def test_it_is_not_part_of_the_python_api():
    assert "sample" not in scenarios.__all__
