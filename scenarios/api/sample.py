"""`sample`: a made-up export with a pick log, on which a newcomer can try every command.

The orders are drawn at random. Our own simulation then picks them at the site that `SITE`
describes, and its confirmations become the pick log. So `SITE` is what `calibrate` should find.
"""

import os
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios.api.commands import run
from scenarios.api.scenario import load
from scenarios.keys.writing import quoted
from scenarios.output.folder import table_csv, write_new

AISLES, AISLE_LENGTH_M, SLOTS, LEVELS = "ABCDEFGHJKLM", 54, 40, 4
ORDERS, MOST_LINES, SKUS = 900, 6, 400
FIRST_ORDER, FIRST_SKU = 7001, 10_000
FIRST_DAY, DAYS = pd.Timestamp("2026-03-02"), (0, 1, 2, 3, 4, 7, 8, 9, 10, 11)
"""The orders come on the weekdays of two weeks, which is the least that gives design days."""
ARRIVALS_MIN = (7 * 60, 9 * 60, 15 * 60 + 30)
"""Orders start to come at 07:00, come fastest at 09:00, and stop at 15:30."""
QUANTITIES = (1, 1, 2, 4, 6)
SEED = 1

SITE: dict[str, Any] = {
    "warehouse": {
        "aisles": len(AISLES),
        "aisle_names": list(AISLES),
        "slots_per_aisle": SLOTS,
        "aisle_length_m": AISLE_LENGTH_M,
        "aisle_pitch_m": 3,
        "level_height_m": 1.5,
    },
    "fleet": {
        "forklifts": 5,
        "speed_m_s": 1.1,
        "pick_s": 22,
        "pick_unit_s": 2,
        "pick_cv": 0.4,
        "aisle_entry_s": 8,
        "lift_speed_m_s": 0.25,
        "unload_s": 70,
        "availability": 0.88,
    },
    "shift": {
        "start": "07:00",
        "hours": 9,
        "weekdays": ["mon", "tue", "wed", "thu", "fri"],
        "finish_backlog": True,
    },
    "orders": {"location_template": "{aisle}-{slot}-{level}"},
    "routing": {"strategy": "sorted"},
}


def write_sample(name: str) -> dict[str, Any]:
    """Write the export as a new CSV file, and return what `--json` prints of it.

    A name that does not end in `.csv` gets that ending.
    """
    if not Path(name).stem.strip("."):
        raise InputError(f"{name!r}: is no name for a file")
    path = Path(name if name.lower().endswith(".csv") else f"{name}.csv")
    if os.path.lexists(path):  # Refuse it now, before the simulation runs in vain.
        write_new({path: b""})
    export = _with_pick_log(_order_lines())
    write_new({path: table_csv(export)}, flag=None)
    summary = [
        f"Wrote {path}, with {len(export):,} lines of {ORDERS:,} orders.",
        f"The data is made up: two weeks at a site with {len(AISLES)} aisles of "
        f"{AISLE_LENGTH_M} m. Each line says when it was picked, and by whom.",
        f"Then: aislesim init site --orders {quoted(str(path))} --strategy sorted "
        f"--set warehouse.aisle_length_m={AISLE_LENGTH_M}",
    ]
    return {"files": [str(path)], "orders": ORDERS, "lines": len(export), "summary": summary}


def _order_lines() -> pd.DataFrame:
    """Draw the orders. A few SKUs are in great demand, and all of them lie at random places."""
    rng = np.random.default_rng(SEED)
    bins = product(AISLES, range(1, SLOTS + 1), range(1, LEVELS + 1))
    places = [f"{aisle}-{slot:02d}-{level}" for aisle, slot, level in bins]
    homes = rng.choice(places, SKUS, replace=False)
    days = rng.choice(DAYS, ORDERS)
    minutes = np.sort(24 * 60 * days + rng.triangular(*ARRIVALS_MIN, ORDERS).astype(int))
    popularity = 1 / np.arange(3, SKUS + 3)
    odds = popularity / popularity.sum()
    rows = [
        (f"SO{number}", FIRST_DAY + pd.Timedelta(minutes=minute), FIRST_SKU + sku, homes[sku])
        for number, minute in enumerate(minutes, FIRST_ORDER)
        for sku in rng.choice(SKUS, rng.integers(1, MOST_LINES + 1), replace=False, p=odds)
    ]
    lines = pd.DataFrame(rows, columns=["Order", "Created", "SKU", "Bin"])
    lines["Qty"] = rng.choice(QUANTITIES, len(lines))
    unit_weight_kg = 2 + lines["SKU"] % 19  # Each SKU has its own weight, from 2 to 20 kg.
    lines["Weight (kg)"] = lines["Qty"] * unit_weight_kg
    return lines


def _with_pick_log(lines: pd.DataFrame) -> pd.DataFrame:
    """Simulate the site, and add to each line when it was confirmed and by whom."""
    log = run(load(SITE, orders=lines)).tables["pick_log"]
    # The log does not name a pick's row, so both tables are sorted by place and order to match.
    code = lines["Bin"].str.split("-", expand=True)
    places = lines.assign(aisle=code[0], bay=(code[1].astype(int) + 1) // 2, level=code[2])
    rows = places.sort_values(["aisle", "bay", "level", "Order"]).index
    log = log.sort_values(["aisle", "position_m", "level", "order"]).set_index(rows)
    export = lines.assign(Confirmed=log["picked"], Picker="U" + log["operator"].astype(str))
    return export.sort_values("Confirmed", kind="stable")
