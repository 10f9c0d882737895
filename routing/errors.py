"""The two failures that are reported to users in a sentence, without a traceback."""

import traceback
from pathlib import Path


class InputError(ValueError):
    """Input that cannot be used. The message names the place and the cause."""

    @property
    def headline(self) -> str:
        """What is wrong in one line, without the list or the advice that may follow it."""
        return str(self)


class PlanError(RuntimeError):
    """A strategy or a rule failed, a forklift cannot follow its answer, or a run is deadlocked."""


def failure_in_words(error: Exception) -> str:
    """Say what went wrong in a user's code, and on which line."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__}: {error} ({Path(frame.filename).name}, line {frame.lineno})"
