"""Each way in which systems write movements. The right counts are known by construction."""

from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import write
from tests.scenarios.made_up import at, bins, export, log
from tests.scenarios.understanding import answered, understood, work


def read(content, **keys):
    return work(understood(content, **keys)[1])


def test_the_rows_of_a_mixed_pallet_are_one_move():
    rows = (
        f"LP{k},S{k}{n},DOCK1,{code},{at(k)}" for k, code in enumerate(bins(30)) for n in range(3)
    )
    assert read(log("Pallet ID,SKU,From,To,Created", rows)) == {"put-away": 30}


def test_a_row_may_stand_for_several_pallets():
    rows = (f"{1 + k % 3},DOCK1,{code},{at(k)}" for k, code in enumerate(bins(30)))
    assert read(log("No. of pallets,From,To,Created", rows)) == {"put-away": 60}


def test_takes_go_with_their_places():
    def task(name, kind, takes, place):
        return [f"{name},{kind},Take,{code}" for code in takes] + [f"{name},{kind},Place,{place}"]

    codes = bins(120)
    picks = (task(f"P{k}", "Pick", codes[3 * k : 3 * k + 3], "SHIP") for k in range(20))
    stored = (task(f"U{k}", "Put-away", ["RECEIVE"], codes[60 + k]) for k in range(15))
    moved = (task(f"M{k}", "Movement", [codes[80 + k]], codes[100 + k]) for k in range(10))
    content = log("Order,Activity Type,Action Type,Bin", *picks, *stored, *moved)
    assert read(content) == {"lines": 60, "put-away": 15, "replenishment": 10}


def test_a_minus_goes_with_the_plus_of_its_own_type():
    rows = []
    for k, code in enumerate(bins(30)):
        rows += [f"R{k},Receipt,S{k},IN,40", f"R{k},Transfer,S{k},IN,-40"]
        rows += [f"R{k},Transfer,S{k},{code},40"]
    scenario = understood(log("Voucher,Transaction Type,SKU,Bin,Qty", rows))[1]
    assert work(scenario) == {"put-away": 30}
    assert list(scenario._built.settings.warehouse.stations) == ["IN"]


def test_the_way_onto_a_fork_and_off_it_is_one_move():
    rows = []
    for k, code in enumerate(bins(30)):
        rows += [
            f"LP{k},DOCK1,FORK{k % 3},{at(2 * k)}",
            f"LP{k},FORK{k % 3},{code},{at(2 * k + 1)}",
        ]
    written, scenario = understood(log("LPN,FROMLOC,TOLOC,Created", rows))
    assert (work(scenario), "handover" in written["pallets"]) == ({"put-away": 30}, False)


def test_drop_points_hand_pallets_over():
    rows = []
    for k, code in enumerate(bins(40)):
        drop = f"PD-{code[:2]}"
        rows += [f"LP{k},DOCK1,{drop},{at(2 * k)}", f"LP{k},{drop},{code},{at(2 * k + 1)}"]
    written, scenario = understood(log("Pallet,From,To,Created", rows))
    assert (work(scenario), written["pallets"]["handover"]) == ({"put-away": 40}, True)


def test_virtual_and_parent_locations():
    codes = [f"WH/Stock/{code}" for code in bins(90)]
    content = log(
        "Reference,From,To",
        (f"IN/{k},Partners/Vendors,WH/Input" for k in range(20)),
        (f"INT/{k},WH/Input,{codes[k] if k % 4 else 'WH/Stock'}" for k in range(20)),
        (f"OUT/{k // 3},{codes[20 + k]},Partners/Customers" for k in range(60)),
        (f"ADJ/{k},Virtual Locations/Inventory adjustment,{codes[80 + k]}" for k in range(10)),
    )
    written, scenario = understood(content)
    assert work(scenario) == {"put-away": 20, "lines": 60}
    assert list(written["warehouse"]["stations"]) == ["WH/Input"]


def test_documents_stand_in_for_bins():
    codes = bins(80)
    content = log(
        "Task,Source Bin,Target Bin",
        (f"{k},{4_500_001_000 + k},GR-AREA" for k in range(20)),
        (f"{20 + k},GR-AREA,{codes[k]}" for k in range(20)),
        (f"{40 + k},{codes[20 + k]},{8_000_450_000 + k // 4}" for k in range(60)),
    )
    scenario = understood(content)[1]
    assert (work(scenario), len(scenario._built.file.book)) == ({"put-away": 20, "lines": 60}, 15)


def test_a_log_of_doors_alone_needs_no_aisles():
    rows = (f"DOOR-0{1 + k % 4},DOOR-1{k % 3},{at(k)}" for k in range(40))
    assert read(log("From,To,Created", rows)) == {"transfer": 40}


def test_one_template_is_judged_on_both_ends():
    ends = zip(bins(40, 1, levels=(2, 5)), bins(40, 2, levels=(1, 1)), strict=True)
    scenario = understood(log("From Bin,To Bin", map(",".join, ends)))[1]
    levels = scenario._built.flow_files[1].book.level
    assert (set(levels[:, 0]), set(levels[:, 1])) == ({1, 2, 3, 4}, {0})


def test_the_bin_that_was_used_beats_the_one_that_was_suggested():
    ends = zip(bins(40, 1, aisles=3), bins(40, 2), strict=True)
    content = log("From,Suggested Location,Actual To Location", (f"DOCK,{a},{b}" for a, b in ends))
    assert understood(content)[0]["warehouse"]["aisles"] == 8


def test_two_columns_of_bins_are_moves_in_any_language():
    ends = enumerate(zip(bins(40, 1), bins(41, 2)[1:], strict=True))
    content = log("番号,品目,元棚,先棚", (f"Y{k},K{k % 9},{a},{b}" for k, (a, b) in ends))
    assert read(content) == {"replenishment": 40}


def test_each_end_may_have_columns_for_its_aisle_bay_and_level():
    header = "From zone,From aisle,From bay,From level,To zone,To aisle,To bay,To level"
    cells = [f"PAL,{code.replace('-', ',')}" for code in bins(60)]
    inward, outward = (f"DOCK,,,,{c}" for c in cells[:40]), (f"{c},DOCK,,," for c in cells[40:])
    written, scenario = understood(log(header, inward, outward))
    assert (work(scenario), written["warehouse"]["aisles"]) == (
        {"put-away": 40, "retrieval": 20},
        8,
    )


@pytest.mark.parametrize(("units", "made"), [(96, "retrieval"), (2, "lines")])
def test_rows_of_an_order_are_pallets_if_each_is_as_full_as_those_put_away(units, made):
    codes = bins(70)
    inward = (f",LP{k},96,DOCK1,{codes[k]}" for k in range(30))
    outward = (f"SO{k // 4},LP{100 + k},{units},{codes[30 + k]},DOCK2" for k in range(40))
    assert read(log("Order,LPN,Qty,From,To", inward, outward)) == {"put-away": 30, made: 40}


def test_an_unknown_code_with_one_place_is_asked_about():
    codes = bins(72)
    picks = (f"SO{k // 3},301,{codes[k]},STAGE" for k in range(60))
    counts = (f"NULL,800,{code},NULL" for code in codes[60:])
    written, scenario, [asked] = answered(log("Order,Task Type,From,To", picks, counts))
    assert "800: rack to blank (12, such as row 62" in asked
    assert (work(scenario), written["orders"]["rows"]["800: rack to blank"]) == (
        {"lines": 60},
        "nothing",
    )


@pytest.mark.parametrize(
    ("header", "first", "codes", "made"),
    [
        ("Order,Bin,Created,Status", "SO{}", "9X", "lines"),
        ("From,To,Created,Task Status", "DOCK1", "CA", "put-away"),
    ],
)
def test_a_coded_status_that_is_never_confirmed_is_no_work(header, first, codes, made):
    def row(k, code):
        end = f"{codes[1]}," if k % 10 == 9 else f"{codes[0]},{at(k + 30)}"
        return f"{first.format(k // 3)},{code},{at(k // 3)},{end}"

    rows = (row(k, code) for k, code in enumerate(bins(60)))
    assert read(log(f"{header},Confirmed", rows)) == {made: 54}


def mixed():
    codes = bins(100)
    picks = (f"SO{k // 3},{codes[k]},PACK" for k in range(60))
    stored = (f",DOCK1,{codes[60 + k]}" for k in range(20))
    moved = (f",{codes[80 + k]},{codes[90 + k]}" for k in range(10))
    return log("Order,From,To", picks, stored, moved)


def test_init_shows_each_kind_of_row(cli):
    out = cli("init", "--orders", write("tasks.csv", mixed())).out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    codes = bins(100)
    assert lines[lines.index("Kinds of row") + 3 :][:3] == [
        f"rack to PACK picking row 2, {codes[0]} to PACK 60",
        f"DOCK# to rack put-away row 62, DOCK1 to {codes[60]} 20",
        f"rack to rack replenishment row 82, {codes[80]} to {codes[90]} 10",
    ]


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("replenishment", "nothing", {"lines": 60, "put-away": 20}),
        ("put-away", "nothing", {"lines": 60, "replenishment": 10}),
        ("replenishment", "retrieval", {"lines": 60, "put-away": 20, "retrieval": 10}),
    ],
)
def test_a_planner_changes_one_line_of_the_scenario(old, new, expected):
    understood(mixed())
    text = Path("site.toml").read_text()
    assert text.count(f'= "{old}"') == 1
    assert (
        work(scenarios.load(write("site.toml", text.replace(f'"{old}"', f'"{new}"')))) == expected
    )


def test_a_kind_that_no_row_has_is_named():
    understood(mixed())
    scenario = scenarios.load("site.toml", overrides={"orders.rows.rack to rak": "nothing"})
    assert "No row is of the kind rack to rak." in scenario.notes


def test_pallet_moves_that_no_flow_reads_stop_the_run(cli):
    understood(mixed())
    asked = cli("run", "site.toml", "--set", "pallets.flows=[]")
    assert (asked.status, "20 rows of DOCK# to rack" in asked.err) == (2, True)


@pytest.mark.parametrize("header", ["SKU,Bin,On hand,Changed by", "SKU,Bin,Pallet ID,Changed by"])
def test_a_stock_list_is_no_log(header):
    rows = (f"K{k % 30},{code},{5000 + k},U{k % 4}" for k, code in enumerate(bins(60)))
    with pytest.raises(InputError, match="looks like a stock list"):
        understood(log(header, rows))


def test_init_shows_how_the_places_of_a_pallet_log_are_read(cli):
    rows = (f"DOCK1,{code},{at(k)}" for k, code in enumerate(["01-05-3", *bins(40)[1:8] * 5]))
    shown = cli("init", "--orders", write("log.csv", log("From,To,Created", rows))).out
    # Slot 5 lies in the third bay of 2.7 m, and level 3 is two levels of 1.5 m up.
    assert "01-05-3 1 05 3 6.8 m 3.0 m" in " ".join(shown.split())
    assert "from = From" in shown


def test_a_receipt_onto_a_staging_lane_is_a_booking():
    rows = [f"Receipt,RCV-LOC,STAGE1,{at(k)}" for k in range(20)]
    rows += [f"Putaway,STAGE1,{code},{at(k)}" for k, code in enumerate(bins(20))]
    assert read(log("Task type,From,To,Created", rows)) == {"put-away": 20}


def test_a_station_that_is_typed_in_several_ways_makes_one_kind_of_row():
    rows = (f"{'Goods in' if k % 4 < 3 else 'goods IN'},{code}" for k, code in enumerate(bins(30)))
    [flow] = understood(log("From,To", rows))[0]["pallets"]["flows"]
    assert flow["rows"] == {"Goods in to rack": "put-away"}


def test_the_number_of_a_customer_is_no_place_to_move_to():
    rows = (f"{k // 3},A{'ABCD'[k % 4]}{1 + k % 23:02},C{k // 3:04}" for k in range(120))
    written, scenario = understood(log("Source No.,Bin Code,Destination No.", rows))
    assert (work(scenario), written["orders"]["columns"].get("to")) == ({"lines": 120}, None)


def test_times_on_first_rows_only_are_filled_down_by_the_first_answer():
    codes = [f"{1 + k % 11:02}{1 + k % 17:02}{1 + k % 4}" for k in range(90)]
    heads = [f"{4501 + k // 3},{at(k)}" if k % 3 == 0 else "," for k in range(90)]
    rows = (f"{head},{code},OUT-01" for head, code in zip(heads, codes, strict=True))
    scenario = answered(log("Source Document,Creation Date,From,To", rows))[1]
    assert scenario._built.file.book.line_counts.tolist() == [3] * 30


def test_task_codes_part_picks_from_pallets(cli):
    content = export(",Task Type", lambda k: "," + ("PCK", "PCK", "RPL", "PUT")[k // 3 % 4])
    account = cli("init", "--orders", write("x.csv", content), "--json").json["account"]
    assert (account["picks"], account["pallet_moves"], account["left_out"]) == (30, 30, {})
