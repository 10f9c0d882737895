"""What a workbook holds besides its values, found before any memory is spent on those.

xlsx and ods are XML. xls and xlsb are streams of numbered records, whose numbers and layouts are
those of Microsoft's specifications MS-XLS and MS-XLSB.
"""

import io
import posixpath
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from struct import unpack_from
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from routing.errors import InputError
from scenarios import limits

Cell = tuple[int, int]
"""Row and column, from 0."""
Parts = dict[str, Callable[[], bytes]]
"""The files within a workbook, each read when it is called."""
UNSAVED = "#FORMULA (no saved value)"
FAILED = re.compile(r"#(N/A|[A-Z/0]+[!?]|FORMULA .*)|Err:\d{3}")
"""What Excel and LibreOffice show for a formula that has failed."""
PASSWORD = "it has a password; save a copy without one"
TRUE = ("1", "true")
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


def surveys_of(data: bytes, name: str) -> dict[Any, Survey]:
    """Survey a workbook of any format. The sheets go by their names, or else their numbers."""
    if not data.startswith(b"PK"):
        return dict(enumerate(_xls_surveys(data)))
    archive, parts = ZipFile(io.BytesIO(data)), Parts()
    check_unpacked(sum(member.file_size for member in archive.infolist()), name)
    # Some programs write the names with backslashes.
    members = {own.filename.casefold().replace("\\", "/"): own for own in archive.infolist()}
    for path, member in members.items():
        if member.flag_bits & 1:
            raise ValueError(PASSWORD)
        if not path.startswith("xl/worksheets/"):  # A survey checks a sheet's checksum.
            archive.read(member)
        parts[path] = partial(archive.read, member)
    if "xl/workbook.xml" in parts:
        return _xlsx_surveys(parts)
    if "xl/workbook.bin" in parts:
        return _xlsb_surveys(parts)
    if b"encryption-data" in _read(parts, "meta-inf/manifest.xml"):
        raise ValueError(PASSWORD)
    if "content.xml" in parts:
        return _OdsWalk(parts["content.xml"]()).found
    if b"spreadsheetml" in _read(parts, "[content_types].xml"):
        raise ValueError(
            "its parts lie outside the usual folder xl/; open it in a spreadsheet program and "
            "save it once"
        )
    raise ValueError("it is a document of another kind, and holds no spreadsheet")


def check_unpacked(size: int, name: str) -> None:
    """Refuse a file that is over the limit once it is unpacked."""
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name}: unpacked, it is over the limit of {limits.FILE_BYTES // 10**6} MB"
        )


def _read(parts: Parts, name: str) -> bytes:
    return parts[name]() if name in parts else b""


def _parts_by_id(parts: Parts, relations: str) -> Parts:
    """The workbook's files, by the ids that it knows them by."""
    found = {}
    for relation in ElementTree.fromstring(parts[relations]()):
        target = relation.attrib["Target"].casefold().replace("\\", "/")
        path = posixpath.normpath(posixpath.join("/xl", target))
        if part := parts.get(path[1:]) or parts.get(path[4:]):
            found[relation.attrib["Id"]] = part
    return found


def _xlsx_surveys(parts: Parts, *, closely: bool = False) -> dict[str, Survey]:
    by_id, found = _parts_by_id(parts, "xl/_rels/workbook.xml.rels"), {}
    lengths = list(map(len, _read(parts, "xl/sharedstrings.xml").split(b"si>")[1::2]))
    workbook = ElementTree.fromstring(parts["xl/workbook.xml"]())
    stale = any(own.get("fullCalcOnLoad") in TRUE for own in workbook.iterfind("{*}calcPr"))
    for sheet in workbook.iterfind(".//{*}sheet"):
        own_id = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
        content = _read(by_id, own_id) or b"<none/>"
        glance = None if closely or (stale and FORMULA.search(content)) else _at_a_glance(content)
        survey = found[sheet.attrib["name"]] = glance or _XlsxWalk(content, stale).survey
        if max(lengths, default=0) * content.count(b'"s"') > limits.FILE_BYTES:
            uses = Counter(map(int, re.findall(rb't="s"[^<]*<(?:\w+:)?v>(\d+)', content)))
            survey.letters = sum(n * lengths[k] for k, n in uses.items() if k < len(lengths))
    if not closely and sum(s.height * s.width for s in found.values()) > limits.SHEET_CELLS:
        return _xlsx_surveys(parts, closely=True)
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
            self.survey.hidden_rows += attributes.get("hidden") in TRUE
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


class _OdsWalk:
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


class _Xls:
    END, PASSWORD, SHEET, NUMBERS, EXTENT, ROW = 10, 47, 133, 189, 512, 520
    CELLS = frozenset({6, NUMBERS, 214, 253, 515, 516, 517, 638})


class _Xlsb:
    ROW, SHEET = 0, 156
    CELLS = range(2, 12)


def _xls_surveys(data: bytes) -> list[Survey]:
    """In the order of the sheets."""
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):
            raise ValueError(PASSWORD)
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    if any(number == _Xls.PASSWORD for number, _ in _xls_records(stream, 0)):
        raise ValueError(PASSWORD)
    starts = [unpack_from("<I", body)[0] for n, body in _xls_records(stream, 0) if n == _Xls.SHEET]
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets lie at one place")
    return [_xls_sheet(stream, start) for start in starts]


def _xls_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for number, body in _xls_records(stream, start):
        if number in _Xls.CELLS:
            row, column = unpack_from("<HH", body)
            survey.reach(row, column + (len(body) // 6 - 2 if number == _Xls.NUMBERS else 0))
        elif number == _Xls.ROW:
            survey.hidden_rows += bool(body[12] & 32)
        elif number == _Xls.EXTENT and len(body) == 14 and unpack_from("<I", body, 4)[0] > 2**16:
            raise ValueError("a sheet claims more rows than the format has")
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        number, size = unpack_from("<HH", stream, at)
        if number == _Xls.END:
            return
        yield number, stream[at + 4 : (at := at + 4 + size)]


def _xlsb_surveys(parts: Parts) -> dict[str, Survey]:
    by_id, found = _parts_by_id(parts, "xl/_rels/workbook.bin.rels"), {}
    for number, body in _xlsb_records(parts["xl/workbook.bin"]()):
        if number == _Xlsb.SHEET:
            name_at = 12 + 2 * unpack_from("<I", body, 8)[0]
            name = body[name_at + 4 :][: 2 * unpack_from("<I", body, name_at)[0]]
            content = by_id[body[12:name_at].decode("utf-16-le")]()
            found[name.decode("utf-16-le")] = _xlsb_sheet(content)
    return found


def _xlsb_sheet(content: bytes) -> Survey:
    survey, row = Survey(), 0
    for number, body in _xlsb_records(content):
        if number in _Xlsb.CELLS:
            survey.reach(row, unpack_from("<I", body)[0])
        elif number == _Xlsb.ROW:
            row = unpack_from("<I", body)[0]
            survey.hidden_rows += bool(body[11] & 16)
    return survey


def _xlsb_records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        number, at = _varint(content, at)
        size, at = _varint(content, at)
        yield number, content[at : (at := at + size)]


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, the lowest first; and where the next begins."""
    value = 0
    for k, byte in enumerate(content[at : at + 4]):
        value |= (byte & 127) << 7 * k
        if byte < 128:
            return value, at + k + 1
    raise ValueError("a record is cut off")
