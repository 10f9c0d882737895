"""Who is told how far a command has got: the command line's bar, a notebook's, or nobody."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import Any

Watcher = Callable[[int, int], None]
"""Told how much is done, and of how much."""

watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
BETWEEN_UPDATES_S = 0.2


@contextmanager
def watched_by(own: Watcher) -> Iterator[None]:
    """Tell this function of the progress of any command that runs within."""
    token = watcher.set(own)
    try:
        yield
    finally:
        watcher.reset(token)


@contextmanager
def watching() -> Iterator[Watcher]:
    """Yield the function to report progress to.

    It is the `watcher` if one is set, or else a bar in a notebook. Anywhere else it does nothing.
    """
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if (own := watcher.get()) or not hasattr(shell, "kernel"):  # A terminal's IPython has none.
        yield own or (lambda done, total: None)
        return
    bar = _NotebookBar(sys.modules["IPython"].display.display)
    try:
        yield bar.tell
    finally:
        bar.remove()


class _NotebookBar:
    """Plain HTML that is updated in place, so it needs no widgets."""

    def __init__(self, display: Callable[..., Any]) -> None:
        self.handle = display({"text/plain": ""}, raw=True, display_id=True)
        self.started_s, self.shown_s = monotonic(), -BETWEEN_UPDATES_S

    def tell(self, done: int, total: int) -> None:
        if (now_s := monotonic() - self.started_s) - self.shown_s >= BETWEEN_UPDATES_S:
            self.shown_s, text = now_s, f"{done:,} of {total:,} steps, {now_s:,.0f} s"
            bar = f'<progress value="{done}" max="{max(total, 1)}"></progress> {text}'
            self.handle.update({"text/html": bar, "text/plain": text}, raw=True)

    def remove(self) -> None:
        self.handle.update({"text/html": "", "text/plain": ""}, raw=True)
