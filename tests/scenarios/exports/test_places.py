"""Aisles, zones, slots and levels."""

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import book, load, write
from tests.scenarios.made_up import BINS, export, plain, with_column
from tests.scenarios.understanding import orders, places, understood


def test_feet_come_from_the_header_or_the_scenario():
    assert book("order,aisle,Position (ft)\nA,1,100\n").position_m[0] == 30.48
    assert book("order,aisle,position\nA,1,100\n", orders__length_unit="ft").position_m[0] == 30.48


@pytest.mark.parametrize(
    ("numbering", "positions_m"),
    [("odd-even", [1, 1, 3, 39]), ("sequential", [0.5, 1.5, 2.5, 39.5])],
)
def test_slots(numbering, positions_m):
    content = "order,aisle,slot\nA,1,1\nA,1,2\nA,1,03\nA,1,40\n"
    assert book(content, warehouse__slot_numbering=numbering).position_m.tolist() == positions_m


def test_named_aisles():
    keys = {"warehouse__aisles": 3, "warehouse__aisle_names": ["B07", "A07", 5]}
    result = scenarios.route(load("order,aisle,position\nA,a07,1\nB,05,1\n", **keys))
    assert result.tables["picks"]["aisle"].tolist() == [2, 3]
    assert result.views()[0].caption == "Drive: up B07, down A07, depot."


def test_two_labels_are_never_merged_into_one_aisle():
    with pytest.raises(InputError, match=r"A07 and B07.*warehouse\.aisle_names"):
        load("order,aisle,position\nA,A07,1\nA,B07,1\n")


@pytest.mark.parametrize(
    ("aisles", "positions_m"), [("even", [1, 39, 1]), ("odd", [39, 1, 39]), ([3, "2"], [1, 39, 39])]
)
def test_slots_may_count_from_the_back(aisles, positions_m):
    content = "order,aisle,slot\nA,1,1\nA,2,1\nA,3,2\n"
    assert book(content, warehouse__numbered_from_back=aisles).position_m.tolist() == positions_m


ZONED = "order,Area,aisle,slot\nA,Dry,3,1\nA,Cold,2,1\nB,dry,01,1\n"


def test_a_zone_is_read_only_where_it_is_named():
    assert book(ZONED).aisle.tolist() == [3, 2, 1]
    # Cold has aisles 1 and 2, and so Dry has 3, 4 and 5.
    assert book(ZONED, orders__columns__zone="Area").aisle.tolist() == [5, 2, 3]
    with pytest.raises(InputError, match=r"5 aisles together, but warehouse\.aisles is 4"):
        load(ZONED, orders__columns__zone="Area", warehouse__aisles=4)


def test_names_place_the_aisles_of_zones():
    keys = {"warehouse__aisles": 3, "warehouse__aisle_names": ["Dry-1", "DRY 03", "Cold 2"]}
    assert book(ZONED, orders__columns__zone="Area", **keys).aisle.tolist() == [2, 3, 1]
    codes = "order,bin\nA,Cold/2/7\nA,Dry/1/7\n"
    found = book(codes, orders__location_template="{zone}/{aisle}/{slot}", **keys)
    assert found.aisle.tolist() == [3, 1]


def test_one_name_never_serves_two_zones():
    keys = {"warehouse__aisles": 3, "warehouse__aisle_names": [1, 2, 3]}
    assert book(ZONED, orders__columns__zone="Area", **keys).aisle.tolist() == [3, 2, 1]
    with pytest.raises(InputError, match="zones Dry and Cold each have an aisle 3"):
        load(ZONED + "C,Cold,3,1\n", orders__columns__zone="Area", **keys)


def test_slots_may_start_anywhere():
    write("orders.csv", "order,aisle,slot\nA,1,101\nA,1,140\n")
    assert book(warehouse__first_slot=101).position_m.tolist() == [1, 39]
    with pytest.raises(InputError, match=r"slot 140 is not one of an aisle's \(100 to 139\)"):
        load(warehouse__first_slot=100)


def test_a_column_of_sites_and_a_zone_in_the_code_both_count():
    keys = {"orders__columns__zone": "Site", "orders__location_template": "{zone}-{aisle}-{slot}"}
    rows = "order,Site,bin\nA,South,K-1-5\nA,North,L-1-5\nA,North,K-1-5\n"
    assert book(rows, **keys).aisle.tolist() == [3, 2, 1]


@pytest.mark.parametrize(
    ("zone", "aisles"),
    [
        (lambda k: ("Dry", "Cold")[k // 100], 8),
        (lambda k: "AABB"[k % 4], 4),  # Each aisle has one.
        (lambda k: "ABC"[k % 25 % 3], 4),  # Each place has one: how fast its SKU sells.
        (lambda k: ("North", "South")[k // 200], 4),  # One SKU at one place has both: deliveries.
    ],
    ids=["zones", "by aisle", "by place", "by delivery"],
)
def test_a_zone_counts_where_it_tells_aisles_apart(zone, aisles):
    count = 400 if zone(0) == "North" else 200
    rows = "".join(f"{k},S{k % 200},{zone(k)},{1 + k % 4},{1 + k % 25}\n" for k in range(count))
    assert understood("order,sku,zone,aisle,bay\n" + rows)[0]["warehouse"]["aisles"] == aisles


def test_zones_that_share_an_aisles_number_are_told_apart():
    assert len(set(book(with_column("Zone", "Dry", "Cold")).aisle)) == 18
    assert len(set(book(orders__columns__zone="").aisle)) == 9


def test_each_bin_in_a_cell_is_visited():
    bins = [f"{own}; 06-20-1" if k % 10 == 0 else own for k, own in enumerate(BINS)]
    scenario = understood(export(",Qty,Weight", lambda k: ",5,10", bins))[1]
    assert (places(scenario)[:2], orders(scenario).lines) == ([("1", 1, 0), ("6", 10, 0)], 66)
    assert orders(scenario).quantity[:3].tolist() == [3, 2, 5]
    assert orders(scenario).weight_g[:3].tolist() == [6000, 4000, 10_000]
    assert book(plain(bins), orders__location_template="{aisle}-{slot}-*").lines == 66


def test_a_separator_that_is_given_serves_even_if_every_cell_lists_several_bins():
    keys = {"orders__location_separator": ";", "warehouse__slots_per_aisle": 20}
    found = book("Order,Bin,Qty\n1,A01-12;A02-02,4\n", **keys)
    assert (found.aisle.tolist(), found.quantity.tolist()) == ([1, 2], [2, 2])


def test_the_highest_level_holds_although_levels_take_no_time():
    keys = {"warehouse__highest_level": 3, "orders__location_template": "{aisle}-{slot}-{level}"}
    with pytest.raises(InputError, match=r"level 9 is above warehouse\.highest_level \(3\)"):
        load(plain([*BINS, "01-01-9"]), **keys)
