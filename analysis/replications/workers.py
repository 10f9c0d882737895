"""Where a study's work runs: in this process, or on the local cores. cluster.py adds Dask."""

import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager
from itertools import islice
from threading import Thread
from time import sleep
from typing import Any

Task = Callable[[int], Any]
"""Takes a replication's number. Its result is plain JSON, and depends on nothing else."""
Job = tuple[Task, int]

GO_ON = "the same command goes on from the replications that finished"


class WorkerError(RuntimeError):
    """A worker process or the cluster was lost."""


class Workers:
    """Runs jobs in this process."""

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        """Run the jobs, and yield each one's index and result as it finishes."""
        for index, (task, replication) in enumerate(jobs):
            yield index, task(replication)

    def close(self) -> None:
        """Stop at once, whatever is under way."""


class Remote(Workers):
    """Runs jobs in other processes, handing out no more than `ahead` at a time."""

    ahead: int
    """How many jobs are handed out at a time."""

    def submit(self, job: Job) -> Future[Any]:
        """Hand one job to a worker, and return the future of its result."""
        raise NotImplementedError

    def check_alive(self) -> None:
        """Raise an error if the workers are lost. It is called each second that no job finishes."""

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        waiting = enumerate(jobs)
        running: dict[Future[Any], int] = {}
        try:
            while True:
                for index, job in islice(waiting, self.ahead - len(running)):
                    running[self.submit(job)] = index
                if not running:
                    return
                done = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
                for future in done:
                    yield running.pop(future), future.result()
                if not done:
                    self.check_alive()
        except (BrokenExecutor, CancelledError, OSError) as error:
            raise WorkerError(f"the workers were lost ({type(error).__name__}); {GO_ON}") from error


class Cores(Remote):
    """Worker processes, started on first use. Loky needs no `__main__` guard in a user's script."""

    def __init__(self, count: int) -> None:
        self.count, self.ahead = count, 2 * count
        self.pool: Any = None
        self.under_way: set[Future[Any]] = set()

    def results(self, jobs: Sequence[Job]) -> Iterator[tuple[int, Any]]:
        if len(jobs) <= 1 and self.pool is None:
            return Workers().results(jobs)
        return super().results(jobs)

    def submit(self, job: Job) -> Future[Any]:
        with _interrupts_held(), _working_folder_off_the_path():
            if self.pool is None:
                from loky import ProcessPoolExecutor

                # A worker that holds a large floor's tables is replaced now and then, at no loss.
                warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
                one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
                # Where `_serve` cannot see it, the timeout ends workers whose parent was killed.
                self.pool = ProcessPoolExecutor(
                    self.count,
                    timeout=120,
                    initializer=_serve,
                    initargs=(os.getpid(),),
                    env=one_thread,
                )
            self.under_way.add(future := self.pool.submit(*job))
        future.add_done_callback(self.under_way.discard)
        return future  # type: ignore[no-any-return]

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown(kill_workers=bool(self.under_way))


def local_workers(jobs: int | None) -> Workers:
    """Return `jobs` worker processes, or one for each core. A single worker is this process."""
    from loky import cpu_count

    count = jobs or cpu_count()
    return Cores(count) if count > 1 else Workers()


def _serve(parent: int) -> None:
    """Ctrl-C reaches every process of the terminal. The parent alone answers it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # What a user's strategy prints is no part of the result.

    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # Elsewhere the parent's id never changes.
        Thread(target=end_with_the_parent, daemon=True).start()


@contextmanager
def _working_folder_off_the_path() -> Iterator[None]:
    """Processes started within do not take a user's `random.py` for Python's own."""
    before = os.environ.get("PYTHONSAFEPATH")
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        if before is None:
            del os.environ["PYTHONSAFEPATH"]
        else:
            os.environ["PYTHONSAFEPATH"] = before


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
