"""`init` works out a floor from coordinates, and draws it."""

import random
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest

import scenarios
from scenarios.assembly.readings import Readings
from scenarios.exports.questions import QuestionError
from scenarios.init import guess_scenario
from tests.scenarios.files import write
from tests.scenarios.made_up import (
    log,
    table,
)
from tests.scenarios.surveyed import outcome, random_site
from tests.scenarios.understanding import (
    answered,
    commands,
    following,
    orders,
    understood,
    work,
)
from tests.shared import SHARED, needs_shared


@pytest.mark.parametrize("seed", range(25))
def test_generated_sites_are_understood_with_two_questions_at_most(seed):
    found, questions = outcome(site := random_site(seed))
    assert (found, questions <= 2) == ("right", True), site.about


def guessed(header, rows, **fixed):
    """The keys guessed for orders of three lines each, and the questions left."""
    lines = [f"Order;{header}", *(f"{900 + n // 3};{row}" for n, row in enumerate(rows))]
    said = {"orders.file": write("picks.csv", "\n".join(lines)), "fleet.forklifts": 1}
    said |= {key.replace("__", "."): value for key, value in fixed.items()}
    try:
        return guess_scenario.guessed("site.toml", said, Readings())[0].document, []
    except QuestionError as error:
        return None, error.questions


def grid(x_m, y_m):
    return [(x, y) for x in x_m for y in y_m]


FACES = [x + side for x in range(0, 24, 3) for side in (-0.9, 0.9)]


TWO_BLOCKS = [*range(1, 11), *range(14, 24)]


def test_faces_share_an_aisle_and_a_gap_is_a_cross_aisle():
    keys, _ = guessed("X;Y", [f"{x:.1f};{y}".replace(".", ",") for x, y in grid(FACES, TWO_BLOCKS)])
    floor = keys["warehouse"]
    # The gap is 4 m from row to row, so a cross aisle's middle lies 2 m from the nearest row.
    assert (floor["aisles"], floor["aisle_pitch_m"], keys["orders"]["origin"]) == (8, 3, [0, -1])
    assert (floor["cross_aisles_m"], floor["aisle_length_m"]) == ([13], 26)


@pytest.mark.parametrize(("lines", "gap"), [(60, False), (900, False), (900, True)])
def test_positions_anywhere_along_the_aisles_show_only_the_gaps_that_are_there(lines, gap):
    rng = random.Random(lines)
    y_m = [rng.uniform(0, 40) for _ in range(lines)]
    y_m = [y for y in y_m if not (gap and 18.5 < y < 21.5)]
    keys, questions = guessed("x;y", [f"{y:.2f};{3 * rng.randrange(9)}" for y in y_m])
    assert (keys["warehouse"]["aisles"], keys["orders"]["columns"]["x"], questions) == (9, "y", [])
    middle_m = np.add(keys["warehouse"].get("cross_aisles_m", []), keys["orders"]["origin"][1])
    assert middle_m.tolist() == pytest.approx([20] if gap else [], abs=0.2)


def test_an_aisle_that_few_picks_missed_is_still_there():
    points = [(x, y) for k, x in enumerate((0, 3, 6, 12, 15)) for y in range(k, 20, 5)]
    assert guessed("x;y", [f"{x};{y}" for x, y in points])[0]["warehouse"]["aisles"] == 6
    named = guessed("Aisle;x;y", [f"A{1 + x // 3};{x};{y}" for x, y in points])[0]["warehouse"]
    assert (named["aisles"], named["aisle_pitch_m"], "aisle_names" in named) == (6, 3, False)


def test_a_stray_point_does_not_shape_the_floor():
    rows = [f"{x + 100:.1f};{y + 50}" for x, y in grid(FACES, range(12))] + ["0;0", "9999;9999"]
    keys, _ = guessed("x;y", rows)
    assert (keys["warehouse"]["aisles"], keys["orders"]["skip_bad_rows"]) == (8, 0.05)


@pytest.mark.parametrize(
    "label",
    [
        lambda x, y: FACES.index(x) + 1,  # Each rack has its own number.
        lambda x, y: round(x / 3) + (11 if y > 12 else 1),  # So has each block's part of an aisle.
    ],
)
def test_labels_that_are_not_of_aisles_give_way_to_the_points(label):
    rows = [f"{label(x, y)};{x:.1f};{y}" for x, y in grid(FACES, TWO_BLOCKS)]
    keys, _ = guessed("Aisle;x;y", rows)
    assert (keys["warehouse"]["aisles"], keys["orders"]["columns"]["aisle"]) == (8, "")


def test_a_code_still_gives_the_aisles_names_and_the_levels():
    rows = [
        f"{'HGFEDCBA'[round(x / 3)]}-{2 * y + (x % 3 < 1) + 1:02}-{level};{x:.1f};{y}"
        for x, y in grid(FACES, range(15))
        for level in (1, 2, 3)
    ]
    keys, _ = guessed("Location;x;y", rows)
    assert keys["warehouse"]["aisle_names"] == list("HGFEDCBA")
    assert keys["orders"]["location_template"] == "{aisle}-{slot}-{level}"


def test_what_the_points_cannot_tell_is_asked():
    _, [question] = guessed("x;y", [f"{x};{y}" for x, y in grid(range(0, 30, 3), range(0, 36, 3))])
    assert question.text == "Which way do the aisles run?"
    faces = [x + side for x in range(0, 24, 3) for side in (-0.6, 0.6)]
    _, [question] = guessed("x;y", [f"{x:.1f};{y}" for x, y in grid(faces, range(20))])
    assert [a.changes for a in question.answers] == [{"warehouse.aisles": n} for n in (8, 9)]


def test_the_users_own_keys_hold_and_the_rest_follows_them():
    rows = [f"{x:.1f};{y}" for x, y in grid(FACES, [*range(1, 6), *range(9, 24)])]
    keys, _ = guessed("x;y", rows, orders__axes=["x", "-y"])
    assert (keys["orders"]["origin"], keys["warehouse"]["cross_aisles_m"]) == ([0, 25], [18])
    floor = guessed("x;y", rows, orders__origin=[-2, 0])[0]["warehouse"]
    assert (floor["aisle_x_m"][:2], floor["cross_aisles_m"]) == ([2, 5], [7])


def test_points_that_lie_in_no_rows_are_refused(cli):
    rng = random.Random(1)
    rows = (f"{n // 3},{rng.uniform(0, 50):.2f},{rng.uniform(0, 50):.2f}" for n in range(300))
    refused = cli("init", "--orders", write("picks.csv", "\n".join(["order,x,y", *rows])))
    assert (refused.status, "do not lie in rows" in refused.err) == (2, True)


@pytest.mark.parametrize("point", ["{:.2f};{:.2f}", "{2};{3}"])
def test_slots_are_kept_where_the_points_are_of_something_else_or_often_blank(point):
    rng, rows = random.Random(2), []
    for n in range(300):
        aisle, slot = rng.randint(1, 8), rng.randint(1, 30)
        cells = point.format(rng.uniform(0, 99), rng.uniform(0, 99), 3 * aisle, slot)
        rows.append(f"{aisle};{slot};{cells if n % 20 or '.' in cells else ';'}")
    keys, questions = guessed("Aisle;Slot;x;y", rows)
    assert (keys["warehouse"]["slots_per_aisle"], "origin" in keys["orders"], questions) == (
        30,
        False,
        [],
    )


def test_a_handful_of_points_leave_the_direction_open():
    _, [question] = guessed("x;y", ["0;5", "3;12", "6;7", "3;30"])
    assert question.answers[0].words == "Along y"


@pytest.mark.pictures
def test_init_draws_the_floor_and_replaces_only_its_own_picture(cli):
    write("picks.csv", "order,aisle,position\nA,1,5\nA,4,20\n")
    files = cli("init", "site", "--orders", "picks.csv", "--json").json["files"]
    assert files == ["site.toml", "site-floor.png"]
    assert Path("site-floor.png").read_bytes().startswith(b"\x89PNG")
    Path("site.toml").unlink()
    assert cli("init", "site", "--orders", "picks.csv").status == 0
    write("mine-floor.png", "a drawing of the user's")
    assert "mine-floor.png: already exists" in cli("init", "mine", "--orders", "picks.csv").err
    assert not Path("mine.toml").exists()


@needs_shared
def test_the_footwear_site_takes_one_question(cli):
    site = SHARED / "real" / "footwear"
    table = f"orders.locations={site / 'Storage_Location.csv'}"
    asked = cli("init", "--orders", site / "waves.csv", "--set", table).err
    assert "In what unit?" in asked
    command = next(line for line in asked.splitlines() if "aislesim init" in line)
    assert cli(*shlex.split(command)[1:-1], "orders.length_unit=0.02").status == 0
    found = tomllib.loads(Path("scenario.toml").read_text("utf-8"))
    known = tomllib.loads((site / "footwear.toml").read_text("utf-8"))["warehouse"]
    assert found["warehouse"]["aisle_x_m"] == pytest.approx(known["aisle_x_m"], abs=0.05)
    [middle_m] = found["warehouse"]["cross_aisles_m"]
    assert middle_m / 0.02 + found["orders"]["origin"][1] == pytest.approx(403)
    assert len(found["warehouse"]["closed"]) == len(known["closed"])


@pytest.mark.slow
@needs_shared
def test_the_real_exports_spacing_comes_from_its_coordinates(cli):
    assert cli("init", "--orders", SHARED / "real" / "df_lines.csv").status == 0
    floor = tomllib.loads(Path("scenario.toml").read_text("utf-8"))["warehouse"]
    assert (floor["aisles"], np.median(np.diff(floor["aisle_x_m"]))) == (11, 3.25)
    assert "cross_aisles_m" not in floor


def test_rows_of_racks_that_face_each_other_are_one_aisle():
    # Racks are 1.2 m deep and stand back to back, with 3 m between those that face each other.
    rows = (
        f"R{r + 1}-{p},R{r + 1},{p},{1.4 * p:.1f},{4.2 * (r // 2) + 3 * (r % 2):.1f}"
        for r in range(8)
        for p in range(1, 21)
    )
    write("bins.csv", log("Location,Row,Slot,X,Y", rows))
    written = answered("Order,Location\n1,R1-3\n1,R8-7\n", orders__locations="bins.csv")[0]
    assert written["warehouse"]["aisles"] == 4


def test_a_hall_that_lies_crosswise_is_turned_or_left_out(cli):
    spots = [(aisle, slot) for aisle in range(1, 6) for slot in range(1, 21)]
    along = (f"H1-{a:02}-{s:02},{4 * a},{1.4 * s:.1f}" for a, s in spots)
    across = (f"H2-{a:02}-{s:02},{40 + 1.4 * s:.1f},{4 * a}" for a, s in spots if a < 5)
    write("bins.csv", log("Location,X,Y", along, across))
    write("x.csv", "Order,Location\n1,H1-01-03\n1,H1-05-20\n2,H2-04-07\n")
    asked = cli("init", "--orders", "x.csv", "--set", "orders.locations=bins.csv")
    assert "The aisles of H2 run crosswise to the others" in asked.err
    found = []
    for words in commands(asked.err):
        assert cli(*words).status == 0
        aisles = tomllib.loads(Path("scenario.toml").read_text())["warehouse"]["aisles"]
        found.append((aisles, work(scenarios.load("scenario.toml"))["lines"]))
        Path("scenario.toml").unlink()
    assert found == [(9, 3), (5, 2)]


def bays(unit_m=1.0):
    """Three aisles 4 m apart, of ten bays of 2.5 m."""
    spots = ((a, b) for a in range(3) for b in range(10))
    return [
        (f"A{a + 1}-{b + 1:02}", a + 1, 4 * a / unit_m, (5 + 2.5 * b) / unit_m) for a, b in spots
    ]


def test_a_dock_among_the_places_is_the_depot():
    write("bins.csv", table("Location,Aisle,X (m),Y (m)", [*bays(), ("DOCK", "", 6, -2)]))
    floor = understood("Order,Location\n1,A1-02\n", orders__locations="bins.csv")[0]["warehouse"]
    # 22.5 m between the first and last place, half a bay and half a cross aisle at each end.
    assert (floor["aisle_length_m"], floor["depot_x_m"], floor["depot_offset_m"]) == (28, 6, 4.25)


def test_a_join_by_values_holds_after_a_question(cli):
    write("bins.csv", table("bay_id,aisle,x,y", bays(0.0254)))
    content = "batch,location_id,bay_name\n" + "".join(
        f"{k // 2},{k},{b[0]}\n" for k, b in enumerate(bays())
    )
    scenario, said = following(
        cli, "--orders", write("x.csv", content), "--set", "orders.locations=bins.csv"
    )
    assert "In what unit?" in said
    assert (orders(scenario).lines, scenario._built.model.layout.aisle_pitch_m) == (30, 4)


def test_coordinates_in_an_item_master():
    write("items.csv", table("product,shelf_x,shelf_y", [(b[0], *b[2:]) for b in bays()]))
    scenario = understood("order,product\n1,A3-02\n", orders__items="items.csv")[1]
    assert (orders(scenario).aisle[0], orders(scenario).position_m[0]) == (3, 5.25)
