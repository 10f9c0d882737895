"""The floor that `init` guesses from aisles, slots and levels, which no stray row shapes."""

from pathlib import Path

import pytest

from tests.scenarios.files import write
from tests.scenarios.made_up import BINS, plain
from tests.scenarios.understanding import answered, orders, understood


def test_slots_from_0_from_101_and_in_tens():
    for number in (lambda k: k, lambda k: 101 + k, lambda k: 10 + 10 * k):
        rows = "".join(f"{k},{1 + k % 3},{number(k % 8)}\n" for k in range(48))
        written, scenario = understood("order,aisle,bay\n" + rows)
        assert (written["warehouse"]["aisle_length_m"], len(scenario._built.model.orders())) == (
            10.8,
            48,
        )
        Path("site.toml").unlink()


def test_docks_and_benches_are_no_aisles():
    codes = [f"{'ABCDE'[k % 5]}-{1 + k % 19:02}-{1 + k % 3}" for k in range(95)]
    rows = "".join(f"{k},{code}\n" for k, code in enumerate([*codes, "PACK-01-1", "DOCK"]))
    written, scenario = understood("order,location\n" + rows)
    assert written["warehouse"]["aisle_names"] == list("ABCDE")
    assert "Skipped 2 bad rows of 97" in scenario.notes[0]


def test_an_aisle_may_have_any_name():
    rows = "".join(f"{k},{('=2+2', '<u>a</u>')[k % 2]},{k}.5\n" for k in range(6))
    written = understood("order,aisle,position\n" + rows)[0]
    assert sorted(written["warehouse"]["aisle_names"]) == ["<u>a</u>", "=2+2"]


def test_a_pick_sequence_that_is_not_the_floors_is_asked_about():
    rows = (f"X{a}{b},{a},{b},{10 * k + b}\n" for k, a in enumerate((3, 1, 2)) for b in range(1, 9))
    write("bins.csv", "Location,Aisle,Bay,Pick Sequence\n" + "".join(rows))
    _, _, [asked] = answered("Order,Location\n1,X12\n1,X37\n", orders__locations="bins.csv")
    assert "visits the aisles as 3, 1, 2" in asked


@pytest.mark.parametrize(
    ("side", "length_m"), [(lambda k, slot: k // 20 % 2, 54), (lambda k, slot: slot % 2, 27)]
)
def test_with_a_side_each_number_is_a_bay_unless_the_sides_are_odd_and_even(side, length_m):
    bins = [
        f"0{1 + k % 3}-{'LR'[side(k, 1 + k % 20)]}-{1 + k % 20:02}-{1 + k % 4}" for k in range(80)
    ]
    assert understood(plain(bins))[0]["warehouse"]["aisle_length_m"] == length_m


@pytest.mark.parametrize("dummy", ["99-99-9", "00-00-0", "03-250-1", "03-05-77", "40-01-1"])
def test_dummy_bins_shape_nothing_and_are_named(dummy):
    written, scenario = understood(plain([*BINS[:9], dummy, *BINS[9:], dummy]))
    floor = written["warehouse"]
    assert (floor["aisles"], floor["aisle_length_m"], orders(scenario).level.max()) == (6, 27, 2)
    assert "row 11: " in scenario.notes[0]
    assert "likewise row 63" in scenario.notes[0]
