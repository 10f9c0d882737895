"""The columns that say when a line was confirmed, and by whom."""

import datetime as dt
import tomllib
from pathlib import Path

import numpy as np
import pytest

from scenarios import InputError, calibrate
from tests.scenarios.files import load, write

FRIDAY_S = 86_400 * dt.date(2026, 3, 13).toordinal()
NAMED = {"orders__columns__picked": "done", "orders__columns__operator": "who"}


def log(*rows, header="time,done,who"):
    return f"order,aisle,position,{header}\n" + "".join(f"A,1,5,{row}\n" for row in rows)


def hours(picked):
    return [None if np.isnan(s) else s / 3600 for s in picked.at_s - FRIDAY_S]


def test_confirmations_are_read_where_named_and_a_blank_is_no_bad_row():
    cells = ["2026-03-13 08:30,Ann", "2026-03-13 09:00,ANN", ",Bo", "00.00.0000 00:00:00,", "x,Bo"]
    content = log(*(f"2026-03-13 07:00,{cell}" for cell in cells))
    assert load(content)._built.file.picked is None
    scenario = load(content, **NAMED)
    picked = scenario._built.file.picked
    assert (picked.kind, picked.is_arrival) == ("moments", False)
    assert hours(picked) == [8.5, 9, None, None, None]
    assert (picked.operator.tolist(), picked.row.tolist()) == ([0, 0, 1, -1, 1], [2, 3, 4, 5, 6])
    assert "Column done gives no time in 3 rows." in scenario.notes


def test_a_time_of_day_takes_its_own_date_or_follows_the_arrival():
    apart = log("14.03.2026,063000,A", header="day_done,done,who")
    assert hours(
        load(apart, orders__columns__picked_date="day_done", **NAMED)._built.file.picked
    ) == [30.5]
    night = log("2026-03-13 22:00,23:30,A", "2026-03-13 22:00,01:00,A", "2026-03-13 22:00,,A")
    assert hours(load(night, **NAMED)._built.file.picked) == [23.5, 25, None]


def test_one_column_may_serve_two_fields():
    keys = {"orders__columns__picked": "time", "orders__columns__operator": "order"}
    file = load(log("2026-03-13 08:00", header="time"), **keys)._built.file
    assert (file.picked.is_arrival, file.times.dated, file.book.names[0]) == (True, True, "A")
    assert file.picked.operator.tolist() == [0]


def test_merged_rows_keep_the_last_confirmation():
    rows = [f"2026-03-13 07:00,{cell}" for cell in ("08:00,A", "09:00,B", ",C", "08:30,C")]
    picked = load(log(*rows), orders__merge_repeats=True, **NAMED)._built.file.picked
    assert (hours(picked), picked.operator.tolist(), picked.row.tolist()) == ([9], [1], [3])


def test_nobody_is_named():
    content = log("07:00,08:00,Ann", "soon,08:00,Ann", "07:00,08:00,Bo")
    keys = {"orders__skip_bad_rows": True, "orders__where": {"who": ["Ann", "Cy"]}}
    scenario = load(content, **NAMED, **keys)
    assert scenario._built.file.skipped[1][2:] == ["A", "1", "5", "soon", "08:00", ""]
    assert not any(name in note for note in scenario.notes for name in ("Ann", "Bo", "Cy"))


def lines(cells):
    return [cells.format(f"08:{k:02}:30") for k in range(6)]


@pytest.mark.parametrize(
    ("header", "cells", "found"),
    [
        ("picked,operator", "2026-03-13 {},P1", {"picked": "picked", "operator": "operator"}),
        ("timestamp,User ID", "2026-03-13 {},P1", {"picked": "timestamp", "operator": "User ID"}),
        (
            "BDATU,BZEIT,BNAME,QDATU,QZEIT,QNAME",
            "13.03.2026,07:00:00,X,13.03.2026,{},P1",
            {"picked_date": "QDATU", "picked": "QZEIT", "operator": "QNAME"},
        ),
        (
            "Créé le,Préparé le,Préparateur",
            "13/03/2026 07:00,13/03/2026 {},P1",
            {"picked": "Préparé le", "operator": "Préparateur"},
        ),
    ],
)
def test_a_logs_columns_are_found(header, cells, found):
    columns = load(log(*lines(cells), header=header))._built.file.export.decisions.keys.columns
    assert (
        columns.model_dump(include={"picked_date", "picked", "operator"}, exclude_none=True)
        == found
    )


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("created,picker", "2026-03-13 07:00,P1", r"no column says when.*columns\.picked"),
        ("picked", "2026-03-13 {}", r"no column says who.*columns\.operator"),
    ],
)
def test_a_missing_one_is_refused_by_their_key(header, cells, message):
    with pytest.raises(InputError, match=message):
        calibrate(load(log(*lines(cells), header=header)))


def test_init_tells_a_confirmation_from_an_arrival(cli):
    content = log(*lines("2026-03-13 {},2026-03-13 07:00,Ann"), header="stamp,Released,Picker")
    out = cli("init", "--orders", write("export.csv", content)).out
    assert "aislesim calibrate scenario.toml" in out
    text = Path("scenario.toml").read_text()
    columns = tomllib.loads(text)["orders"]["columns"]
    assert [columns[f] for f in ("time", "picked", "operator")] == ["Released", "stamp", "Picker"]
    assert "Ann" not in out + text
