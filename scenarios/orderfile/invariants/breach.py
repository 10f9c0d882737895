"""A reading that breaks an invariant."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scenarios.saving.shell import setting


@dataclass(frozen=True)
class Breach:
    about: str
    """What was read wrongly, such as `arrival`. `init` tries its other candidates for that."""
    text: str
    """What the file shows, with the rows and the size of the effect."""
    share: float
    """Of the rows that it touches."""
    mends: Sequence[Mapping[str, Any]] = ()
    """Keys that may give a reading without it, the likeliest first."""
    advice: str = ""
    """What to do, where no key can be worked out or only the user can choose."""

    @property
    def warning(self) -> str:
        keys = " ".join(setting(*pair) for mend in self.mends[:1] for pair in mend.items())
        return f"Warning: {self.text} {self.advice or f'To read it so, add {keys}'}"
