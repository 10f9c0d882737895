"""One whole block, by hand. test_floors.py checks every kind of floor against brute force."""

import pytest

from routing import InputError, Line, build_layout


def test_one_line_in_the_first_aisle_is_up_one_and_down_two():
    tour = build_layout(2, 40, 3).shortest_tour([Line(1, 10, 12.5)], [0])
    assert tour.path == ((0, 0), (0, 40), (3, 40), (3, 0), (0, 0))
    assert (tour.distance_m, tour.load_kg) == (86, 12.5)


def test_a_line_behind_the_forklift_takes_a_whole_loop():
    # 10 m to the back, 3 across, 40 down, 3 across, and 10 up again.
    assert build_layout(2, 40, 3).distance_m(Line(1, 30), Line(1, 10)) == 66


def test_a_line_at_the_mouth_is_inside_the_aisle():
    line = [Line(1, 0)]
    assert build_layout(2, 40, 3).shortest_tour(line, [0]).distance_m == 86
    assert build_layout(2, 40, 3, "two-way").shortest_tour(line, [0]).distance_m == 0


def test_extra_passes_can_shorten_a_tour():
    # Lines in aisles 1, 2 (up) and 11, 12 (down), which are 1 m long. Four passes would cross the
    # long middle four times: 4 + 2 * (10 + 2 * 90 + 10) = 404. With empty passes down 3 and up 10
    # it is crossed twice: 6 + 2 * (10 + 2 * 10 + 70 + 2 * 10 + 10) = 266.
    layout = build_layout(12, 1, 10, "UUDUUUUUUUDD")
    assert layout.shortest_tour([Line(a, 0.5) for a in (1, 2, 11, 12)], range(4)).distance_m == 266


@pytest.mark.parametrize(
    ("aisles", "directions", "reason"),
    [
        (3, "UUU", "cannot return from the back"),
        (3, "DDD", "cannot reach the back"),
        (1, "alternating", "one direction"),
        (3, "UD", "2 letters for 3 aisles"),
        (3, "UXD", "a letter U or D"),
    ],
)
def test_a_layout_that_cannot_be_driven_is_refused(aisles, directions, reason):
    with pytest.raises(InputError, match=f"warehouse.directions.*{reason}"):
        build_layout(aisles, 40, 3, directions)


@pytest.mark.parametrize("directions", ["alternating", "two-way"])
@pytest.mark.parametrize("line", [Line(0, 1), Line(5, 1), Line(1, 41), Line(1, float("nan"))])
def test_a_line_outside_never_reaches_compiled_code(directions, line):
    layout = build_layout(4, 40, 3, directions)
    with pytest.raises(InputError, match="outside"):
        layout.shortest_tour([line], [0])
