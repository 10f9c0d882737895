"""Who is told how far a command has got: the command line's bar, a notebook's, or nobody."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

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
    # The bar is plain HTML that is updated in place, so it needs no widgets.
    bar = sys.modules["IPython"].display.display({"text/plain": ""}, raw=True, display_id=True)
    started_s, shown_s = monotonic(), -BETWEEN_UPDATES_S

    def tell(done: int, total: int) -> None:
        nonlocal shown_s
        if (now_s := monotonic() - started_s) - shown_s >= BETWEEN_UPDATES_S:
            shown_s, text = now_s, f"{done:,} of {total:,} steps, {now_s:,.0f} s"
            html = f'<progress value="{done}" max="{max(total, 1)}"></progress> {text}'
            bar.update({"text/html": html, "text/plain": text}, raw=True)

    try:
        yield tell
    finally:
        bar.update({"text/html": "", "text/plain": ""}, raw=True)
