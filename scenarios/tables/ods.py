"""Surveying the sheets of an OpenDocument file, which writes repeated rows and cells only once."""

from xml.parsers import expat

from scenarios import limits
from scenarios.tables.survey import FAILED, UNSAVED, Cell, Survey

CELLS = ("table:table-cell", "table:covered-table-cell")
ASIDES = ("office:annotation", "table:dde-links", "table:tracked-changes")


def surveys(content: bytes) -> dict[str, Survey]:
    return _OdsWalk(content).found


class _OdsWalk:
    def __init__(self, content: bytes) -> None:
        self.found: dict[str, Survey] = {}
        self.survey, self.row, self.column, self.rows = Survey(), 0, 0, 1
        self.merged: list[tuple[Cell, Cell]] = []
        self.cell: dict[str, str] = {}
        self.text, self.spaces, self.hidden = "", 0, False
        self.aside = 0
        """How deep the walk is within something that is no part of a sheet's values."""
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.buffer_text = self._text, True
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if self.aside or tag in ASIDES or tag.startswith("draw:"):
            self.aside += 1
        elif tag in CELLS:
            self.cell, self.text, self.spaces = attributes, "", 0
        elif tag == "text:s":
            self.spaces += int(attributes.get("text:c", 1))
        elif tag == "table:table-row":
            self.rows, self.column = int(attributes.get("table:number-rows-repeated", 1)), 0
            self.hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            self.merged, self.row = [], 0
            self.survey = Survey(merged=self.merged)
            self.found[attributes.get("table:name", "")] = self.survey

    def _text(self, text: str) -> None:
        self.text += "" if self.aside else text

    def _end(self, tag: str) -> None:
        if self.aside:
            self.aside -= 1
        elif tag == "table:table-row":
            self.survey.hidden_rows += self.rows * (self.hidden and self.survey.height > self.row)
            self.row += self.rows
        elif tag in CELLS:
            columns = int(self.cell.get("table:number-columns-repeated", 1))
            if any(key.endswith(("value", "value-type", "formula")) for key in self.cell):
                self._filled(columns)
            self.column += columns

    def _filled(self, columns: int) -> None:
        survey, cell, row, column = self.survey, self.cell, self.row, self.column
        survey.reach(row + self.rows - 1, column + columns - 1)
        letters = len(self.text) + self.spaces + sum(map(len, cell.values()))
        survey.letters += letters * (self.rows * columns - 1) + self.spaces
        if (spanned := int(cell.get("table:number-rows-spanned", 1))) > 1:
            self.merged.append(((row, column), (row + spanned - 1, column)))
        shown = self.text.strip()
        failed = cell.get("calcext:value-type") == "error" or (
            "table:formula" in cell and (FAILED.fullmatch(shown) or "office:value-type" not in cell)
        )
        if failed and len(survey.errors) + self.rows * columns <= limits.LINES:
            survey.errors |= {
                (row + down, column + along): shown or UNSAVED
                for down in range(self.rows)
                for along in range(columns)
            }
        elif failed:
            raise ValueError(f"it has more error cells than the limit of {limits.LINES:,}")
