"""A chart that is yet to be drawn. One that fails becomes a note, so the result is not lost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from routing.errors import failure_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Chart:
    """A chart that is drawn only when it is needed. `name` is its file's name, without .png."""

    name: str
    title: str
    caption: str
    draw: "Callable[[], Figure]"


def pictures_of(
    charts: Callable[[], Sequence[Chart]],
) -> tuple[list[tuple[Chart, bytes]], list[str]]:
    """Each chart that can be drawn, as PNG, and notes on what could not be."""
    found, notes, lacking = [], [], set[str]()
    try:  # Matplotlib may fail as it loads, as it does under a wrong MPLBACKEND.
        from analysis.charts import style

        wanted = charts()
    except Exception as error:
        return [], [f"No chart could be drawn: {failure_in_words(error)}"]
    for chart in wanted:
        try:
            _, picture, letters = style.drawn(chart.draw)
            found.append((chart, picture))
            lacking |= letters
        except Exception as error:
            notes.append(f"The chart {chart.name} could not be drawn: {failure_in_words(error)}")
    if shown := "".join(sorted(filter(str.isprintable, lacking)))[:8]:
        notes.append(
            f"No font on this machine has letters such as {shown}, so the charts show boxes for "
            "them. The tables are right; a font such as Noto Sans CJK would mend the charts."
        )
    return found, notes
