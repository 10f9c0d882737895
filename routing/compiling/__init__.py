"""How kernels are compiled, cached on disk and announced."""

import hashlib
import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.types.misc import unliteral
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Words = NDArray[np.uint64]

F = TypeVar("F", bound=Callable[..., Any])

# Numba checks only a function's own file for changes, but kernels call across files.
_SOURCES = hashlib.sha256(
    b"".join(
        source
        for path in sorted(Path(__file__).parents[1].rglob("*.py"))
        if b"routing.compiling" in (source := path.read_bytes())
    )
).hexdigest()[:8]
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the result on disk."""
    if numba.config.DISABLE_JIT:
        return np.errstate(all="ignore")(function)  # Words overflow on purpose.
    function.__qualname__ += f"_{_SOURCES}"
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    compiled.compile = partial(_with_a_large_frame, compiled.compile)
    # It fails where neither the install nor the user's cache folder can be written.
    with suppress(RuntimeError):
        compiled._cache = ForgivingCache(function)  # noqa: SLF001
    return cast(F, compiled)


def step(function: F) -> F:
    """Compile a function that only kernels call. Python cannot, as it gets no wrapper."""
    return _for_kernels(function)


def inner(function: F) -> F:
    """The same for inner loops. It may not allocate, and so skips Numba's reference counting."""
    return _for_kernels(function, _nrt=False, forceinline=True)


def _with_a_large_frame(compile_for: Callable[[Any], Any], signature: Any) -> Any:
    """CPython maps and unmaps 16 kB of stack each time that calls cross the end of such a chunk.

    Numba's deep recursion may do so half a million times, which can double the time. A frame of
    256 kB gets a chunk of twice that size, and the recursion fits into the rest.
    """
    with held_until_safe():
        return compile_for(signature)


_with_a_large_frame.__code__ = _with_a_large_frame.__code__.replace(co_stacksize=2**15)


def _for_kernels(function: F, **options: bool) -> F:
    """Wrappers, and a second copy for each constant argument, were a third of the compile time."""
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS, **options)
    by_types = compiled.get_call_template
    compiled.get_call_template = lambda args, keys: by_types(tuple(map(unliteral, args)), keys)
    return cast(F, compiled)


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says so as each kernel begins, which is every few seconds."""

    first = True

    def on_start(self, compiling: Any) -> None:
        function = compiling.data["dispatcher"].py_func
        if function.__qualname__.endswith(_SOURCES):
            logging.getLogger("aislesim").warning(
                "Compiling the router: %s%s.",
                function.__name__.removesuffix("_m").removesuffix("_of").replace("_", " "),
                ". Each part takes some seconds, on first use only" * self.first,
            )
            self.first = False

    def on_end(self, compiling: Any) -> None:
        """Nothing to add."""


event.register("numba:compile", _Announcer())


class ForgivingCache(FunctionCache):  # type: ignore[misc]
    """What cannot be read is compiled again, and what cannot be written is only not kept."""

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


@contextmanager
def held_until_safe() -> Iterator[None]:
    """Deliver Ctrl-C and SIGTERM between the compiler's passes, and not within one.

    LLVM calls back into Python, and an exception that is raised in such a call is lost.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held = _Held()
    for number in held.handlers:
        signal.signal(number, held.note)
    try:
        with event.install_listener("numba:run_pass", held):
            yield
    finally:
        for number, handler in held.handlers.items():
            signal.signal(number, handler)
        held.deliver()


class _Held(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        every = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
        self.handlers = {number: own for number, own in every.items() if callable(own)}
        self.waiting: list[signal.Signals] = []

    def note(self, number: int, frame: object) -> None:
        self.waiting.append(signal.Signals(number))

    def deliver(self) -> None:
        if self.waiting and threading.current_thread() is threading.main_thread():
            number, self.waiting = self.waiting[0], []
            self.handlers[number](number, None)

    def on_start(self, starting: Any) -> None:
        self.deliver()

    def on_end(self, ending: Any) -> None:
        """The next pass starts soon enough."""


@contextmanager
def interruptible() -> Iterator[None]:
    """Keep Ctrl-C an interrupt. Numba wraps one that comes as arrays are returned."""
    try:
        yield
    except SystemError as error:
        cause: BaseException | None = error
        while isinstance(cause, SystemError):
            cause = cause.__cause__
        if cause is None or isinstance(cause, Exception):
            raise
        raise cause from None
