"""Algorithm 6 and the clustering that works on its features."""

import warnings
from collections.abc import Sequence
from functools import cache
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.floor import Layout
from routing.options import Options
from routing.plans import Line

PENALTY = 1000
RESTARTS = 10
_ALONE = Lock()
"""The limit on threads and the filter of warnings hold for the whole process."""


def features(
    layout: Layout, lines: Sequence[Line], weights_g: Sequence[int], capacity_g: int
) -> NDArray[np.float64]:
    """Return the matrix that is clustered, whose row i holds the distances from line i.

    A distance is multiplied by `PENALTY` where two lines are too heavy to share a tour.
    """
    distances_m = np.array([[layout.distance_m(a, b) for b in lines] for a in lines])
    too_heavy = np.add.outer(weights_g, weights_g) > capacity_g
    np.fill_diagonal(too_heavy, False)
    # Two heavy lines at one spot count as a metre apart, or the penalty would leave them together.
    return np.where(too_heavy, PENALTY * np.where(distances_m > 0, distances_m, 1.0), distances_m)


def clusters(
    matrix: NDArray[np.float64], left: Sequence[int], count: int, options: Options
) -> list[list[int]]:
    """The lines that are left, in `count` clusters; in fewer where lines coincide."""
    from sklearn.exceptions import ConvergenceWarning

    model = _model(options.clustering, count, options.seed % 2**32)
    # On inputs this small, threads make K-means tens of times slower.
    with _ALONE, warnings.catch_warnings(), _thread_pools().limit(limits=1):
        warnings.simplefilter("ignore", ConvergenceWarning)
        labels = model.fit_predict(matrix[np.ix_(left, left)])
    found: dict[int, list[int]] = {}
    for line, label in zip(left, labels.tolist(), strict=True):
        found.setdefault(label, []).append(line)
    return list(found.values())


def _model(clustering: str, count: int, seed: int) -> Any:
    from sklearn import cluster

    if clustering == "k-means":
        return cluster.KMeans(count, init="k-means++", n_init=RESTARTS, random_state=seed)
    if clustering == "ward":
        return cluster.AgglomerativeClustering(count, linkage="ward")
    if clustering == "average-linkage":
        return cluster.AgglomerativeClustering(count, linkage="average")
    raise InputError(f"routing.clustering: {clustering!r} is not k-means, ward or average-linkage")


@cache
def _thread_pools() -> Any:
    """Finding the pools takes milliseconds, so it is done once, after scikit-learn has loaded."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
