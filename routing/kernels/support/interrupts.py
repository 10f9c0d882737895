"""Keeping Ctrl-C an interrupt while Numba compiles a kernel or returns from one."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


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
