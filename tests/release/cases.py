"""Commands whose routes are fixed, so that their figures may never move.

`python -m tests.release.cases VERSION` records what that release gives for them, in its folder of
`stored`. The other files there were written by that release too.
"""

import json
import shlex
from pathlib import Path

STORED = Path(__file__).parent / "stored"
FIGURES = "figures.json"

RUNS = [
    "narrow-aisle --strategy sorted",
    "narrow-aisle --strategy naive --set shift.days=3 --set shift.warm_up_hours=10",
    "narrow-aisle --strategy sorted --set shift.days=3 --set fleet.forklifts=3 "
    "--set shift.finish_backlog=true --set dispatch.rule=earliest-due",
    "narrow-aisle --strategy largest-gap --set warehouse.directions=two-way --seed 4",
    "e-commerce --strategy s-shape --set batching.policy=fifo --set shift.days=2",
    "thesis --strategy sorted --set shift.hours=24 --set shift.start=22:00 --set shift.days=2",
    "thesis --strategy mine.py:Backwards --set demand.orders_per_hour=1",
    "guessed.toml",
    "guessed.toml --set demand.scale=2.5 --set shift.days=7 --set costs.forklift_per_h=30",
    "guessed.toml --set shift.start=22:00 --set shift.days=7",
    "starter.toml --strategy sorted",
    "results/scenario.toml",
]
OTHERS = [
    "route starter.toml --strategy sorted",
    "compare results/scenario.toml --strategies naive,sorted --replications 2 --jobs 1",
    "sweep starter.toml --strategy sorted --vary fleet.forklifts=1,2 --jobs 1",
]
BLOCKS = "--set warehouse.cross_aisles_m=[12,25]"
RUNS_OF_0_2 = [
    "two-crews --strategy sorted",
    "two-crews --strategy naive --set dispatch.rule=earliest-due --set shift.overtime_h=0",
    "two-crews --strategy sorted --set shift.crews.early.forklifts=2 --set shift.days=3 "
    "--set shift.finish_backlog=true --set fleet.capacity_kg=300",
    "two-crews --strategy sorted --set shift.crews.late.start=12:00 --set shift.warm_up_hours=20 "
    "--set demand.orders_per_hour=12 "
    "--set batching.policy=fifo --set batching.max_wait_s=240 --set batching.sort_s=6",
    f"two-crews --strategy sorted {BLOCKS}",
    f"two-crews --strategy sorted {BLOCKS} --set warehouse.directions=two-way "
    "--set warehouse.back_cross_aisle=false --set fleet.lift_while_driving=false",
    "narrow-aisle --strategy sorted --set fleet.capacity_m3=1 --set demand.volume_m3=0.2 "
    "--set stacking.classes=\"['drums','glass']\" --set dispatch.share_tours=true",
    "guessed.toml",
    "calibrated/calibrated.toml",
    "improved/slotting.toml",
    "improved/cross_aisle.toml",
    "improved/batching.toml --set batching.policy=fifo",
    "improved/together.toml --strategy sorted --set batching.policy=fifo",
    "results/scenario.toml",
]
OTHERS_OF_0_2 = [
    "route improved/batching.toml --set batching.policy=fifo --batches",
    "plan guessed.toml --lead-time-min 4 --service-level 0.9 --jobs 1",
    "plan two-crews --strategy sorted --set demand.scale=0.3 --measure due --service-level 0.8 "
    "--replications 3 --jobs 1",
]
COMMANDS = {
    "0.1.0": [*(f"run {words}" for words in RUNS), *OTHERS],
    "0.2.0": [*(f"run {words}" for words in RUNS_OF_0_2), *OTHERS_OF_0_2],
}
LOOSE = ("summary", "notes", "solve_s", "candidates")
"""Wording, measured time and the fleets that a search tries on its way, which may all change."""


def pinned(value):
    if isinstance(value, dict):
        return {key: pinned(item) for key, item in value.items() if key not in LOOSE}
    return list(map(pinned, value)) if isinstance(value, list) else value


if __name__ == "__main__":
    import sys
    from contextlib import chdir

    from tests.benchmarks.release import aislesim, released

    [version] = sys.argv[1:]
    with chdir(STORED / version):
        found = {
            line: aislesim(released(version), *shlex.split(line)) for line in COMMANDS[version]
        }
        rows = (f"{json.dumps(line)}: {json.dumps(pinned(got))}" for line, got in found.items())
        Path(FIGURES).write_text("{\n" + ",\n".join(rows) + "\n}\n")
