"""What the site drove, against the shortest routes for the same tours."""

from math import ceil

import numpy as np

from analysis.calibration.fit import Fit

MOST_LINES_ROUTED = 15_000


def travel_m(
    fit: Fit, most_lines: int = MOST_LINES_ROUTED, *, sorted_: bool = False
) -> tuple[float, float]:
    """Return the metres of the whole log's picking: as recorded, and by the shortest routes.

    With `sorted_`, the second figure is for pick lists that are sorted by place.
    """
    gaps, ways, chain = fit.gaps, fit.gaps.ways, fit.gaps.chain
    position_m = gaps.log.book.position_m[chain.line]
    # A move against the direction was not driven round, so what it drove is counted.
    direct_m = np.where(
        gaps.against[0], np.abs(np.diff(position_m, prepend=0)), ways.direct.length_m
    )
    home_m = ways.back.length_m * np.roll(fit.at_depot, -1)
    recorded_m = np.bincount(fit.tour, np.where(fit.at_depot, ways.out.length_m, direct_m) + home_m)

    starts = np.append(np.flatnonzero(fit.at_depot), len(chain.places)).tolist()
    picking = np.flatnonzero(~gaps.is_move[fit.at_depot])
    routed = picking[:: ceil(len(chain.places) / most_lines)].tolist()
    layout, shortest_m = gaps.model.layout, 0.0
    for tour in routed:
        places = chain.places[starts[tour] : starts[tour + 1]]
        if sorted_:
            shortest_m += layout.tour(places, layout.location_order(places)).distance_m
        else:
            shortest_m += layout.shortest_tour(places, range(len(places))).distance_m
    total_m = float(recorded_m[picking].sum()) / chain.share
    return total_m, total_m * shortest_m / (float(recorded_m[routed].sum()) or 1)
