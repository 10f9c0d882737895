"""Quantities, packs and weights."""

import pytest

from scenarios import InputError
from tests.scenarios.files import book, load, write
from tests.scenarios.made_up import export, stamped
from tests.scenarios.understanding import orders, understood


@pytest.mark.parametrize(
    ("header", "cells", "keys", "grams"),
    [
        ("Weight,Weight Unit", ["500,G", "10,LB"], {}, [500, 4536]),
        ("Weight,WeightUnits", ["16,oz"], {}, [454]),
        ("weight,ME", ["5,KG", "800,G"], {}, [5000, 800]),
        ("qty,Weight (kg/unit)", ["4,2"], {}, [8000]),
        ("Weight (lbs)", [10], {}, [4536]),
        ("LBS", [10], {"orders__columns__weight": "LBS"}, [4536]),
        ("weight", [10], {"orders__weight_unit": "lb"}, [4536]),
    ],
)
def test_a_unit_of_weight_comes_from_the_row_the_header_or_the_scenario(header, cells, keys, grams):
    assert book(stamped(*cells, header=header), **keys).weight_g.tolist() == grams


def test_missing_weights_are_filled_or_announced():
    content = "order,aisle,position,quantity\nA,1,1,3\n"
    assert book(content, orders__default_unit_weight_kg=5).weight_g.tolist() == [15_000]
    assert any("never binds" in note for note in load(content).notes)


def test_a_weight_that_ignores_the_quantity_is_a_units():
    rows = "".join(f"{k},S{k % 3},{k + 1},{2 + k % 3},A0{1 + k % 3}-1{k % 3}\n" for k in range(9))
    book = understood("order,sku,qty,weight,bin\n" + rows)[1]._built.model.orders()
    assert book.weight_g[4] == 5 * 3000


def test_an_orders_weight_is_not_each_lines_nor_a_line_number_the_sku():
    rows = "".join(
        f"{k // 3},{10 + k % 3 * 10},S{k % 7},{50 + k // 3},A0{1 + k % 7}-1{k % 7}\n"
        for k in range(60)
    )
    columns = understood("order,Item,Material,weight,bin\n" + rows)[0]["orders"]["columns"]
    assert (columns["sku"], columns["weight"]) == ("Material", "")


def test_what_is_still_to_pick_beats_what_was_ordered():
    content = "order,aisle,position,Qty Ordered,Qty Delivered,Qty Remaining\nA,1,5,48,40,8\n"
    assert book(content).quantity.tolist() == [8]


def test_the_item_master_gives_each_items_unit_of_weight_and_its_pack():
    write("items.csv", "SKU,Unit Weight,Weight UOM,Pack size\nX,400,Gram,12\nY,5,lb,6\n")
    content = "order,aisle,position,SKU,Qty,UoM\nA,1,5,X,2,CS\nA,1,5,Y,2,EA\n"
    assert book(content, orders__items="items.csv").weight_g.tolist() == [9600, 4536]


@pytest.mark.parametrize(
    ("header", "cells"),
    [(",Stock Qty", (",192", ",2")), (",Conversion Factor", (",96", ",1"))],
)
def test_packs_count_as_their_units(header, cells):
    def cell(k):
        return f",2,{('Pallet', 'Each')[k % 2]},5{cells[k % 2]}"

    scenario = understood(export(",Qty,UOM,Unit Weight (kg)" + header, cell))[1]
    assert orders(scenario).weight_g[:2].tolist() == [960_000, 10_000]


def test_packs_of_unknown_size_are_asked_about_and_can_be_given():
    content = "order,aisle,position,qty,UOM,unit weight\n1,1,5,2,CS,3\n1,2,5,2,EA,3\n"
    with pytest.raises(InputError, match=r"in packs \(CS\) in row 2"):
        load(content)
    found = book(content, orders__columns__unit="UOM", orders__pack_sizes={"cs": 12})
    assert found.weight_g.tolist() == [72_000, 6000]


def test_lines_of_which_nothing_was_picked_are_counted():
    content = export(",Qty Ordered,Qty Picked", lambda k: f",10,{(0, 4, 10, 10)[k % 4]}")
    assert "Qty Picked is 0 in 15 of 60 rows" in str(understood(content)[1].notes)


@pytest.mark.parametrize("minus", ["-{}", "{}-", "({})"])
def test_the_negative_rows_of_a_ledger_are_the_picks(minus):
    def cell(k):
        return ",48,96" if k % 4 == 3 else f",{minus.format(1 + k % 4)},{minus.format(7)}"

    found = orders(understood(export(",Quantity,Weight", cell))[1])
    assert (found.lines, found.quantity.sum(), found.weight_g.sum()) == (45, 90, 45 * 7000)


def test_a_quantity_in_kilograms_is_one_pick_of_that_weight():
    found = book("order,aisle,position,qty,UOM,unit weight\n1,1,5,2,EA,3\n1,2,5,4.5,KG,25\n")
    assert (found.quantity.tolist(), found.weight_g.tolist()) == ([2, 1], [6000, 4500])


def test_cancelled_units_are_not_picked():
    content = "order,aisle,position,qty,Qty cancelled\n1,1,5,9,4\n1,2,5,4,0\n1,3,5,2,2\n"
    assert book(content).quantity.tolist() == [5, 4]
