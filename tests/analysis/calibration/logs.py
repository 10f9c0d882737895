"""Pick logs from our own simulation, with the mess that real ones have."""

import numpy as np
import pandas as pd
import tomlkit

import scenarios
from tests.scenarios.files import write

FLOORS = {
    "one-way": {},
    "two-way": {"directions": "two-way"},
    "two blocks": {"directions": "two-way", "cross_aisles_m": [20.0], "depot_x_m": 12},
    "dead ends": {"directions": "two-way", "back_cross_aisle": False, "depot_offset_m": 4},
}
TRUTH = {
    "fleet.speed_m_s": 1.2,
    "fleet.pick_s": 9,
    "fleet.pick_unit_s": 2,
    "fleet.pick_cv": 0.3,
    "fleet.aisle_entry_s": 6,
    "fleet.lift_speed_m_s": 0.4,
    "fleet.unload_s": 45,
    "fleet.availability": 0.85,
}


def simulated(seed, floor="two-way", orders=300, lines=(3, 12), changes=None):
    """The log of a site that works by `TRUTH`, whose scenario, site.toml, has the defaults."""
    rng = np.random.default_rng(seed)
    order = np.repeat(np.arange(orders), rng.integers(*lines, orders, endpoint=True))
    count = len(order)
    table = {
        "order": order,
        "time": np.zeros(count, int),
        "aisle": rng.integers(1, 13, count),
        "position": rng.integers(40, size=count) + 0.5,
        "level": rng.integers(1, 5, count),
        "quantity": rng.choice([1, 1, 2, 3, 6], count),
        "weight": 12,
    }
    changes = dict(changes or {})
    if apart_s := changes.pop("apart_s", 0):
        table["time"] = np.cumsum(rng.exponential(apart_s, orders)).astype(int)[order]
    pd.DataFrame(table).to_csv("orders.csv", index=False)
    site = {
        "seed": seed,
        "warehouse": {"aisles": 12, "aisle_length_m": 40, "aisle_pitch_m": 3, "level_height_m": 1.5}
        | FLOORS[floor],
        "fleet": {"forklifts": 3, "aisle_blocking": False},
        "shift": {"hours": 24, "finish_backlog": True},
        "orders": {"file": "orders.csv"},
        "routing": {"strategy": "sorted"},
    }
    write("site.toml", tomlkit.dumps(site))
    log = scenarios.run(scenarios.load("site.toml", overrides=TRUTH | changes)).tables["pick_log"]
    return log.assign(picked=pd.to_datetime(log["picked"]))


def calibrated(log, changes=None, **more):
    log.to_csv("log.csv", index=False)
    keys = {key: value for key, value in (changes or {}).items() if key not in (*TRUTH, "apart_s")}
    return scenarios.calibrate(
        scenarios.load("site.toml", orders="log.csv", overrides=keys), **more
    )


def with_pauses(log, rng):
    """One pick in forty comes after a pause of four minutes on average."""
    pauses_s = (rng.random(len(log)) < 0.025) * rng.exponential(240, len(log)).round()
    later = pd.Series(pauses_s).groupby(log["operator"].to_numpy()).cumsum()
    return log.assign(picked=log["picked"] + pd.to_timedelta(later, "s"))


def with_late_scans(log, rng):
    """One line in eight is confirmed with the next."""
    following = log.groupby("operator")["picked"].shift(-1)
    late = (rng.random(len(log)) < 0.125) & following.notna()
    late &= ~late.groupby(log["operator"]).shift(-1, fill_value=False)
    return log.assign(picked=log["picked"].mask(late, following))


def to_the_minute(log, rng):
    return log.assign(picked=log["picked"].dt.floor("min"))


def shuffled(log, rng):
    return with_late_scans(log, rng).sample(frac=1, random_state=rng)


def cut_off(log, rng):
    """Only the middle of the day was exported."""
    return log.iloc[len(log) // 8 : -len(log) // 8]
