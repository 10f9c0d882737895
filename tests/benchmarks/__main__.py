import sys
from importlib import import_module

from threadpoolctl import threadpool_limits

from tests.benchmarks.measure import verdicts

NAMES = (
    "one_tour",
    "search",
    "tight",
    "loads",
    "batching",
    "batch_shapes",
    "three_searches",
    "due_times",
    "large",
    "exact",
    "floors",
    "blocks",
    "simulation",
    "pallets",
    "dispatch",
    "reading",
    "sites",
    "studies",
    "sizing",
    "own_days",
    "planning",
    "rota",
    "calibrating",
    "worlds",
    "zone_times",
    "improving",
    "first_run",
    "thesis",
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(NAMES):
        sys.exit(f"No benchmark {', '.join(unknown)}; there are {', '.join(NAMES)}.")
    for name in sys.argv[1:] or NAMES:
        module = import_module(f"tests.benchmarks.{name}")
        print(f"\n{name}: {module.__doc__.splitlines()[0]}", flush=True)
        with threadpool_limits(1):
            module.main()
    print(f"\n{sum(verdicts)} of {len(verdicts)} targets met.")
    sys.exit(0 if all(verdicts) else 1)
