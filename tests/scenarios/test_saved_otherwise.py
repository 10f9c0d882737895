"""Time zones inside dates, long numbers, archives and other things that files really have."""

import bz2
import datetime as dt
import gzip
import lzma
from decimal import Decimal

import pandas as pd
import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import HAND, book, load, workbook, write
from tests.scenarios.test_clocks import stamped
from tests.scenarios.test_init_evidence import answered, understood

UNIX_US = int(dt.datetime(2026, 3, 16, 14, 30, tzinfo=dt.UTC).timestamp()) * 10**6


@pytest.mark.parametrize(
    ("cell", "zone"),
    [
        ("Mon Mar 16 14:30:00 UTC 2026", "America/Chicago"),
        ("2026-03-16 09:30:00 CST", "Asia/Shanghai"),
        ("2026-03-16T14:30:00Z", "America/Chicago"),
        (UNIX_US, "America/Chicago"),
        ("16.3.26 9h30", "Europe/Paris"),
    ],
)
def test_each_of_these_is_half_past_nine_at_the_site(cell, zone):
    assert book(stamped(cell), orders__time_zone=zone).arrival_s.tolist() == [3.5 * 3600]


def test_times_in_utc_need_the_sites_zone():
    with pytest.raises(InputError, match=r"(?s)is in UTC in 1 row.*orders\.time_zone="):
        load(stamped("2026-03-16T09:30:00Z"))
    assert book(orders__time_zone="UTC").arrival_s.tolist() == [3.5 * 3600]


def test_arrivals_after_their_picks_may_be_in_utc():
    cells = (f"2026-03-16 14:{k:02},2026-03-16 09:{k + 20}" for k in range(30))
    keys = {"orders__time_zone": "America/Chicago"}
    with pytest.raises(InputError, match=r"orders\.in_utc=") as asked:
        load(stamped(*cells, header="created,picked"), **keys)
    assert asked.value.questions[0].text == (
        "Column created says that work arrives after it is picked, typically 4.7 h later "
        "(rows 2, 3, 4, 5, 6, 7, 8, 9 and 22 more). Why?"
    )
    assert book(orders__in_utc=["time"], **keys).arrival_s[0] == 3 * 3600


def test_long_numbers_are_kept_apart_or_refused():
    skus = [10**17 + k for k in range(3)]
    frame = pd.DataFrame({"order": 1, "aisle": 1, "position": 5, "sku": map(Decimal, skus)})
    found = scenarios.load(write("site.toml", HAND), orders=frame)._built.model.orders()
    assert found.labels["sku"].tolist() == list(map(str, skus))
    rows = [["order", "aisle", "position", "sku"], *([1, 1, 5, sku] for sku in skus)]
    with pytest.raises(InputError, match="a spreadsheet has rounded the SKU"):
        load(name=workbook("orders.xlsx", Lines=rows))


def test_a_column_of_lists_that_is_not_read_does_no_harm():
    frame = pd.DataFrame({"order": [1, 2], "aisle": 1, "position": 5, "tags": [["a"], ["b", "c"]]})
    assert len(scenarios.load(write("site.toml", HAND), orders=frame)._built.model.orders()) == 2


@pytest.mark.parametrize(
    ("name", "pack", "between"),
    [("a.gz", gzip.compress, b""), ("a.bz2", bz2.compress, b""), ("a.xz", lzma.compress, bytes(8))],
)
def test_an_archive_of_several_streams_is_read_whole(name, pack, between):
    streams = pack(b"order,aisle,position\nA,1,5\n"), pack(b"B,2,5\n")
    assert book(between.join(streams), name).names.tolist() == ["A", "B"]


def test_rows_that_two_files_share_count_once_however_their_dates_are_written():
    write("one.csv", stamped("2026-03-23 07:00", "2026-03-24 07:00", "2026-03-24 08:00"))
    rows = "1,1,5,24.03.2026 07:00\n2,1,5,24.03.2026 08:00\n3,1,5,25.03.2026 07:00\n"
    write("two.csv", f"order,aisle,position,time\n{rows}")
    assert book(name=["one.csv", "two.csv"]).names.tolist() == list("0123")


def test_a_far_year_is_refused_as_such():
    with pytest.raises(InputError, match="row 3: time 2126-03-16 is not in the years 1971 to 2099"):
        load(stamped("2026-03-16 07:00", "2126-03-16 07:00"))


def test_a_row_of_units_belongs_to_the_header():
    found = book("order,aisle,position,weight\n,,[ft],[lb]\nA,1,100,10\n")
    assert (found.position_m[0], found.weight_g[0]) == (30.48, 4536)


def test_an_aisle_may_have_any_name():
    rows = "".join(f"{k},{('=2+2', '<u>a</u>')[k % 2]},{k}.5\n" for k in range(6))
    written = understood("order,aisle,position\n" + rows)[0]
    assert sorted(written["warehouse"]["aisle_names"]) == ["<u>a</u>", "=2+2"]


def test_init_invents_no_weights_and_no_capacity():
    written, scenario, _ = answered("Order,Aisle,Bay,Qty\n1,1,4,600\n1,2,9,500\n")
    assert "capacity_kg" not in written["fleet"]
    assert scenarios.run(scenario).kpis["tours"] == 1


def test_init_allows_only_a_share_of_bad_rows_in_later_files():
    def export(bad):
        rows = (f"{k},{1 + k % 6},{1 + k % 15},{'x' if k < bad else 1}\n" for k in range(100))
        return "Order,Aisle,Bay,Qty\n" + "".join(rows)

    assert understood(export(3))[0]["orders"]["skip_bad_rows"] == 0.05
    with pytest.raises(InputError, match="60 of 100 rows cannot be used"):
        scenarios.load("site.toml", orders=write("next.csv", export(60)))


def test_what_is_still_to_pick_beats_what_was_ordered():
    content = "order,aisle,position,Qty Ordered,Qty Delivered,Qty Remaining\nA,1,5,48,40,8\n"
    assert book(content).quantity.tolist() == [8]


def test_the_item_master_gives_each_items_unit_of_weight_and_its_pack():
    write("items.csv", "SKU,Unit Weight,Weight UOM,Pack size\nX,400,Gram,12\nY,5,lb,6\n")
    content = "order,aisle,position,SKU,Qty,UoM\nA,1,5,X,2,CS\nA,1,5,Y,2,EA\n"
    assert book(content, orders__items="items.csv").weight_g.tolist() == [9600, 4536]
