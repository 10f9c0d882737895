"""Which column holds which field, and which rows are one order."""

from pathlib import Path

import pytest

from scenarios import InputError
from tests.scenarios.files import book, load, write
from tests.scenarios.made_up import BINS, export
from tests.scenarios.understanding import following, orders, places, understood


def test_none_leaves_a_key_out_and_an_empty_name_is_refused(cli):
    keys = ("date_order", "encoding", "decimal", "time_numbers", "location_template", "where")
    content = "order,aisle,position\nA,1,2\n"
    assert len(book(content, **{f"orders__{key}": "none" for key in keys})) == 1
    assert "orders.file: is empty" in cli("run", "site.toml", "--set", "orders.file=").err


def test_the_columns_that_are_used_and_unused_are_shown():
    notes = load("Order No.,Note,Aisle,Position,Price,Unit Weight\nA,B,1,1,40,25\n").notes
    assert "order = Order No., aisle = Aisle" in notes[0]
    assert notes[0].endswith("Not used: Note, Price.")
    assert "each line is one unit" in str(notes)


def test_of_two_columns_the_one_whose_cells_fit_is_read():
    assert book("Order,Aisle,Bay,Position\nA,1,30,2\n").position_m[0] == 29
    assert book("Order,Location,Bin\nA,WH-01,03-12\n").aisle[0] == 3


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Created,Confirmed,Picker", lambda k: f"46094.25,{46094.3 + k / 2000},U{k % 2}"),
        ("Operator,Operation time", lambda k: f"U{k % 2},2026-03-02 08:{k:02}:30"),
    ],
)
def test_these_are_pick_logs(header, cell):
    rows = "".join(f"{k},0{1 + k % 5}-{1 + k % 17:02},{cell(k)}\n" for k in range(40))
    columns = understood(f"Order,Bin,{header}\n" + rows)[0]["orders"]["columns"]
    assert {columns["picked"], columns["operator"]} == set(header.split(",")) - {"Created"}


@pytest.mark.parametrize(
    "header",
    [
        "Auftrags-Nr.;Gasse;Feld;Stückzahl",
        "KOMMISSIONIERAUFTRAG;GASSE;SAEULE;STUECK",
        "N° de commande;Allée;Travée;Qté",
        "no_commande;allee;travee;quantite",
        "Nº Pedido;Pasillo;Módulo;Cantidad",
        "Número do pedido;Rua;Prédio;Qtde",
        "Numero ordine;Corsia;Campata;Quantità",
        "Ordernummer;Gangpad;Vak;Aantal",
    ],
)
def test_other_languages_need_no_names(header):
    found = book(f"Report\n{header}\nA;3;4;7\n")
    assert (found.aisle[0], found.position_m[0], found.quantity[0]) == (3, 3, 7)


def test_languages_may_be_mixed():
    header = "Order,Commande,Aisle,Position,Cantidad,Niveau,Erstellt am"
    found = book(f"{header}\nA,B,1,2,7,3,02.03.2026 07:00\n")
    assert (found.names[0], found.quantity[0], found.labels["level"][0]) == ("A", 7, "3")
    assert found.arrival_s[0] == 3600


def test_a_header_that_occurs_twice_is_numbered():
    content = "order,aisle,position,order\nA,1,2,B\n"
    assert "Not used: order (2)." in load(content).notes[0]
    assert book(content).names.tolist() == ["A"]
    assert book(content, orders__columns__order="order (2)").names.tolist() == ["B"]


def test_line_numbers_are_no_metres_but_metres_are():
    with pytest.raises(InputError, match="no column gives both the aisle and the place along it"):
        load("Order,Position,Aisle\nA,10,1\nA,20,2\nB,10,3\n")
    Path("site.toml").unlink()
    written, scenario = understood("Order,Position,Row,Bay\nA,10,2,31\nA,20,4,6\nB,10,1,9\n")
    assert ("position" in written["orders"]["columns"], places(scenario)[0]) == (
        False,
        ("2", 16, 0),
    )
    Path("site.toml").unlink()
    rows = "".join(f"{k // 3},{1 + k % 6},{k % 37}.5\n" for k in range(90))
    assert understood("Order,Aisle,Position\n" + rows)[1]._built.model.orders().position_m[8] == 8.5


def test_a_distance_travelled_is_no_position():
    rows = "".join(f"{k},{1 + k % 7},{1 + k % 30},{k * 37 % 200}.5\n" for k in range(60))
    assert places(understood("order,aisle,rack,Distance (m)\n" + rows)[1])[9] == ("3", 5, 0)


def test_numbers_that_are_used_again_are_new_orders_but_midnight_parts_none():
    times = ["16 23:58", "17 00:02", "17 23:00", "18 23:00"]
    content = "order,time,aisle,position\n" + "".join(f"1,2026-03-{t},{t[1]},5\n" for t in times)
    found = orders(understood(content)[1])
    assert found.names.tolist() == ["1 (2026-03-16)", "1 (2026-03-17)", "1 (2026-03-18)"]
    assert found.line_counts.tolist() == [2, 1, 1]
    assert book(content).line_counts.tolist() == [2, 1, 1]
    assert book(content, orders__numbers_reused=False).line_counts.tolist() == [4]


@pytest.mark.parametrize("brand", ["", ",Brand"])
def test_without_order_numbers_each_row_is_an_order(cli, brand):
    rows = (own + f",{'ABC'[k * k % 7 % 3]}x" * bool(brand) + "\n" for k, own in enumerate(BINS))
    content = f"Location,Qty{brand}\n" + "".join(
        row.replace(row[:7], row[:7] + ",1", 1) for row in rows
    )
    assert len(orders(following(cli, "--orders", write("x.csv", content))[0])) == 60


def test_further_lines_in_numbered_columns_are_refused():
    content = "order,bin 1,bin 2,bin 3\n1,01-02,02-04,\n2,03-05,04-06,05-07\n"
    with pytest.raises(InputError, match="further lines, in bin 2, bin 3"):
        load(content, orders__columns__location="bin 1")
    assert book(
        orders__columns__location="bin 1", evidence__confirmed=["further_lines"]
    ).aisle.tolist() == [1, 3]


def test_each_client_has_order_numbers_of_its_own():
    def cell(k):
        return f",{'AB'[k % 2]} Ltd,2026-03-02 0{8 + k % 2}:{k // 3:02}"

    found = orders(understood(export(",Client,Created", cell))[1])
    assert (len(found), found.names[0]) == (40, "A Ltd 0")
