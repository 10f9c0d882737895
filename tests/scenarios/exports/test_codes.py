"""Location codes, taken apart by a template that is given or found."""

import pytest

from scenarios import InputError
from tests.scenarios.files import book, load, write
from tests.scenarios.made_up import plain
from tests.scenarios.understanding import answered, following, orders, places, understood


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


@pytest.mark.parametrize(
    ("codes", "first"),
    [
        ("E-07-32 F-15-11 E-02-21 G-10-12 H-18-31 F-04-22", ("E", 4, 2)),
        ("W2-R04-P031 W1-R07-P004 W1-R12-P018 W2-R02-P009", ("W2 R04", 16, 0)),
        ("HQ/Stock/Rack/D-12-02 HQ/Stock/Rack/B-03-01 HQ/Stock/Rack/J-20-03", ("D", 6, 1)),
        ("K04-16-22-3 K01-09-1 M06-21-4 M02-04-2 K03-11-1", ("K04", 8, 2)),
        ("C-14 A-03-2 B-21-1 D-08-3 F-11-1", ("C", 7, 0)),
        ("Aisle_4/Bay_9/Level_2 Aisle_1/Bay_3/Level_1", ("4", 5, 1)),
        ("40903 111502 22104 122801 70603", ("4", 5, 2)),
        ("03-120-20 07-040-10 11-210-30 05-170-10 09-090-40", ("3", 6, 1)),
        ("02-L-17-3 05-R-04-1 09-R-22-2 11-L-09-4", ("2", 9, 2)),
        ("F-2-27 A-1-08 K-4-31 C-3-15 H-1-22 B-2-36", ("F", 14, 1)),
        ("WH/D/D-12/D-12-2 WH/B/B-03/B-03-1 WH/J/J-20/J-20-3 WH/A/A-07/A-07-1", ("D", 6, 1)),
        ("D7B A12A F21C B3A", ("D", 4, 1)),
    ],
)
def test_codes(codes, first):
    rows = "".join(f"{k // 2},{code}\n" for k, code in enumerate(codes.split()))
    found = places(understood("Order,Bin\n" + rows)[1])
    assert (found[0], len(found)) == (first, len(codes.split()))


@pytest.mark.parametrize(("zone", "other"), [("Ambient", "Chilled"), ("HR", "KT")])
def test_a_few_codes_with_a_part_more_are_read_as_the_others_are(zone, other):
    codes = [
        f"{(zone, other)[k % 2]}-{1 + k % 3:02}-{1 + 7 * k % 22}-{1 + k % 4}" for k in range(36)
    ]
    longer = [f"{zone}-{rest}" for rest in ("01-5-2-2", "03-9-3-1", "02-14-1-2")]
    rows = "".join(f"{k // 2},{code}\n" for k, code in enumerate(longer + codes))
    found = places(understood("Order,Bin\n" + rows)[1])
    assert found[:3] == [(f"{zone} 01", 3, 1), (f"{zone} 03", 5, 2), (f"{zone} 02", 7, 0)]


def test_a_databases_key_is_no_place():
    keys = (10_233, 48_790, 23_518, 77_046, 61_902)
    rows = "".join(
        f"{k},{key},B{k + 1:02}-{3 * k + 9}-{'ACBDA'[k]}\n" for k, key in enumerate(keys)
    )
    written, scenario = understood("order,bin_id,bin_name\n" + rows)
    assert (written["orders"]["columns"]["location"], places(scenario)[1]) == (
        "bin_name",
        ("2", 6, 2),
    )


def test_a_column_that_repeats_a_part_decides_between_readings():
    rows = [f"{k},{'ABC'[k % 3]}-{1 + k % 11:02}-{1 + k % 7:02}" for k in range(60)]
    lines = "".join(f"{row},{row[-5:-3]}\n" for row in rows)
    assert places(understood("order,bin,aisle\n" + lines)[1])[4] == ("B 05", 3, 0)


def test_a_code_may_leave_the_aisle_to_a_column():
    rows = "".join(f"{k},{1 + k % 7},{1 + k % 20:02}-{'ABC'[k % 3]}\n" for k in range(140))
    assert places(understood("order,aisle,bin\n" + rows)[1])[11] == ("5", 6, 2)


@pytest.mark.parametrize("prefixes", [("MZ-", "", ""), ("DRY-", "COLD-ROOM-", "COLD-ROOM-")])
def test_a_prefix_that_only_some_codes_have_sets_their_aisles_apart(prefixes):
    codes = (f"{prefixes[k % 3]}{1 + k % 8:02}-{1 + k % 25:02}-{1 + k % 5}" for k in range(99))
    rows = "".join(f"{k},{code}\n" for k, code in enumerate(codes))
    assert understood("order,bin\n" + rows)[0]["warehouse"]["aisles"] == 16


def test_codes_of_two_schemes_are_both_read():
    racks = [f"{1 + k % 9:02}-{1 + k % 25:02}-{1 + k % 4}" for k in range(90)]
    shelves = [f"{'ABCDEFG'[k % 7]}{1 + k % 30:02}{'ABC'[k % 3]}" for k in range(40)]
    rows = "".join(f"{k},{code}\n" for k, code in enumerate(racks + shelves))
    found = places(understood("order,bin\n" + rows)[1])
    assert (found[10], found[100], len(found)) == (("02", 6, 2), ("D", 6, 1), 130)


@pytest.mark.parametrize(
    "rows",
    [
        [f"{1 + k % 7:02}-{1 + k % 20:02},{1 + k // 140}" for k in range(420)],
        [f"{'ABC'[k % 3]}-{1 + k % 13:02}-{1 + k % 4:02},{1 + k % 13}" for k in range(156)],
    ],
    ids=["a column that the codes lack", "a column that repeats the slot"],
)
def test_a_column_of_aisles_that_is_switched_off_says_nothing_of_the_codes(rows):
    content = "order,bin,Aisle\n" + "".join(f"{k},{row}\n" for k, row in enumerate(rows))
    written = answered(content, orders__columns__aisle="")[0]
    assert written["orders"]["location_template"].startswith("{aisle}-{slot}")


def test_a_number_before_the_slot_is_not_dropped_unasked(cli):
    bins = [f"0{1 + k % 6}-{1 + k // 7 % 2}{1 + k * 5 % 16:02}-{1 + k % 4}" for k in range(90)]
    scenario, said = following(cli, "--orders", write("x.csv", plain(bins)))
    found = orders(scenario)
    assert "Where do the lines" in said
    assert (
        len(set(zip(found.aisle, found.position_m, strict=True))) >= len({b[:6] for b in bins}) / 2
    )
    assert scenario._built.settings.warehouse.aisle_length_m == 43.2  # 32 slots, facing in pairs.


def test_a_template_by_hand_that_merges_places_is_asked_about():
    content = plain(["W1-03-07", "W2-03-07", "W1-04-09"])
    keys = {"orders__location_template": "*-{aisle}-{slot}"}
    with pytest.raises(InputError, match="W1-03-07 and W2-03-07 are read as one place"):
        load(content, **keys)
    assert book(content, evidence__confirmed=["unread_part"], **keys).aisle.tolist() == [3, 3, 4]


def test_a_level_column_shows_where_a_code_is_cut():
    rows = (
        f"{a}{b}{v}A,{v}\n" for a in ("KA", "KB", "KC") for b in range(1, 13) for v in (1, 2, 3)
    )
    write("bins.csv", "Bin,Level\n" + "".join(rows))
    scenario = understood("Order,Bin\n1,KA123A\n1,KC51A\n", orders__locations="bins.csv")[1]
    assert places(scenario) == [("KA", 6, 2), ("KC", 3, 0)]


def test_a_column_that_is_named_wins_over_a_code():
    content = "order,location,rack\n1,02-03,17\n2,02-03,8\n"
    found = book(content, orders__columns__slot="rack", warehouse__slot_numbering="sequential")
    assert found.position_m.tolist() == [16.5, 7.5]


def test_a_column_of_slots_may_end_in_the_level(cli):
    rows = (f"{k // 4},{1 + k % 5},{1 + k * 7 % 18}{1 + k // 18 % 4}\n" for k in range(200))
    scenario = following(cli, "--orders", write("x.csv", "Order,Aisle,Slot\n" + "".join(rows)))[0]
    assert (scenario._built.settings.warehouse.slots_per_aisle, orders(scenario).level.max()) == (
        18,
        3,
    )
