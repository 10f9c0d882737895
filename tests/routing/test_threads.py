"""Threads that share a process, as on a Dask worker, get the results that one thread gets."""

import sys
from concurrent.futures import ThreadPoolExecutor

from routing import Line, build_layout
from routing.floor.ways import Ways


def test_threads_that_fill_one_table_of_ways_see_only_whole_legs():
    layout = build_layout(40, 80, 3, "two-way", cross_aisles_m=[20, 40, 60])
    pairs = [(Line(1 + k % 40, 5), Line(1 + k * 7 % 37, 75 - k % 3 * 20)) for k in range(600)]

    def corners(ways):
        return [tuple(ways.corners(*pair)) for pair in pairs]

    alone, interval_s = corners(Ways(layout.lanes, 0, 0)), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(corners, [Ways(layout.lanes, 0, 0)] * 4)) == [alone] * 4
    finally:
        sys.setswitchinterval(interval_s)
