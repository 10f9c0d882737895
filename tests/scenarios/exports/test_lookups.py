"""The location table and the item master."""

import pytest

from scenarios import InputError
from tests.scenarios.files import book, load, workbook, write
from tests.scenarios.made_up import BINS, bins, log, table
from tests.scenarios.understanding import places, understood


def test_a_workbook_that_holds_its_own_item_master():
    items = [["SKU", "Weight (g)", "Aisle", "Position"], ["X", 500, 4, 2]]
    name = workbook("all.xlsx", Items=items, Orders=[["Order", "SKU", "Qty"], [1, "X", 3]])
    found = book(name=name, orders__items=name, orders__weight_unit="lb")
    assert (found.aisle[0], found.weight_g[0]) == (4, 1500)


def test_a_location_table_and_an_item_master():
    write("bins.csv", "Bin;Aisle;Position\nNorth 1;2;7,5\nSouth 9;15;30\nDock;0;0\n")
    workbook(
        "items.xlsx",
        Items=[
            ["Item No", "Weight (kg)", "Home location"],
            ["007", 2.5, "south 9"],
            ["X", 4, "Dock"],
        ],
    )
    content = "order,sku,qty,location,weight\nA,007,4,,\nA,007,1,NORTH 1,9\nA,X,2,North 1,\n"
    found = book(content, orders__locations="bins.csv", orders__items="items.xlsx")
    assert found.aisle.tolist() == [15, 2, 2]
    assert found.position_m.tolist() == [30, 7.5, 7.5]
    assert found.weight_g.tolist() == [10_000, 9000, 8000]

    with pytest.raises(InputError) as refusal:
        load(
            "order,sku,location\nA,X,\nA,Y,North 1\nA,X,West 2\n",
            orders__locations="bins.csv",
            orders__items="items.xlsx",
        )
    assert str(refusal.value).splitlines()[1:4] == [
        "  row 2: sku 'X': items.xlsx, row 3: location 'Dock': bins.csv, row 4: "
        "aisle 0 is outside this warehouse (1 to 20)",
        "  row 3: sku 'Y' is not in items.xlsx",
        "  row 4: location 'West 2' is not in bins.csv",
    ]


def test_an_item_listed_twice_must_agree_with_itself():
    write("items.csv", "sku,weight,aisle,position\nA,1,1,1\nA,1,1,1\nB,1,1,1\nB,2,1,1\n")
    assert book("order,sku\n1,A\n", orders__items="items.csv").weight_g.tolist() == [1000]
    with pytest.raises(InputError, match="differs between rows 4 and 5"):
        load("order,sku\n1,B\n", orders__items="items.csv")


def test_tables_are_joined_by_their_values():
    write(
        "bins.csv",
        "Kennung;Gasse;Feld\n" + "".join(f"X{k}q;{1 + k % 4};{k}\n" for k in range(1, 13)),
    )
    write("items.csv", "Nummer,Gewicht,Stammplatz\nP1,2,X7q\nP2,3,X12q\n")
    keys = {"orders__locations": "bins.csv", "orders__items": "items.csv"}
    scenario = understood("Auftrag,Ware,Menge\n1,P1,4\n1,P2,1\n", **keys)[1]
    assert places(scenario) == [("4", 4, 0), ("1", 6, 0)]
    assert scenario._built.model.orders().weight_g.tolist() == [8000, 3000]


def test_a_sku_is_picked_from_a_bin_that_has_stock():
    codes = bins(40)
    stock = ["", 0] * 10 + [50] * 20
    rows = (f"K{k % 20},{code},{stock[k]}" for k, code in enumerate(codes))
    write("stock.csv", log("SKU,Bin,On hand", rows))
    scenario = understood("Order,SKU\n1,K0\n1,K1\n", orders__items="stock.csv")[1]
    assert [aisle for aisle, *_ in places(scenario)] == ["5", "6"]


@pytest.mark.parametrize(
    ("header", "first", "second"), [("Priority", 1, 2), ("Default", "Yes", "No"), ("Primary", 1, 0)]
)
def test_a_sku_is_picked_from_its_first_bin(header, first, second):
    rows = [(f"P{k}", own, second) for k, own in enumerate(BINS[30:])]
    rows += [(f"P{k}", own, first) for k, own in enumerate(BINS[:30])]
    write("items.csv", table(f"SKU,Bin,{header}", rows))
    scenario = understood("Order,SKU\n1,P1\n1,P2\n", orders__items="items.csv")[1]
    assert places(scenario) == [("2", 4, 0), ("3", 8, 0)]


def test_an_item_master_is_joined_by_code_sooner_than_by_name():
    rows = [(f"Lamp {k // 2}", f"P{k}", own) for k, own in enumerate(BINS)]
    write("items.csv", table("Item Name,SKU,Bin", rows))
    content = "Order,Item Name,SKU\n1,Lamp 0,P1\n1,Lamp 1,P2\n"
    assert places(understood(content, orders__items="items.csv")[1]) == [("2", 4, 0), ("3", 8, 0)]
