"""What a workbook holds besides its values, found before any memory is spent on those.

Here are the formats that are XML: xlsx, and OpenDocument's ods. records.py has the binary ones.
"""

import posixpath
import re
from collections import Counter
from dataclasses import dataclass, field
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile, ZipInfo

from scenarios import limits

Cell = tuple[int, int]
"""Row and column, from 0."""
UNSAVED = "#FORMULA (no saved value)"
FAILED = re.compile(r"#(N/A|[A-Z/0]+[!?]|FORMULA .*)|Err:\d{3}")
"""What Excel and LibreOffice show for a formula that has failed."""
PASSWORD = "it has a password; save a copy without one"
NO_VALUE = re.compile(rb"<f[\s>/][^<]*(?:</f>\s*)?(?:<v\s*/>|<v></v>|</c>)")
"""A formula that may have no saved value."""
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
ODS_CELLS = ("table:table-cell", "table:covered-table-cell")
ODS_ASIDES = ("office:annotation", "table:dde-links", "table:tracked-changes")


@dataclass
class Survey:
    """Of one sheet. `errors` are the failed formulas that the library does not report as such."""

    height: int = 0
    width: int = 0
    letters: int = 0
    """Of text that the file stores once and repeats."""
    hidden_rows: int = 0
    errors: dict[Cell, str] = field(default_factory=dict)
    merged: list[tuple[Cell, Cell]] | None = None
    """The corners of each merged cell, for a format whose merges the library cannot read."""

    def reach(self, row: int, column: int) -> None:
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)


def members_of(archive: ZipFile) -> dict[str, ZipInfo]:
    """By their names in small letters. Some programs write those with backslashes."""
    return {own.filename.casefold().replace("\\", "/"): own for own in archive.infolist()}


def parts_by_id(archive: ZipFile, relations: str) -> dict[str, ZipInfo]:
    """The workbook's files, by the ids that it knows them by."""
    names = members_of(archive)
    found = {}
    for relation in ElementTree.fromstring(archive.read(names[relations])):
        path = posixpath.normpath(
            posixpath.join("/xl", relation.attrib["Target"].replace("\\", "/"))
        )
        if name := names.get(path[1:].casefold()) or names.get(path[4:].casefold()):
            found[relation.attrib["Id"]] = name
    return found


def xlsx_surveys(archive: ZipFile, *, closely: bool = False) -> dict[str, Survey]:
    names = members_of(archive)
    by_id = parts_by_id(archive, "xl/_rels/workbook.xml.rels")
    shared = archive.read(name) if (name := names.get("xl/sharedstrings.xml")) else b""
    lengths = list(map(len, shared.split(b"si>")[1::2]))
    found = {}
    workbook = ElementTree.fromstring(archive.read(names["xl/workbook.xml"]))
    stale = any(
        own.get("fullCalcOnLoad") in ("1", "true") for own in workbook.iterfind("{*}calcPr")
    )
    for sheet in workbook.iterfind(".//{*}sheet"):
        own_id = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        content = archive.read(by_id[own_id]) if own_id in by_id else b""
        glance = None if closely or (stale and FORMULA.search(content)) else _at_a_glance(content)
        survey = found[sheet.attrib["name"]] = (
            glance or _XlsxWalk(content or b"<none/>", stale).survey
        )
        if max(lengths, default=0) * content.count(b'"s"') > limits.FILE_BYTES:
            uses = Counter(map(int, re.findall(rb't="s"[^<]*<(?:\w+:)?v>(\d+)', content)))
            survey.letters = sum(n * lengths[k] for k, n in uses.items() if k < len(lengths))
    if not closely and sum(s.height * s.width for s in found.values()) > limits.SHEET_CELLS:
        return xlsx_surveys(archive, closely=True)
    return found


def _at_a_glance(content: bytes) -> Survey | None:
    """Most sheets have nothing odd. This may count more cells than they have."""
    rows = re.findall(rb'<row(?: r="(\d+)")?[\s>]', content)
    if not rows or b"" in rows or NO_VALUE.search(content):
        return None
    height = max(map(int, rows))
    # Each cell that is not plainly within so many rows of the first 26 columns.
    beyond = rb'<c(?! r="[A-Z]\d{1,%d}")(?: r="([A-Z]+)\d{1,%d}"|[\s>])' % ((len(str(height)),) * 2)
    if b"" in (columns := set(re.findall(beyond, content))):
        return None
    width = max((_column(letters.decode()) + 1 for letters in columns), default=26)
    hidden = b"hidden" in content and re.findall(rb'<row [^>]*hidden="(?:1|true)"', content)
    return Survey(height, width, hidden_rows=len(hidden or ()))


def _column(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters.upper()))) - 1


class _XlsxWalk:
    """Cell by cell. Those with a colour but no value do not count."""

    def __init__(self, content: bytes, stale: bool) -> None:
        """A `stale` workbook asks to be recalculated. A script saves 0 for each formula in it."""
        self.survey, self.row, self.column, self.stale = Survey(), -1, -1, stale
        self.kind, self.value = "", ""
        self.within: list[str] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.Parse(content, True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 2)) - 1, -1
            self.survey.hidden_rows += attributes.get("hidden") in ("1", "true")
        elif tag == "c":
            self.kind, self.value, self.within = attributes.get("t", "n"), "", []
            self.column += 1
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self.row, self.column = int(place[len(letters) :]) - 1, _column(letters)
        self.within.append(tag)

    def _text(self, text: str) -> None:
        if self.within[-1:] in (["v"], ["t"]):
            self.value += text.strip()

    def _end(self, tag: str) -> None:
        if tag.rpartition(":")[2] != "c" or len(self.within) < 2:
            return
        self.survey.reach(self.row, self.column)
        saved = self.value or (self.kind == "str" and "v" in self.within)
        saved = saved and not (self.stale and self.value == "0")
        if "f" in self.within and not saved:
            self.survey.errors[self.row, self.column] = UNSAVED


class OdsWalk:
    """Surveys the sheets of an ods file, which writes repeated rows and cells only once."""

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
        if self.aside or tag in ODS_ASIDES or tag.startswith("draw:"):
            self.aside += 1
        elif tag in ODS_CELLS:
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
        elif tag in ODS_CELLS:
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
