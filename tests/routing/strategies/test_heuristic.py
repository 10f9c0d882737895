"""Each algorithm of the thesis on a case worked by hand. Odd aisles run up unless stated."""

from math import inf

import pytest

from routing import Line, build_layout
from routing.plans import Options
from routing.strategies.heuristic import (
    Heuristic,
    clusters,
    compactness,
    features,
    heaviest_fit,
    initialise,
    iterate,
    preprocess,
    s_shape_passes,
    s_shape_tour,
    terminate,
    trim,
)

LAYOUT = build_layout(10, 40, 3)


def test_1_preprocessing_groups_aisles_by_direction():
    aisles = preprocess(LAYOUT, {2, 3, 7})
    assert aisles.ordered == {True: {3, 7}, False: {2}}
    assert aisles.every == {True: [1, 3, 5, 7, 9], False: [2, 4, 6, 8, 10]}


@pytest.mark.parametrize(
    ("depot_x_m", "with_lines", "first"),
    [
        (0, {3, 7, 10}, 7),  # The farthest up aisle with lines.
        (27, {3, 7, 10}, 3),
        (0, {2, 6}, 5),  # None: beside the farthest down aisle, on the depot's side.
        (27, {2, 6}, 3),
    ],
)
def test_2_initialisation(depot_x_m, with_lines, first):
    assert initialise(preprocess(build_layout(10, 40, 3, depot_x_m=depot_x_m), with_lines)) == first


@pytest.mark.parametrize(
    ("with_lines", "passes"),
    [
        ({2, 3, 6, 7}, [6, 3, 2]),  # Nothing on the far side: nearest down, nearest up, ...
        ({2, 4, 7, 10}, [10, 7, 4, 3, 2]),  # The far side has fewer; 3 is an empty pass.
        ({2, 5, 8, 10}, [2, 5, 8, 7, 10]),  # The near side has fewer.
        ({2, 5, 8}, [8, 5, 2]),  # A tie: the far side.
        ({3, 7}, [6, 3]),  # No down aisle has lines; it stops with the last line.
    ],
)
def test_3_iteration(with_lines, passes):
    aisles = preprocess(LAYOUT, with_lines)
    assert iterate(aisles, initialise(aisles)) == passes


def test_4_termination_comes_down_on_the_depots_side():
    assert terminate(preprocess(LAYOUT, set()), 5) == [4]
    assert terminate(preprocess(LAYOUT, set()), 6) == []


def test_5_and_9_the_whole_tour():
    assert s_shape_passes(LAYOUT, {3, 7}) == [7, 6, 3, 2]
    tour = s_shape_tour(LAYOUT, [Line(3, 5), Line(7, 30), Line(9, 1), Line(7, 10)], [0, 1, 3])
    assert (tour.lines, tour.distance_m) == ((3, 1, 0), 4 * 40 + 2 * 18)


def test_6_features_push_heavy_pairs_apart_even_at_one_spot():
    lines = [Line(1, 10), Line(1, 10), Line(2, 30)]
    # From (1, 10) to (2, 30) is 30 + 3 + 10, and back 30 + 3 + 10.
    assert features(LAYOUT, lines, [60, 50, 45], 100).tolist() == [
        [0, 1000, 43_000],
        [1000, 0, 43],
        [43_000, 43, 0],
    ]


@pytest.mark.parametrize("clustering", ["k-means", "ward", "average-linkage"])
def test_clusters_follow_the_floor(clustering):
    layout = build_layout(100, 10, 3)
    lines = [Line(1, 1), Line(99, 1), Line(2, 5), Line(100, 5), Line(50, 5)]
    matrix = features(layout, lines, [1] * 5, 100)
    assert clusters(matrix, [0, 1, 2, 3], 2, Options(clustering=clustering)) == [[0, 2], [1, 3]]


def test_lines_at_one_spot_make_fewer_clusters():
    matrix = features(LAYOUT, [Line(1, 1)] * 4, [1] * 4, 100)
    assert clusters(matrix, range(4), 2, Options()) == [[0, 1, 2, 3]]


@pytest.mark.parametrize(
    ("aisles", "each_kg", "metres"),
    [
        (
            (3, 4, 5),
            20,
            2 * 40 * 2 + 2 * 6 + 2 * 6,
        ),  # Two cycles, across and back, and the approach.
        ((3, 4), 75, 86 + 2 * 40 + 2 * 3 + 2 * 2 * 6),  # Two tours but one cycle.
        ((1, 2, 3, 5, 7), 10, 2 * 40 * 1 + 2 * 18),  # Lopsided, 4 up and 1 down: the lesser counts.
        ((3,), 0, inf),
    ],
)
def test_7_compactness(aisles, each_kg, metres):
    ratio = compactness(LAYOUT, [Line(aisle, 5, each_kg) for aisle in aisles], 100_000)
    assert ratio == pytest.approx(metres / (len(aisles) * each_kg or 1))


def test_8_trimming():
    lines = [
        Line(2, 5, 50),
        Line(3, 5, 10),
        Line(4, 1, 30),
        Line(4, 2, 25),
        Line(4, 3, 14),
        Line(8, 5, 1),
    ]
    cluster = range(5)
    # Aisle 4 is nearest to the line in aisle 8. There is room for 40: 25 + 14 beats 30.
    assert trim(LAYOUT, lines, cluster, range(6), 100_000) == [0, 1, 3, 4]
    # Emptying aisle 4 leaves 60, so aisle 3 goes as well.
    assert trim(LAYOUT, lines, cluster, range(6), 55_000) == [0]
    # With no line outside the cluster, the depot's side goes.
    assert trim(LAYOUT, lines, cluster, cluster, 100_000) == [1, 2, 3, 4]
    assert heaviest_fit([7, 0, 5, 4], 9) == [1, 2, 3]


def test_10_the_loop_drives_the_most_compact_cluster_first():
    layout = build_layout(100, 10, 3)
    lines = [Line(99, 1, 45), Line(1, 1, 45), Line(100, 5, 45), Line(2, 5, 45)]
    tours = Heuristic(Options()).plan(layout, lines, 100).tours
    assert [(t.lines, t.distance_m) for t in tours] == [((1, 3), 26), ((0, 2), 20 + 2 * 297)]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("clustering", ["ward", "average-linkage"])
def test_features_that_look_like_a_matrix_of_distances_give_no_warning(clustering):
    # Two lines at one spot have symmetric features, which SciPy takes for a mistake.
    lines = [Line(1, 5, 6), Line(1, 5, 6)]
    plan = Heuristic(Options(clustering=clustering)).plan(build_layout(2, 40, 3), lines, 10)
    assert [tour.lines for tour in plan.tours] == [(0,), (1,)]
