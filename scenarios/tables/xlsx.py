"""Surveying the sheets of an xlsx file, and finding those of an xlsb file."""

import posixpath
import re
from collections import Counter
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile, ZipInfo

from scenarios import limits
from scenarios.tables.survey import UNSAVED, Survey

NO_VALUE = re.compile(rb"<f[\s>/][^<]*(?:</f>\s*)?(?:<v\s*/>|<v></v>|</c>)")
"""A formula that may have no saved value."""
FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")


def members(archive: ZipFile) -> dict[str, ZipInfo]:
    """By their names in small letters. Some programs write those with backslashes."""
    return {own.filename.casefold().replace("\\", "/"): own for own in archive.infolist()}


def parts(archive: ZipFile, relations: str) -> dict[str, ZipInfo]:
    """The workbook's files, by the ids that it knows them by."""
    names = members(archive)
    found = {}
    for relation in ElementTree.fromstring(archive.read(names[relations])):
        path = posixpath.normpath(
            posixpath.join("/xl", relation.attrib["Target"].replace("\\", "/"))
        )
        if name := names.get(path[1:].casefold()) or names.get(path[4:].casefold()):
            found[relation.attrib["Id"]] = name
    return found


def surveys(archive: ZipFile, *, closely: bool = False) -> dict[str, Survey]:
    names = members(archive)
    by_id = parts(archive, "xl/_rels/workbook.xml.rels")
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
        return surveys(archive, closely=True)
    return found


def _at_a_glance(content: bytes) -> Survey | None:
    """Most sheets have nothing odd. This may count more cells than they have."""
    rows = re.findall(rb'<row(?: r="(\d+)")?[\s>]', content)
    if (
        not rows
        or b"" in rows
        or b'"e"' in content
        or b"'e'" in content
        or NO_VALUE.search(content)
    ):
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
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._text
        self.parser.Parse(content, True)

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
        if self.kind == "e" and self.value:
            self.survey.errors[self.row, self.column] = self.value
        elif "f" in self.within and not saved:
            self.survey.errors[self.row, self.column] = UNSAVED
