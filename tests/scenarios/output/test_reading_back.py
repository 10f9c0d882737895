"""Every file that we offer for reading back reads back equal, whatever the names in it."""

import csv
import io
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from analysis.improvement.changes import Change
from analysis.results.changes import moves_table
from scenarios.output import outputs
from scenarios.output.folder import table_csv
from scenarios.output.resolved import resolved_toml
from scenarios.tables.text import guarded
from sim.demand.relocations import Move, Place
from tests.scenarios.files import write

PIECES = [
    *"+-=@'\",;|\t\n\\#.[]{}$ ",
    "4C",
    "07",
    "7",
    "1.0",
    "x",
    "\u00df",
    "e\u0301",
    "\uff11",
    "\u51b7",
]
NAME = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join).map(str.strip)


def names(count):
    def as_read(name):
        return name.casefold().replace("\uff11", "1").split()

    usable = NAME.filter(bool)
    return st.lists(usable, min_size=count, max_size=count, unique_by=lambda n: tuple(as_read(n)))


def site(aisles, classes, orders, skus):
    frame = pd.DataFrame(
        {
            "order": [guarded(name) for name in orders],
            "sku": [guarded(name) for name in skus],
            "aisle": [guarded(name) for name in aisles],
            "position": [5.5, 10, 20],
            "stack class": [guarded(name) for name in (*classes, classes[0])],
            "time": [0, 500, 1000],
        }
    )
    keys = {
        "warehouse": {"aisles": 3, "aisle_length_m": 30, "aisle_pitch_m": 3, "aisle_names": aisles},
        "stacking": {"classes": classes},
        "routing": {"strategy": "sorted"},
    }
    return keys, frame


def lines(scenario):
    book = scenario._built.model.orders()
    return [own.tolist() for own in (book.names, book.aisle, book.position_m, book.stack_class)]


@pytest.mark.slow
@settings(max_examples=60)
@given(names(3), names(2), names(3), names(3))
def test_pick_logs_and_lists_of_moves(aisles, classes, orders, skus):
    keys, frame = site(aisles, classes, orders, skus)
    scenario = scenarios.load(keys, orders=frame)
    assert lines(scenario)[1:] == [[1, 2, 3], [5.5, 10, 20], [*classes, classes[0]]]
    log = write("log.csv", table_csv(scenarios.run(scenario).tables["pick_log"]))
    assert lines(scenarios.load(keys, orders=log)) == lines(scenario)

    here, there = Place(1, 5.5, 0), Place(3, 20, 0)
    first, _, last = scenario._built.file.book.labels["sku"]
    swap = Change(moves=(Move(first, here, there), Move(last, there, here)), steps=(1, 1))
    moves = table_csv(pd.DataFrame(moves_table(scenario._built.model, swap)))
    moved = scenarios.load(
        keys, orders=frame, overrides={"orders.moves": write("moves.csv", moves)}
    )
    assert lines(moved)[1:3] == [[3, 2, 1], [20, 10, 5.5]]


@settings(max_examples=40)
@given(names(3), names(2), names(2), names(2))
def test_scenarios(aisles, classes, stations, crews):
    keys = site(aisles, classes, aisles, aisles)[0]
    keys["warehouse"]["stations"] = dict.fromkeys(stations, 3.0)
    keys["trucks"] = {crews[0]: {"speed_m_s": 2.0}}
    keys["shift"] = {
        "crews": [{"name": n, "start": "06:00", "hours": 8, "truck": crews[0]} for n in crews]
    }
    keys["demand"] = {
        "orders_per_hour": 3,
        "lines_per_order": 2,
        "stack_class": dict.fromkeys(classes, 1),
    }
    keys["pallets"] = {"flows": [{"from": stations[0], "to": "rack", "per_hour": 2}]}
    scenario = scenarios.load(keys)
    comments = {f"warehouse.stations.{stations[0]}": stations[1]}
    assert tomllib.loads(outputs.variant(keys, Path(), "", comments).decode()) == keys
    again = scenarios.load(write("again.toml", resolved_toml(scenario._built, Path(), "run")))
    settled = {"batching": None}  # The saved file also has the window that its policy implies.
    assert again.settings | settled == scenario.settings | settled


def test_a_runs_pick_log_is_read_under_the_scenario_that_wrote_it(cli):
    table = csv.writer(text := io.StringIO())
    table.writerow(["Job", "Zone", "Aisle", "Position"])
    table.writerows([k // 2, ("+4C", "-18C")[k % 2], 1 + k // 2 % 2, 1 + k] for k in range(8))
    assert (
        cli(
            "init",
            "--orders",
            write("x.csv", text.getvalue()),
            "--set",
            "orders.columns.order=Job",
            "--set",
            "warehouse.aisles=4",
            "--set",
            'warehouse.aisle_names=["+4C 1", "+4C 2", "-18C 1", "-18C 2"]',
        ).status
        == 0
    )
    first = cli("run", "scenario.toml", "--out", "out", "--json").json["kpis"]
    again = cli("run", "scenario.toml", "--orders", "out/pick_log.csv", "--json").json["kpis"]
    assert (again["lines_picked"], again["travel_m"]) == (8, first["travel_m"])
