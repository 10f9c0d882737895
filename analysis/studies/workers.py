"""Where a study's work runs: in this process, on the local cores, or on a Dask cluster."""

import logging
import os
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import contextmanager, redirect_stdout, suppress
from itertools import islice
from threading import Thread
from time import monotonic, sleep
from typing import Any

from analysis.version import VERSION, code_fingerprint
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

    def submit(self, job: Job) -> Future[Any]:
        raise NotImplementedError

    def check_alive(self) -> None:
        """Called each second while no job finishes."""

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
            raise WorkerError(
                f"the workers were lost ({type(error).__name__}); "
                "the same command goes on from the replications that finished"
            ) from error


class Cores(_Remote):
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

                one_thread = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
                # Where `_serve` cannot see it, the timeout ends workers whose parent was killed.
                self.pool = ProcessPoolExecutor(
                    self.count,
                    timeout=120,
                    initializer=_serve,
                    initargs=(os.getpid(),),
                    env=one_thread,
                )
            self.under_way.add(future := self.pool.submit(_work, *job))
        future.add_done_callback(self.under_way.discard)
        return future  # type: ignore[no-any-return]

    def close(self) -> None:
        if self.pool is not None:
            self.pool.shutdown(kill_workers=bool(self.under_way))


class Cluster(_Remote):
    """Dask runs a lost worker's jobs again elsewhere."""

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
        try:
            for index, (version, outcome) in super().results(jobs):
                if version is not None:
                    raise InputError(
                        f"--scheduler {self.address}: a worker has {version}, and this is "
                        f"aislesim {VERSION} ({code_fingerprint()[:8]}); install the same on all"
                    )
                yield index, outcome
        except Exception as error:
            if self.client.status == "running" or isinstance(error, InputError):
                raise
            raise self._gone() from None

    def submit(self, job: Job) -> Future[Any]:
        from cloudpickle import dumps

        # As one opaque call, which Dask does not search for keys and collections of its own.
        return self.executor.submit(_sealed(code_fingerprint(), dumps((_work, *job))))  # type: ignore[no-any-return]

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
        return WorkerError(
            f"--scheduler {self.address}: the scheduler was lost; "
            "the same command goes on from the replications that finished"
        )


def _sealed(code: str, call: bytes) -> Callable[[], tuple[str | None, Any]]:
    """A worker that cannot unpickle a task shuts down, and one of another version may not.

    So what is sent is a nested function, which travels whole and needs nothing of ours, and the
    call as bytes. It returns the worker's version if that differs, and otherwise the result.
    """

    def unseal() -> tuple[str | None, Any]:
        import pickle

        try:
            from analysis import version
        except Exception:
            return "no aislesim", None
        if (theirs := getattr(version, "code_fingerprint", str)()) != code:  # 0.1.0 has none.
            return f"aislesim {version.VERSION}" + f" ({theirs[:8]})" * bool(theirs), None
        function, *arguments = pickle.loads(call)
        return None, function(*arguments)

    return unseal


def open_workers(jobs: int | None, scheduler: str | None) -> Workers:
    if scheduler is not None:
        return Cluster(scheduler)
    from loky import cpu_count

    count = jobs or cpu_count()
    return Cores(count) if count > 1 else Workers()


def _work(task: Task, replication: int) -> Any:
    with redirect_stdout(sys.stderr):  # What a user's strategy prints is no part of the result.
        return task(replication)


def _serve(parent: int) -> None:
    """Ctrl-C reaches every process of the terminal. The parent alone answers it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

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
