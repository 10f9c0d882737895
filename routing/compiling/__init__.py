"""How the inner loops of the searches are compiled with Numba, cached on disk and announced.

A function that Python calls is a `kernel`. One that only kernels call is a `step`, or is `inner` if
it runs in a hot loop. words.py has small tools for use within them.

A kernel may use functions and constants only from files that import `routing.compiling`, since only
a change to one of those files makes the cache stale.
"""

import hashlib
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.extending import register_jitable
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

F = TypeVar("F", bound=Callable[..., Any])

_SOURCES = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
_STAMP = hashlib.sha256(b"".join(s for s in _SOURCES if b"routing.compiling" in s)).hexdigest()[:8]
"""Numba checks only a kernel's own file for changes, so this goes into the name of its cache."""


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the result on disk."""
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # Words overflow on purpose.
    function.__qualname__ += f"_{_STAMP}"
    compiled = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled.compile = _signals_held()(compiled.compile)
    # It fails where neither the install nor the user's cache folder can be written.
    with suppress(RuntimeError):
        compiled._cache = _ForgivingCache(function)  # noqa: SLF001
    return cast(F, compiled)


def step(function: F) -> F:
    """Let kernels call a function. Unlike `njit`, this compiles no copy for each constant."""
    return cast(F, register_jitable(error_model="numpy")(function))


def inner(function: F) -> F:
    """The same for inner loops. It may not allocate, and so skips Numba's reference counting."""
    return cast(F, register_jitable(error_model="numpy", _nrt=False, forceinline=True)(function))


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """The cache of `njit(cache=True)`, but a torn file or a full disk only costs compiling."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling damage raises almost anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, data)


class _OnStart(event.Listener):  # type: ignore[misc]
    """Calls a function with each of Numba's events of one kind, as it starts."""

    def __init__(self, call: Callable[[Any], None]) -> None:
        self.call = call

    def on_start(self, started: Any) -> None:
        self.call(started)

    def on_end(self, ended: Any) -> None:
        """Only starts matter."""


@contextmanager
def _signals_held() -> Iterator[None]:
    """Deliver Ctrl-C and SIGTERM between the compiler's passes, and not within one.

    LLVM calls back into Python, and an exception that is raised in such a call is lost.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    waiting: list[int] = []
    handlers: dict[int, Callable[..., Any]] = {}
    for number in (signal.SIGINT, signal.SIGTERM):
        if callable(handler := signal.getsignal(number)):
            handlers[number] = handler
            signal.signal(number, lambda arrived, _: waiting.append(arrived))

    def deliver(_: object = None) -> None:
        if waiting and threading.current_thread() is threading.main_thread():
            first = waiting[0]
            waiting.clear()
            handlers[first](first, None)

    try:
        with event.install_listener("numba:run_pass", _OnStart(deliver)):
            yield
    finally:
        for held, own in handlers.items():
            signal.signal(held, own)
        deliver()


_announced: set[str] = set()


def _announce(compiling: Any) -> None:
    """Say so as each kernel begins, which is every few seconds."""
    function = compiling.data["dispatcher"].py_func
    if function.__qualname__.endswith(_STAMP):
        name = function.__name__.removesuffix("_m").removesuffix("_of").replace("_", " ")
        more = "" if _announced else " Each part takes some seconds, on first use only."
        what = "planner" if str(function.__module__).startswith("analysis") else "router"
        logging.getLogger("aislesim").warning("Compiling the %s: %s.%s", what, name, more)
        _announced.add(name)


event.register("numba:compile", _OnStart(_announce))
