"""The look that all charts share, with other fonts for letters such as Chinese or Japanese."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from io import BytesIO
from typing import Any, cast

import matplotlib as mpl
import seaborn as sns
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font

# Okabe and Ito's colours, which colour-blind readers can tell apart. Lines differ in dashes too.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000", "#999999")
DASHES = ("-", "--", "-.", ":")
MARKERS = "osD^vP"
WIDTH_IN = 9.5
OF_THE_SESSION = ("backend", "backend_fallback", "interactive")
"""Settings that say where figures are shown, and not how they look."""
USUAL_FONT, BOXES_FONT = "DejaVu Sans", "Last Resort High-Efficiency"


@contextmanager
def own_settings(more_fonts: Sequence[str] = ()) -> Iterator[None]:
    """Use Matplotlib's defaults with our look, and restore the user's own settings afterwards."""
    settings: dict[Any, Any] = {
        **{key: value for key, value in mpl.rcParamsDefault.items() if key not in OF_THE_SESSION},
        **sns.axes_style("whitegrid"),
        **sns.plotting_context("paper", font_scale=1.1),
        "font.family": [USUAL_FONT, *more_fonts],
        "lines.linewidth": 1.7,
        "grid.color": "#e8e8e8",
        "text.parse_math": False,  # An order called $5$ is text, not a formula.
        "axes.formatter.useoffset": False,
    }
    with mpl.rc_context(settings):
        yield


class OwnFigure(Figure):
    """A figure that applies our settings whenever it is drawn, as ticks are labelled only then."""

    more_fonts: Sequence[str] = ()

    def draw(self, renderer: Any) -> None:
        with own_settings(self.more_fonts):
            super().draw(renderer)

    def get_tightbbox(self, *arguments: Any, **options: Any) -> Any:
        with own_settings(self.more_fonts):
            return super().get_tightbbox(*arguments, **options)

    def picture(self, title: str | None = None) -> tuple[bytes, set[str]]:
        """Return it as PNG, with the letters that its fonts lack."""
        file = BytesIO()
        with own_settings(self.more_fonts), warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            self.savefig(file, format="png", dpi=130, metadata={"Software": None, "Title": title})
        glyphs = (re.match(r"Glyph (\d+) ", str(warning.message)) for warning in warned)
        return file.getvalue(), {chr(int(found[1])) for found in glyphs if found}

    def _repr_png_(self) -> bytes:
        """So that a notebook shows it, also where pyplot has never been imported."""
        return self.picture()[0]


def series_style(k: int) -> dict[str, Any]:
    """Return the colour and the dashes of a chart's series number `k`."""
    return {"color": COLOURS[k % len(COLOURS)], "linestyle": DASHES[(k + k // 8) % len(DASHES)]}


def figure(
    height_in: float, rows: int = 1, columns: int = 1, **shared: Any
) -> tuple[Figure, list[Any]]:
    """A figure and its axes in reading order, apart from pyplot and so from any window."""
    made = OwnFigure(figsize=(WIDTH_IN, height_in), layout="constrained")
    return made, list(made.subplots(rows, columns, squeeze=False, **shared).flat)


def legend(made: Figure, handles: Mapping[str, Any], title: str | None = None) -> None:
    """Put a legend of these labelled handles above the figure, in as many columns as fit."""
    labels, fitting = list(handles), max(1, 100 // (max(map(len, handles)) + 5))
    columns = min(len(labels) if len(labels) <= 7 else 5, fitting)
    place: dict[str, Any] = {"loc": "outside upper center", "ncols": columns}
    made.legend(list(handles.values()), labels, frameon=False, title=title, **place)


def drawn(draw: Callable[[], Figure], title: str | None = None) -> tuple[Figure, bytes, set[str]]:
    """Return a chart's figure, its picture as PNG, and the letters in it that no font has.

    It is drawn again with further fonts if the usual one lacks some letters.
    """
    made = _made(draw, [])
    picture, lacking = made.picture(title)
    families, lacking = families_for(lacking) if lacking else ([], lacking)
    if families:
        made = _made(draw, families)
        picture, _ = made.picture(title)
    return made, picture, lacking


def _made(draw: Callable[[], Figure], more_fonts: list[str]) -> OwnFigure:
    with own_settings(more_fonts), warnings.catch_warnings(action="ignore"):
        made = cast(OwnFigure, draw())
    made.more_fonts = more_fonts
    return made


def families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Installed fonts that have these letters, and the letters that none has."""
    families, lacking = [], set(letters)
    for path, name in _installed_fonts():
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            if has := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families.append(name)
                lacking -= has
        if not lacking:
            break
    return families, lacking


@cache
def _installed_fonts() -> list[tuple[str, str]]:
    """Upright ones, plain sans first. Matplotlib's own list misses those installed since it ran."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(Exception):  # Any file may lie among the fonts.
            manager.addfont(path)
    upright = (
        f for f in manager.ttflist if f.style == "normal" and f.name not in (USUAL_FONT, BOXES_FONT)
    )
    ranked = sorted(upright, key=lambda f: ("Sans" not in f.name, f.weight != 400, f.name, f.fname))
    return [(font.fname, font.name) for font in ranked]
