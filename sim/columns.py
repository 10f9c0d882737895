"""The types of the columns in which work and records are held, so that they stay small."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Texts = NDArray[np.object_]
Table = dict[str, NDArray[Any]]
"""Equally long columns, by name."""
