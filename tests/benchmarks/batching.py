"""`best` batching against the best known lengths, and against the release's time."""

import json
import tempfile
from pathlib import Path
from statistics import fmean

import tomli_w

from tests.benchmarks.measure import report
from tests.benchmarks.release import python, released
from tests.shared import ROOT, SHARED, cases

RUNS = """
import json, sys, time
import scenarios
found = []
for source, keys in json.loads(sys.argv[1]):
    scenario = scenarios.load(source, overrides=keys)
    started = time.process_time()
    found.append([scenarios.run(scenario).kpis["travel_m"], time.process_time() - started])
print(json.dumps(found))
"""


def written(case, folder):
    rows = (
        f"{number},{aisle},{position_m},{weight_kg}\n"
        for number, lines in enumerate(case["orders"])
        for aisle, position_m, weight_kg in lines
    )
    (folder / f"{case['name']}.csv").write_text("order,aisle,position,weight\n" + "".join(rows))
    scenario = {
        "warehouse": case["warehouse"],
        "fleet": {"capacity_kg": case["capacity_kg"], "pick_s": 1},
        "shift": {"finish_backlog": True},
        "orders": {"file": f"{case['name']}.csv"},
        "batching": {"policy": "best", "window": 100},
    }
    (path := folder / f"{case['name']}.toml").write_text(tomli_w.dumps(scenario))
    return str(path)


def runs(source, scenarios, effort=1, keys=None):
    """Lengths, and the mean seconds. A first run is left out, as it loads the kernels."""
    keys = keys or {}
    tasks = [[scenarios[0], keys], *([s, keys | {"routing.effort": effort}] for s in scenarios)]
    lengths_m, seconds = zip(*python(source, RUNS, json.dumps(tasks))[1:], strict=True)
    return lengths_m, fmean(seconds)


def gap(lengths_m, known):
    return fmean(100 * (m / case["best_m"] - 1) for m, case in zip(lengths_m, known, strict=True))


def main():
    ours_s, theirs_s = (runs(source, ["e-commerce"] * 8)[1] for source in (ROOT, released()))
    figure = f"{ours_s / theirs_s:.2f} of the release's time"
    report("the bundled e-commerce scenario", figure, "1", ours_s <= theirs_s)
    by_due = {"dispatch.rule": "earliest-due"}
    ours_s, theirs_s = (
        runs(s, ["e-commerce"] * 8, keys=by_due)[1] for s in (ROOT, released("0.2.0"))
    )
    figure = f"{ours_s / theirs_s:.2f} of 0.2.0's time"
    report("the same under earliest-due", figure, "1.5", ours_s <= 1.5 * theirs_s)
    if not SHARED.is_dir():
        return report("reference cases", "skipped, as ../shared is absent")
    longer = []
    with tempfile.TemporaryDirectory() as folder:
        for orders, target in ((40, 0.25), (100, 0.8)):
            known = [case for case in cases("batching") if len(case["orders"]) == orders]
            scenarios = [written(case, Path(folder)) for case in known]
            (ours_m, ours_s), (theirs_m, theirs_s) = (
                runs(s, scenarios) for s in (ROOT, released())
            )
            report(
                f"{orders} orders",
                f"{gap(ours_m, known):+.2f}% in {ours_s:.2f} s; "
                f"the release {gap(theirs_m, known):+.2f}% in {theirs_s:.2f} s",
                f"{target}%, no slower",
                gap(ours_m, known) <= target and ours_s <= theirs_s,
            )
            longer.append(gap(runs(ROOT, scenarios, effort=10)[0], known))
    figure = f"{fmean(longer):+.2f}% ({longer[0]:+.2f}% and {longer[1]:+.2f}%)"
    return report("ten times the effort", figure, "no longer", fmean(longer) <= 0)
