"""Who is told how far a command has got: the command line's bar, a notebook's, or nobody."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic

Watcher = Callable[[int, int | None], None]
"""Told how much is done, and of how much. A search does not know that, and gives None."""

watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
BETWEEN_UPDATES_S = 0.2


def steps_name(done: int, total: int | None) -> str:
    """Say how far a command has got, as in "3 of 8 steps", or "3 steps" with no total."""
    if total is None:
        return f"{done:,} step{'' if done == 1 else 's'}"
    return f"{done:,} of {total:,} steps"


def interrupt_behind(error: BaseException) -> KeyboardInterrupt | None:
    """Return any Ctrl-C that led to this error, as one does within an import or a compiled call."""
    cause: BaseException | None = error
    while cause is not None and not isinstance(cause, KeyboardInterrupt):
        cause = cause.__cause__ or cause.__context__
    return cause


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

    def tell(done: int, total: int | None) -> None:
        nonlocal shown_s
        if (now_s := monotonic() - started_s) - shown_s >= BETWEEN_UPDATES_S:
            shown_s, text = now_s, f"{steps_name(done, total)}, {now_s:,.0f} s"
            filled = "" if total is None else f' value="{done}" max="{max(total, 1)}"'
            html = f"<progress{filled}></progress> {text}"
            bar.update({"text/html": html, "text/plain": text}, raw=True)

    try:
        yield tell
    finally:
        bar.update({"text/html": "", "text/plain": ""}, raw=True)
