"""Running a study on a Dask cluster, whose workers may have several threads each."""

import logging
import pickle
import pkgutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from threading import Lock
from time import monotonic
from typing import Any

from analysis.replications.workers import GO_ON, Job, Remote, WorkerError
from analysis.version import VERSION, code_fingerprint
from routing.errors import InputError

CONNECT_S = 5
NO_WORKERS_S = 30
PYTHON = "Python {}.{}".format(*sys.version_info)

UNSEAL = """
def unseal():
    import sys

    if (theirs := "Python {}.{}".format(*sys.version_info)) != python:
        return theirs, None
    try:
        from analysis import version
    except Exception:
        return "no aislesim", None
    if version.VERSION != release:
        return f"aislesim {version.VERSION}", None
    if (theirs := version.code_fingerprint()) != code:
        return f"aislesim {version.VERSION} ({theirs[:8]})", None
    from analysis.replications.cluster import run_sealed

    return None, run_sealed(job)
"""
"""What a worker runs first. It returns what the worker has if that differs, or else the result.

A worker dies of compiled code from another Python, and of a task that it cannot unpickle. So this
travels as text, and the job as bytes that are opened only once the versions agree.
"""
_IMPORTING = Lock()


class Cluster(Remote):
    """Runs jobs on the workers of a Dask scheduler. Dask runs a lost worker's jobs elsewhere."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: in the aislesim folder, run pip install ".[dask]"'
            ) from None
        # Their tracebacks would bury our one message.
        for name in ("distributed", "distributed.client", "tornado", "tornado.application"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        self.address = address
        try:
            with warnings.catch_warnings(action="ignore"):  # We check the versions that matter.
                self.client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            reason = error if isinstance(error, ValueError) else "nothing answers there"
            raise InputError(
                f"--scheduler {address}: cannot reach a Dask scheduler: {reason}"
            ) from None
        self.executor = self.client.get_executor(pure=False)
        self.last_seen_s = monotonic()
        self.ahead = max(256, 4 * len(self.client.nthreads()))

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker

        try:
            for index, (theirs, outcome) in super().results(jobs):
                if theirs is not None:
                    ours = f"aislesim {VERSION} ({code_fingerprint()[:8]}) on {PYTHON}"
                    raise InputError(
                        f"--scheduler {self.address}: a worker has {theirs}, and this is {ours}; "
                        "install the same on all"
                    )
                yield index, outcome
        except KilledWorker:
            raise WorkerError(
                f"--scheduler {self.address}: workers died again and again on one replication, "
                f"perhaps for lack of memory; {GO_ON}"
            ) from None
        except Exception as error:
            if self.client.status == "running" or isinstance(error, InputError):
                raise
            raise self._gone() from None

    def submit(self, job: Job) -> Future[Any]:
        from cloudpickle import dumps

        # As one opaque call, which Dask does not search for keys and collections of its own.
        ours = {"python": PYTHON, "release": VERSION, "code": code_fingerprint()}
        names = {"source": UNSEAL, "job": dumps(job), **ours}
        sealed = partial(eval, "exec(source, globals()) or unseal()", names)
        return self.executor.submit(sealed)  # type: ignore[no-any-return]

    def check_alive(self) -> None:
        if self.client.status != "running":
            raise self._gone()
        if self.client.nthreads():
            self.last_seen_s = monotonic()
        elif monotonic() - self.last_seen_s > NO_WORKERS_S:
            raise WorkerError(
                f"--scheduler {self.address}: no workers for {NO_WORKERS_S} s; "
                f"start some with: dask worker {self.address}"
            )

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            self.client.close()

    def _gone(self) -> WorkerError:
        return WorkerError(f"--scheduler {self.address}: the scheduler was lost; {GO_ON}")


def run_sealed(job: bytes) -> Any:
    """Unpickle a job on a worker, and run it.

    Imports are made under a lock, since threads that import side by side may see each other's
    half-loaded modules.
    """
    with _IMPORTING:
        _import_all()
        task, replication = pickle.loads(job)
    return task(replication)


@cache
def _import_all() -> None:
    for name in ("routing", "sim"):
        for module in pkgutil.walk_packages(import_module(name).__path__, f"{name}."):
            import_module(module.name)
    for name in ("pandas", "scipy.optimize", "scipy.sparse.csgraph", "scipy.stats"):
        import_module(name)
