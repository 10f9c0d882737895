"""Where a study's work runs: in this process, on the local cores, or on a Dask cluster."""

import logging
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager, redirect_stdout
from itertools import islice
from time import monotonic
from typing import Any

from analysis.store import code_fingerprint
from routing.errors import InputError

Task = Callable[[int], Any]
"""Takes a replication's number. Its result is plain JSON, and depends on nothing else."""
Job = tuple[Task, int]

CONNECT_S = 5
NO_WORKERS_S = 30


class WorkerError(RuntimeError):
    """A worker process or the cluster was lost."""


class Workers:
    """Runs jobs in this process."""

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Each job's index and result, as it finishes."""
        for index, (task, replication) in enumerate(jobs):
            yield index, task(replication)

    def close(self) -> None:
        """Stop at once, whatever is under way."""


class _Remote(Workers):
    ahead: int
    """How many jobs are handed out at a time."""

    def submit(self, *arguments: Any) -> Future[Any]:
        raise NotImplementedError

    def check_alive(self) -> None:
        """Called each second while no job finishes."""

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        waiting = enumerate(jobs)
        running: dict[Future[Any], int] = {}
        try:
            while True:
                for index, job in islice(waiting, self.ahead - len(running)):
                    running[self.submit(_work, code_fingerprint(), *job)] = index
                if not running:
                    return
                done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
                for future in done:
                    yield running.pop(future), future.result()
                if not done:
                    self.check_alive()
        except (BrokenExecutor, CancelledError, OSError) as error:
            raise WorkerError(
                f"the workers were lost ({type(error).__name__}); "
                "the same command goes on from the replications that finished"
            ) from error


class Cores(_Remote):
    """Worker processes, started on first use. Loky needs no `__main__` guard in a user's script."""

    def __init__(self, count: int) -> None:
        self.count, self.ahead = count, 2 * count
        self.pool: Any = None

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        if len(jobs) <= 1 and self.pool is None:
            return Workers().results(jobs)
        return super().results(jobs)

    def submit(self, *arguments: Any) -> Future[Any]:
        if self.pool is None:
            from loky import ProcessPoolExecutor

            one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
            # The timeout ends workers whose parent was killed.
            self.pool = ProcessPoolExecutor(
                self.count, timeout=120, initializer=_ignore_interrupts, env=one_thread
            )
        with _interrupts_held():
            return self.pool.submit(*arguments)  # type: ignore[no-any-return]

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown(kill_workers=True)


class Cluster(_Remote):
    """Dask runs a lost worker's jobs again elsewhere."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                '--scheduler needs Dask: in the aislesim folder, run pip install ".[dask]"'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        self.address = address
        try:
            self.client = Client(address, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            reason = error if isinstance(error, ValueError) else "nothing answers there"
            raise InputError(
                f"--scheduler {address}: cannot reach a Dask scheduler: {reason}"
            ) from None
        self.executor = self.client.get_executor(pure=False)
        self.last_seen_s = monotonic()
        self.ahead = max(256, 4 * len(self.client.nthreads()))

    def submit(self, *arguments: Any) -> Future[Any]:
        # As one opaque call, which Dask does not search for keys and collections of its own.
        return self.executor.submit(_Call(*arguments))  # type: ignore[no-any-return]

    def check_alive(self) -> None:
        if self.client.status == "running" and self.client.nthreads():
            self.last_seen_s = monotonic()
        elif monotonic() - self.last_seen_s > NO_WORKERS_S:
            raise WorkerError(
                f"--scheduler {self.address}: no workers for {NO_WORKERS_S} s; "
                f"start some with: dask worker {self.address}"
            )

    def close(self) -> None:
        self.client.close()


class _Call:
    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.function, self.arguments = function, arguments

    def __call__(self) -> Any:
        return self.function(*self.arguments)


def open_workers(jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is not None:
        return Cluster(scheduler)
    from loky import cpu_count

    count = jobs or cpu_count()
    return Cores(count) if count > 1 else Workers()


def _work(code: str, task: Task, replication: int) -> Any:
    if code != code_fingerprint():
        raise InputError("a worker has another version of aislesim; install the same one on all")
    with redirect_stdout(sys.stderr):  # What a user's strategy prints is no part of the result.
        return task(replication)


def _ignore_interrupts() -> None:
    """Ctrl-C reaches every process of the terminal. The parent alone answers it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Processes started within inherit the hold, so Ctrl-C cannot catch them half loaded."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
