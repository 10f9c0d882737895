"""Places as coordinates, and lines that a floor leaves out of reach."""

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import HAND, book, by_hand, load, workbook, write
from tests.shared import SHARED, needs_shared

XY = {"orders__columns__x": "x", "orders__columns__y": "y"}
CELL = {"orders__columns__coordinates": "at"}


def places(*args, **keys):
    found = book(*args, **keys)
    return list(zip(found.aisle.tolist(), found.position_m.tolist(), strict=True))


def test_a_point_lies_in_the_nearest_aisle_and_the_left_one_of_two():
    rows = "order,x,y\nA,-1.2,0\nA,4.4,7.5\nA,4.5,8\nA,4.6,40\n"
    assert places(rows, **XY) == [(1, 0), (2, 7.5), (2, 8), (3, 40)]


def test_a_column_that_names_the_aisle_comes_before_the_point():
    assert places("order,aisle,position,x,y\nA,7,1,0,12\n", **XY) == [(7, 12)]


def test_coordinates_are_read_only_where_they_are_named():
    assert places("order,aisle,position,x,y\nA,7,1,0,12\n") == [(7, 1)]


@pytest.mark.parametrize(
    ("header", "row", "keys"),
    [
        ("x,y", "-700,1250", {"orders__length_unit": "cm", "orders__origin": [-1000, 0]}),
        ("x,y", "121,691", {"orders__length_unit": 0.02, "orders__origin": [-29, 66]}),
        ("x,y", "3000,12500", {"orders__length_unit": "mm"}),
        ("x,y", "118.11,492.125984252", {"orders__length_unit": "in"}),
        ("x,y", "3,27.5", {"orders__axes": ["x", "-y"], "orders__origin": [0, 40]}),
        ("x,y", '"3,0","12,5"', {}),
    ],
)
def test_units_origin_and_axes(header, row, keys):
    assert places(f"order,{header}\nA,{row}\n", **XY | keys) == [(2, 12.5)]


@pytest.mark.parametrize(
    "cell",
    ["[3, 12.5]", "(3;12,5)", "3,0, 12,5", "POINT (3 12.5)", "3,12.5", "3, 12.5, 2", "x=3 y=12.5"],
)
def test_both_in_one_cell(cell):
    assert places(f'order,at\nA,"{cell}"\n', **CELL) == [(2, 12.5)]
    turned = {"orders__axes": ["y", "x"], "orders__origin": [1, -2.5]}
    assert places(f'order,at\nA,"{cell}"\n', **CELL | turned) == [(6, 2)]


def test_a_unit_in_the_header_counts_in_a_workbook_of_locations():
    workbook("bins.xlsx", Bins=[["location", "X (mm)", "Y (mm)"], ["K7", 5900, 1250.5]])
    named = {"orders__location_columns": {"x": "X (mm)", "y": "Y (mm)"}}
    assert places("order,location\nA,K7\n", orders__locations="bins.xlsx", **named) == [(3, 1.2505)]


@pytest.mark.parametrize(
    ("row", "keys", "fault"),
    [
        (
            "90,5",
            {},
            r"the point 90, 5 is at x = 90 m, which is 33 m from the nearest aisle \(20\)",
        ),
        ("-3.5,5", {}, "3.5 m from the nearest aisle"),
        ("3,41", {}, r"the point 3, 41 is at y = 41 m, beyond the aisles' ends \(0 to 40 m\)"),
        ("3,-1", {}, "beyond the aisles' ends"),
        ("3,", {}, "the coordinate is blank"),
        ("left,5", {}, "x 'left' is not a number"),
        ("3,7", {"warehouse__closed": [[3, 5, 3, 9]]}, "aisle 2 at 7 m lies on a closed stretch"),
        (
            "0,30",
            {"warehouse__cross_aisles_m": [20], "warehouse__back_cross_aisle": False},
            "aisle 1 at 30 m cannot be left again: it is a dead end",
        ),
    ],
)
def test_a_bad_point_names_its_row(row, keys, fault):
    rows = f"order,x,y\nA,6,5\nB,{row}\n"
    with pytest.raises(InputError, match=f"row 3: .*{fault}"):
        load(rows, **XY | keys)
    assert places(rows, **XY | keys, orders__skip_bad_rows=True) == [(3, 5)]


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"orders__columns__x": "x"}, "name both x and y"),
        (CELL, "coordinates '1 2 3 4' are not two numbers"),
        (XY | {"orders__length_unit": 0}, "orders.length_unit: must be"),
        (XY | {"orders__length_unit": "yards"}, "orders.length_unit: must be"),
        (XY | {"orders__origin": [1]}, "orders.origin"),
        (XY | {"orders__axes": ["x", "-x"]}, "orders.axes: must be x and y"),
    ],
)
def test_bad_keys_for_coordinates(keys, fault):
    with pytest.raises(InputError, match=fault):
        load("order,x,y,at\nA,3,5,1 2 3 4\n", **keys)


def test_a_sweep_reads_the_points_again_for_each_floor():
    # At a pitch of 3 m the point is in aisle 3, and at 6 m in aisle 2.
    site = load("order,x,y\nA,6,10\n", **XY, warehouse__directions="two-way")
    assert site._built.variant({"warehouse.aisle_pitch_m": 6}).model.orders().aisle.tolist() == [2]
    dead_ends = site._built.variant(
        {"warehouse.back_cross_aisle": False, "warehouse.cross_aisles_m": [5]}
    )
    with pytest.raises(InputError, match="row 2: aisle 3 at 10 m cannot be left"):
        dead_ends.variant({"warehouse.directions": "alternating"})


def test_a_floor_that_cannot_be_driven_and_a_strategy_that_cannot_serve_exit_2(cli):
    site = by_hand()
    refused = cli("run", site, "--set", "warehouse.closed=[[1, 0, 1, 9]]")
    assert (refused.status, "lies on no lane" in refused.err) == (2, True)
    refused = cli("run", site, "--set", "warehouse.cross_aisles_m=[9]", "--strategy", "heuristic")
    assert (refused.status, "heuristic cannot serve a floor with a middle" in refused.err) == (
        2,
        True,
    )


def test_lanes_that_lead_nowhere_are_noted_and_the_scenario_repeats(cli):
    keys = ["--set", "warehouse.cross_aisles_m=[30]", "--set", "warehouse.back_cross_aisle=false"]
    first = cli("route", by_hand(), *keys, "--out", "out", "--json").json
    assert first["orders"][0]["distance_m"] == 2 * (30 + 3)
    assert any("Aisle 1 from 30 to 40 m is never used" in note for note in first["notes"])
    assert cli("route", "out/scenario.toml", "--json").json["orders"][0]["distance_m"] == 66


def test_a_pick_list_says_where_to_turn(cli):
    write("orders.csv", "order,aisle,position\nA,1,15\nA,2,22\nA,3,15\n")
    keys = {"aisles": 3, "cross_aisles_m": "[20]", "directions": "UBD"}
    sets = [word for k, v in keys.items() for word in ("--set", f"warehouse.{k}={v}")]
    site = write("site.toml", HAND)
    said = " ".join(cli("route", site, *sets).out.split())
    assert "Drive: up 1 to the middle, up into 2 and out by the middle, down 3, depot." in said


@needs_shared
def test_the_footwear_site_has_the_shortest_travel_that_cp_sat_found():
    site = scenarios.load(SHARED / "real" / "footwear" / "footwear.toml", strategy="exact")
    plans = scenarios.route(site).tables["plans"]
    assert plans["optimal"].all()
    assert plans["distance_m"].sum() == pytest.approx(4396.92)
