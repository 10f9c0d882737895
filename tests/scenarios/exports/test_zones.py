"""Places are read by the slots, the length and the levels of their zone."""

import pandas as pd
import pytest

import scenarios
from tests.scenarios.files import book, load, write

# The aisles are 40 m long with 40 slots, so a bay is 2 m. The cage has five bays of 3 m.
CAGE = {"zones__cage": {"aisles": [2], "slots_per_aisle": 10, "length_m": 15}}
ROWS = "order,aisle,slot\nA,1,9\nA,2,9\nA,2,2\n"
CODES = {"orders__location_template": "{aisle}-{slot}"}


def test_slots_share_their_zones_length_from_either_end():
    assert book(ROWS, **CAGE).position_m.tolist() == [9, 13.5, 1.5]
    backwards = book(ROWS, **CAGE, warehouse__numbered_from_back=[1, 2])
    assert backwards.position_m.tolist() == [31, 1.5, 13.5]
    only_slots = book(ROWS, zones__cage={"aisles": [2], "slots_per_aisle": 10})
    assert only_slots.position_m.tolist() == [9, 36, 4]
    only_length = book(ROWS, zones__cage={"aisles": [2], "length_m": 20})
    assert only_length.position_m.tolist() == [9, 4.5, 0.5]


def test_every_source_of_places_is_read_by_zone():
    write("bins.csv", "location,aisle,slot\nX,1,9\nY,2,9\nunused,2,30\n")
    write("items.csv", "sku,aisle,slot\nX,1,9\nY,2,9\n")
    frame = pd.DataFrame({"order": ["A", "A"], "aisle": [1, 2], "slot": [9, 9]})
    books = [
        book("order,location\nA,X\nA,Y\n", orders__locations="bins.csv", **CAGE),
        book("order,sku\nA,X\nA,Y\n", orders__items="items.csv", **CAGE),
        book("order,location\nA,01-09\nA,02-09\n", **CODES, **CAGE),
        book(name=frame, **CAGE),
    ]
    assert [own.position_m.tolist() for own in books] == [[9, 13.5]] * 4
    flow = {"file": write("moves.csv", "from,to\n01-09,02-09\n")}
    site = load("order,location\nA,01-09\n", pallets__flows=[flow], **CODES, **CAGE)
    assert site._built.model.pallets().position_m.tolist() == [[9, 13.5]]


def test_the_site_needs_no_slots_where_the_zones_have_their_own():
    keys = CAGE | {"warehouse__slots_per_aisle": "none"}
    assert book("order,aisle,slot\nA,2,9\n", **keys).position_m.tolist() == [13.5]
    with pytest.raises(scenarios.InputError, match="required, as the zone other has no slots"):
        book(ROWS, **keys)


@pytest.mark.parametrize(
    ("field", "words"),
    [
        ("slot", "slot 16 is not one of an aisle's in the zone cage (1 to 10)"),
        ("position", "position 16 m is beyond the end of the zone cage (0 to 15 m)"),
        ("y", "coordinate 16 m is beyond the end of the zone cage (0 to 15 m)"),
    ],
)
def test_a_place_beyond_its_zones_is_a_bad_row(field, words):
    keys = CAGE | {"orders__columns": {"aisle": "aisle", field: "along"}}
    with pytest.raises(scenarios.InputError) as error:
        load("order,aisle,along\nA,1,16\nA,2,16\n", **keys)
    assert f"orders.csv, row 3: {words}" in str(error.value)
    assert book(**keys, orders__skip_bad_rows=True).aisle.tolist() == [1]


def test_a_list_of_moves_keeps_to_the_zones_length_and_gives_levels():
    header = "sku,from_aisle,from_position,to_aisle,to_position,to_level\n"
    keys = CAGE | {"orders__moves": "moves.csv", "zones__cage__level_height_m": 1}
    write("moves.csv", header + "X,1,30,2,12,3\n")
    moved = book("order,sku,aisle,position\nA,X,1,30\n", **keys)
    assert (moved.position_m.tolist(), moved.level.tolist()) == ([12], [2])
    write("moves.csv", header + "X,1,30,2,30,3\n")
    with pytest.raises(scenarios.InputError, match=r"row 2: to_position 30 m is beyond .* cage"):
        load(**keys)


def test_a_variant_with_other_zone_keys_is_read_again():
    built = load("order,aisle,slot,level\nA,2,9,3\n", **CAGE)._built
    for key, value, place in [
        ("slots_per_aisle", 30, (4.5, 0)),
        ("length_m", 30, (27, 0)),
        ("aisles", [3], (9, 0)),
        ("level_height_m", 1, (13.5, 2)),
    ]:
        lines = built.variant({f"zones.cage.{key}": value}).model.orders()
        assert (lines.position_m[0], lines.level[0]) == place
    assert built.variant({"zones.cage.pick_s": 3}).file is built.file
