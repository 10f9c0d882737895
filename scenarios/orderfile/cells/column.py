"""A column of cells, which as a rule holds each distinct text once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count
from operator import itemgetter
from unicodedata import is_normalized, normalize

import numpy as np
from numpy.typing import NDArray

from scenarios.orderfile.cells.grid import Typed
from scenarios.reading.guarded import unguarded
from sim.work.orders import Ints, Texts

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`, trimmed."""

    header: str
    codes: Ints
    texts: Sequence[str]

    def text(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def at(self, rows: Ints) -> "Column":
        return Column(self.header, self.codes[rows], self.texts)

    def only(self, rows: Ints) -> "Column":
        """Like `at`, but the texts of other rows are forgotten, and so decide nothing."""
        used, first, codes = np.unique(self.codes[rows], return_index=True, return_inverse=True)
        order = np.argsort(first)
        texts = [self.texts[code] for code in used[order].tolist()]
        return Column(self.header, np.argsort(order)[codes], texts)

    def coded(self) -> "Column":
        """With each text once, so that rows agree where their codes do."""
        return Coder().add(self.texts).column(self.header).at(self.codes)

    def by_row(self) -> Texts:
        return np.array(self.texts, object)[self.codes]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.fromiter(map(bool, map(test, self.texts)), bool)[self.codes]

    def agrees(self, other: "Column") -> bool:
        """Whether nearly each text here goes with one text there, and the other way round."""
        rows = np.flatnonzero(self.where(bool) & other.where(bool))
        rows = rows[:: 1 + len(rows) // 20_000]
        pairs = Counter(zip(self.at(rows).by_row(), other.at(rows).by_row(), strict=True))
        ours, theirs, matched = set(), set(), 0
        for (own, its), both in pairs.most_common():
            if own not in ours and its not in theirs:
                matched += both
                ours.add(own)
                theirs.add(its)
        return matched >= 0.95 * len(rows)

    def counts(self) -> dict[str, int]:
        """The rows of each text that any row has, blanks apart."""
        found: dict[str, int] = defaultdict(int)
        for text, rows in zip(self.texts, np.bincount(self.codes).tolist(), strict=False):
            if text and rows:
                found[str(text)] += rows
        return dict(found)


class Coder:
    """Builds a column, giving each distinct text the next code as it is first seen."""

    def __init__(self) -> None:
        self._code_of: dict[str, int] = defaultdict(count().__next__)
        self._codes: list[int] = []

    def add(self, texts: Sequence[str]) -> "Coder":
        # One call for all the look-ups lets the processor overlap their trips to memory.
        codes = itemgetter(*texts)(self._code_of)
        self._codes.extend(codes if len(texts) > 1 else [codes])
        return self

    def column(self, header: str) -> Column:
        return Column(header, np.array(self._codes, np.int64), list(self._code_of))

    def cells(self, header: str) -> Column:
        """For texts that come straight from a file, and are still to be trimmed."""
        raw = self.column(header)
        if (trimmed := _trimmed(list(raw.texts))) == raw.texts:
            return raw
        return Coder().add(trimmed).column(header).at(raw.codes)


class Lister:
    """Builds a column whose texts hardly repeat, such as times, with no look-up for each."""

    def __init__(self) -> None:
        self._texts: list[str] = []

    def add(self, texts: Sequence[str]) -> "Lister":
        self._texts += texts
        return self

    def cells(self, header: str) -> Column:
        return Column(header, np.arange(len(self._texts)), _trimmed(self._texts))


def _trimmed(texts: list[str]) -> list[str]:
    if list(map(str.strip, texts)) != texts:
        texts = [text if type(text) is Typed else text.strip() for text in texts]
    whole = "".join(texts)
    if not is_normalized("NFC", whole):  # A Mac may write ä as two characters.
        texts = [text if text.isascii() else normalize("NFC", text) for text in texts]
    if '="' in whole:  # Some systems write ="007" so that Excel keeps the zeros.
        texts = [text[2:-1] if text[:2] == '="' and text[-1] == '"' else text for text in texts]
    if "'" in whole:  # We write '+4C so that a spreadsheet does not take it for a formula.
        texts = [unguarded(text).strip() if text[:1] == "'" else text for text in texts]
    return texts
