"""Finding letters that the charts' own font lacks, such as Chinese or Japanese, on this machine."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

USUAL, BOXES = "DejaVu Sans", "Last Resort High-Efficiency"


def families_for(letters: set[str]) -> tuple[list[str], set[str]]:
    """Installed fonts that have these letters, and the letters that none has."""
    families, lacking = [], set(letters)
    for path, name in _installed():
        with suppress(OSError, RuntimeError):
            font = FT2Font(path)
            if has := {letter for letter in lacking if font.get_char_index(ord(letter))}:
                families.append(name)
                lacking -= has
        if not lacking:
            break
    return families, lacking


def lacking_note(letters: set[str]) -> list[str]:
    """Return a note that no font has these letters, or no note if there are none to show."""
    shown = "".join(sorted(letter for letter in letters if letter.isprintable()))[:8]
    if not shown:
        return []
    return [
        f"No font on this machine has letters such as {shown}, so the charts show boxes for them. "
        "The tables are right; a font such as Noto Sans CJK would mend the charts."
    ]


@cache
def _installed() -> list[tuple[str, str]]:
    """Upright ones, plain sans first. Matplotlib's own list misses those installed since it ran."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with suppress(Exception):  # Any file may lie among the fonts.
            manager.addfont(path)
    upright = (f for f in manager.ttflist if f.style == "normal" and f.name not in (USUAL, BOXES))
    ranked = sorted(upright, key=lambda f: ("Sans" not in f.name, f.weight != 400, f.name, f.fname))
    return [(font.fname, font.name) for font in ranked]
