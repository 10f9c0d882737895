"""A DataFrame that stands where a scenario would name a file."""

import sys
from itertools import count
from typing import TYPE_CHECKING, Any, Self

if TYPE_CHECKING:
    import pandas as pd

_NUMBERS = count(1)


class Frame:
    """A user's DataFrame as it was when it was given, whatever the user does to it later."""

    def __init__(self, data: "pd.DataFrame") -> None:
        # Pandas copies on write, so a shallow copy is safe and costs nothing.
        self.data, self._number = data.copy(deep=False), next(_NUMBERS)

    def __deepcopy__(self, memo: Any) -> Self:
        return self

    def __repr__(self) -> str:
        """Different for each, as readings are remembered by the text of their keys."""
        return f"<DataFrame {self._number}>"


def is_data_frame(value: object) -> bool:
    """Whether a value is a DataFrame. It does not load pandas, which any owner of one has done."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].DataFrame)
