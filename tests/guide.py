"""The guide's made-up export. `python -m tests.guide` runs its commands and renews its pictures."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd

import scenarios
from tests.benchmarks.release import COMMAND
from tests.shared import ROOT

AISLES, SLOTS, LEVELS, SKUS = "ABCDEFGHJKLM", 40, 4, 400
TRUTH = f"""
routing = {{ strategy = "sorted" }}
orders = {{ file = "orders.csv", location_template = "{{aisle}}-{{slot}}-{{level}}" }}
[shift]
start = "07:00"
hours = 9
weekdays = ["mon", "tue", "wed", "thu", "fri"]
finish_backlog = true
[warehouse]
aisles = {len(AISLES)}
aisle_names = {list(AISLES)}
slots_per_aisle = {SLOTS}
aisle_length_m = 54
aisle_pitch_m = 3
level_height_m = 1.5
[fleet]
forklifts = 5
speed_m_s = 1.1
pick_s = 22
pick_unit_s = 2
pick_cv = 0.4
aisle_entry_s = 8
lift_speed_m_s = 0.25
unload_s = 70
availability = 0.88
"""
PICTURES = {
    "site-floor.png": "floor.png",
    "checked/days.png": "days.png",
    "fleet/service_level.png": "service_level.png",
    "changes/changes.png": "changes.png",
}


def write_export(orders=900):
    """Two weeks of a site whose SKUs lie at random, as our own simulation picks them."""
    rng = np.random.default_rng(1)
    bins = rng.choice(len(AISLES) * SLOTS * LEVELS, SKUS, replace=False)
    codes = [f"{AISLES[k // 160]}-{k // 4 % SLOTS + 1:02d}-{k % LEVELS + 1}" for k in bins]
    days = rng.choice([2, 3, 4, 5, 6, 9, 10, 11, 12, 13], orders) - 1
    minutes = np.sort(1440 * days + rng.triangular(420, 540, 930, orders).astype(int))
    odds = 1 / np.arange(3, SKUS + 3)
    rows = [
        (f"SO{7001 + k}", pd.Timestamp("2026-03-01") + pd.Timedelta(minutes=minute), 10_000 + sku)
        for k, minute in enumerate(minutes)
        for sku in rng.choice(SKUS, rng.integers(1, 7), replace=False, p=odds / odds.sum())
    ]
    table = pd.DataFrame(rows, columns=["Order", "Created", "SKU"])
    table["Bin"] = [codes[sku - 10_000] for sku in table["SKU"]]
    table["Qty"] = rng.choice([1, 1, 2, 4, 6], len(table))
    table["Weight (kg)"] = table["Qty"] * (2 + table["SKU"] % 19)
    table.to_csv("orders.csv", index=False)
    Path("truth.toml").write_text(TRUTH)
    log = scenarios.run("truth.toml").tables["pick_log"]

    # An order's picks, and its rows, in the same order of places.
    bay = (table["Bin"].str[2:4].astype(int) + 1) // 2
    rows = table.assign(a=table["Bin"].str[0], b=bay, c=table["Bin"].str[-1]).sort_values(
        [*"abc", "Order"]
    )
    log = log.sort_values(["aisle", "position_m", "level", "order"]).set_index(rows.index)
    table = table.assign(Confirmed=log["picked"], Picker="U" + log["operator"].astype(str))
    table.sort_values("Confirmed", kind="stable").to_csv("export.csv", index=False)


def commands(page):
    """Each command of a page's console blocks as words."""
    text = "".join(re.findall(r"^```console\n(.*?)^```", page, re.DOTALL | re.MULTILINE))
    return [shlex.split(line) for line in re.findall(r"^\$ aislesim (.*)", text, re.MULTILINE)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        write_export()
        for words in commands((ROOT / "docs" / "guide.md").read_text("utf-8")):
            print(f"\n$ aislesim {shlex.join(words)}", flush=True)
            subprocess.run([sys.executable, "-P", "-c", COMMAND, *words], check=True)
        for made, name in PICTURES.items():
            shutil.copy(made, ROOT / "docs" / "pictures" / name)
