"""Running a study on a Dask cluster, whose workers may have several threads each.

A worker dies of compiled code from another Python, and of a task that it cannot unpickle. So every
machine is asked what it has before any job is sent. A job then travels as bytes, which are opened
only where the versions agree, since a worker may join at any time.
"""

import logging
import pickle
import pkgutil
import sys
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import cache, partial
from importlib import import_module
from threading import Lock
from time import monotonic, sleep
from typing import Any

import routing
import sim
from analysis.replications.workers import GO_ON, Job, Remote, WorkerError
from analysis.version import VERSION, code_fingerprint
from routing.errors import InputError

CONNECT_S = 5
NO_WORKERS_S = 30
LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application")
"""They are silent during a study, since their tracebacks would bury our one message."""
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
        self.address, self.flag = address, f"--scheduler {address}"
        with ExitStack() as until_closed:
            for logger in map(logging.getLogger, LOGGERS):
                until_closed.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
            try:
                with warnings.catch_warnings(action="ignore"):  # We check the versions that matter.
                    self.client = Client(address, timeout=CONNECT_S, set_as_default=False)
            except (OSError, ValueError, RuntimeError) as error:
                reason = error if isinstance(error, ValueError) else "nothing answers there"
                raise InputError(f"{self.flag}: cannot reach a Dask scheduler: {reason}") from None
            self.until_closed = until_closed.pop_all()
        self.executor = self.client.get_executor(pure=False)
        self.last_seen_s, self.checked = monotonic(), set[str]()
        self.ahead = max(256, 4 * len(self.client.nthreads()))

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        from distributed import KilledWorker

        try:
            while jobs and not self.checked:
                self.check_alive()
                sleep(0 if self.checked else 1)
            yield from super().results(jobs)
        except KilledWorker:
            raise WorkerError(
                f"{self.flag}: workers died again and again on one replication, "
                f"perhaps for lack of memory; {GO_ON}"
            ) from None
        except Exception as error:
            if self.client.status == "running" or isinstance(error, InputError):
                raise
            raise self._gone() from None

    def submit(self, job: Job) -> Future[Any]:
        from cloudpickle import dumps

        # As one opaque call, which Dask does not search for keys and collections of its own.
        sealed = partial(run_sealed, dumps(job), installed(), self.flag)
        return self.executor.submit(sealed)  # type: ignore[no-any-return]

    def check_alive(self) -> None:
        if self.client.status != "running":
            raise self._gone()
        if workers := set(self.client.nthreads()):
            if not workers <= self.checked:
                self._check_versions()
            self.last_seen_s, self.checked = monotonic(), workers
        elif monotonic() - self.last_seen_s > NO_WORKERS_S:
            raise WorkerError(
                f"{self.flag}: no workers for {NO_WORKERS_S} s; "
                f"start some with: dask worker {self.address}"
            )

    def _check_versions(self) -> None:
        answers = [
            ("a worker", own) for own in self.client.run(installed, on_error="return").values()
        ]
        try:
            answers.append(("the scheduler", self.client.run_on_scheduler(installed)))
        except (ImportError, AttributeError) as error:
            answers.append(("the scheduler", error))
        for who, theirs in answers:
            if not isinstance(theirs, OSError):  # A worker that has just been lost.
                _check_same(self.flag, who, theirs, installed())

    def close(self) -> None:
        with self.until_closed, suppress(Exception):  # The scheduler may be gone.
            self.client.close()

    def _gone(self) -> WorkerError:
        return WorkerError(f"{self.flag}: the scheduler was lost; {GO_ON}")


def installed() -> str:
    """Name the versions that must be the same on every machine."""
    import distributed

    python = "{}.{}".format(*sys.version_info)
    return (
        f"aislesim {VERSION} ({code_fingerprint()[:8]}) on Python {python} "
        f"with Dask {distributed.__version__}"
    )


def _check_same(flag: str, who: str, theirs: str | Exception, ours: str) -> None:
    """A machine that cannot even run `installed` has answered with an exception."""
    if theirs != ours:
        has = theirs if isinstance(theirs, str) else "another aislesim or Dask, or no aislesim"
        raise InputError(f"{flag}: {who} has {has}, and this is {ours}; install the same on all")


def run_sealed(job: bytes, sent_by: str, flag: str) -> Any:
    """Unpickle a job on a worker, and run it.

    Imports are made under a lock, since threads that import side by side may see each other's
    half-loaded modules.
    """
    with _IMPORTING:
        _check_same(flag, "a worker", installed(), sent_by)
        _import_all()
        task, replication = pickle.loads(job)
    return task(replication)


@cache
def _import_all() -> None:
    import pandas  # noqa: F401
    import scipy.optimize
    import scipy.sparse.csgraph
    import scipy.stats  # noqa: F401

    for package in (routing, sim):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)
