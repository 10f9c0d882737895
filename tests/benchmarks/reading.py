"""Loading a CSV of a million rows, against pandas' plain `read_csv`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import scenarios
from tests.benchmarks.measure import in_fresh_process, report, timed

ROWS = 1_000_000


def export(path):
    """A year of orders of two or three lines, each with a time of its own, of 50,000 items."""
    rng = np.random.default_rng(1)
    order = np.sort(rng.integers(ROWS // 2, size=ROWS))
    seconds = 30 * np.arange(ROWS) + rng.integers(30, size=ROWS)
    columns = {
        "Order No": [f"SO-{n:08d}" for n in order],
        "Created": (pd.Timestamp("2026-01-01") + pd.to_timedelta(seconds, "s")).strftime(
            "%d/%m/%Y %H:%M:%S"
        ),
        "SKU": rng.integers(4_000_000_000_000, 4_000_000_050_000, ROWS),
        "Description": rng.choice(["Bolt M8, zinc", "Hinge 40 mm", "Paint 5 l"], ROWS),
        "Aisle": rng.integers(1, 21, ROWS),
        "Position": rng.uniform(0, 40, ROWS).round(2),
        "Qty": rng.integers(1, 20, ROWS),
        "Weight (kg)": rng.uniform(0.1, 90, ROWS).round(3),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def with_pandas(path):
    return timed(pd.read_csv, path)[1]


def with_aislesim(path):
    load = scenarios.load
    scenario, seconds = timed(lambda: load("thesis", orders=path))
    assert len(scenario._model.demand.book.aisle) == ROWS
    return seconds


def main():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "orders.csv")
        export(path)
        pandas_s, _ = in_fresh_process(with_pandas, path)
        seconds, peak_mb = in_fresh_process(with_aislesim, path)
    figure = f"{seconds:.1f} s against {pandas_s:.1f} s, {peak_mb:.0f} MB"
    report(
        "a million rows",
        figure,
        "3 times plus 3 s, 1 GB",
        seconds <= 3 * pandas_s + 3 and peak_mb < 1000,
    )
