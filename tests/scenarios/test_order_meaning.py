"""What times, places and weights in a file stand for."""

from math import nan

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import book, load, workbook, write

H = 3600


def timed(*cells, header="time"):
    return f"order,{header},aisle,position\n" + "".join(
        f"{k},{cell},1,1\n" for k, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("cells", "start", "hours", "days"),
    [
        (("05:00", "07:30"), "06:00", [-1, 1.5], 1),
        (("07:00", "15:00"), "06:00", [1, 9], 2),  # The second waits for the next shift.
        (("23:00", "02:00"), "22:00", [1, 4], 1),
        (("2026-03-14 02:00", "2026-03-14 22:30"), "22:00", [4, 24.5], 2),
        (("2026-03-13 20:00", "2026-03-14 07:00"), "06:00", [-10, 1], 1),
        (("2026-03-15", "2026-03-13"), "22:00", [48, 0], 3),
        (("2026-03-13 00:00:00", "2026-03-14 00:00:00"), "06:00", [0, 24], 2),
        (("0", "40000"), "06:00", [0, 40_000 / H], 2),
    ],
)
def test_arrivals_and_the_days_that_they_span(cells, start, hours, days):
    model = load(timed(*cells), shift__start=start)._built.model
    assert (model.orders().arrival_s / H).tolist() == pytest.approx(hours)
    assert model.calendar.days == days


def test_due_times():
    cells = (
        "2026-03-13 07:00," + due
        for due in ("2026-03-13 09:00", "2026-03-14", "12:00", "06:30", "", "9999-12-31")
    )
    due_s = book(timed(*cells, header="time,due")).due_s
    assert (due_s / H).tolist() == pytest.approx([3, 32, 6, 24.5, nan, nan], nan_ok=True)


def test_dates_only_are_released_at_the_start_or_spread_and_the_summary_says_which():
    content = timed(*["2026-03-13"] * 50, *["2026-03-14"] * 50)
    assert any("released at the start" in note for note in load(content).notes)
    spread = load(orders__release="spread")
    assert any("spread at random" in note for note in spread.notes)
    arrival_s = spread._built.model.orders().arrival_s - ([0] * 50 + [86_400] * 50)
    assert 0 < arrival_s.min() < H < 7 * H < arrival_s.max() < 8 * H


def test_orders_beyond_the_days_asked_for_are_announced():
    result = scenarios.run(load(timed("2026-03-13", "2026-03-14", "2026-03-20"), shift__days=3))
    assert result.kpis["orders_arrived"] == 2
    assert any("Left out: 1 order" in note for note in result.notes)


def test_a_shift_that_is_only_there_for_late_orders_does_not_count_as_capacity():
    # 360 tours of 101 s are 126% of a shift, with or without one more order after closing time.
    result = scenarios.run(load(timed(*range(0, 28_800, 80), 28_860)))
    assert result.kpis["workload"] == pytest.approx(361 * 101 / 28_800)
    assert "cannot keep up" in result.summary[1]
    assert any("those of 1 day" in note for note in result.notes)
    assert scenarios.run(load(shift__days=2)).kpis["workload"] == pytest.approx(361 * 101 / 57_600)


def test_a_due_date_and_time_apart():
    content = timed("2026-03-13 07:00,2026-03-14,09:00", header="time,Due Date,Due Time")
    assert book(content).due_s.tolist() == [27 * H]


@pytest.mark.parametrize(
    ("numbering", "positions_m"),
    [("odd-even", [1, 1, 3, 39]), ("sequential", [0.5, 1.5, 2.5, 39.5])],
)
def test_slots(numbering, positions_m):
    content = "order,aisle,slot\nA,1,1\nA,1,2\nA,1,03\nA,1,40\n"
    assert book(content, warehouse__slot_numbering=numbering).position_m.tolist() == positions_m


@pytest.mark.parametrize(
    ("code", "template", "place"),
    [
        ("H-06-13", "*-{aisle}-{slot}", (6, 13, 0)),
        ("h-06-13", "H-{aisle}-{position}", (6, 13, 0)),
        ("A1119504", "{aisle:3}{slot:2}*", (11, 19, 0)),
        ("A1119504", "?{aisle:2}{slot:2}{level:1}??", (11, 19, 4)),
        ("12.07.C", "{aisle}.{slot}.{level}", (12, 7, 2)),
        ("10203", "{aisle:2}{slot:2}{level:2}", (1, 1, 2)),
        ("R7b12", "R{aisle}{level}{slot}", (7, 11, 1)),
        ("03-10-31-2", "{aisle}-{slot}*-{level}", (3, 9, 1)),
        ("03-10-2", "{aisle}-{slot}*-{level}", (3, 9, 1)),
        ("03-10", ["{aisle}-{slot}-{level}", "{aisle}-{slot}"], (3, 9, 0)),
        ("03-C", "{aisle}-{slot}", (3, 3, 0)),
        ("A03-12", None, (3, 11, 0)),
    ],
)
def test_location_codes(code, template, place):
    keys = {"orders__location_template": template} if template else {}
    found = book(f"order,Bin\nA,{code}\n", warehouse__level_height_m=1, **keys)
    assert (found.aisle[0], found.position_m[0], found.level[0]) == place


def test_named_aisles():
    keys = {"warehouse__aisles": 3, "warehouse__aisle_names": ["B07", "A07", 5]}
    result = scenarios.route(load("order,aisle,position\nA,a07,1\nB,05,1\n", **keys))
    assert result.tables["picks"]["aisle"].tolist() == [2, 3]
    assert result.views()[0].caption == "Drive: up B07, down A07, depot."


def test_two_labels_are_never_merged_into_one_aisle():
    with pytest.raises(InputError, match=r"A07 and B07.*warehouse\.aisle_names"):
        load("order,aisle,position\nA,A07,1\nA,B07,1\n")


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


def test_missing_weights_are_filled_or_announced():
    content = "order,aisle,position,quantity\nA,1,1,3\n"
    assert book(content, orders__default_unit_weight_kg=5).weight_g.tolist() == [15_000]
    assert any("never binds" in note for note in load(content).notes)


def test_an_accent_is_the_same_however_it_is_encoded():
    found = book("order,aisle,position\nK\u00e4,1,5\nKa\u0308,2,5\n")
    assert found.names.tolist() == ["K\u00e4"]


@pytest.mark.parametrize(
    ("aisles", "positions_m"), [("even", [1, 39, 1]), ("odd", [39, 1, 39]), ([3, "2"], [1, 39, 39])]
)
def test_slots_may_count_from_the_back(aisles, positions_m):
    content = "order,aisle,slot\nA,1,1\nA,2,1\nA,3,2\n"
    assert book(content, warehouse__numbered_from_back=aisles).position_m.tolist() == positions_m
