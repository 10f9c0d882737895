"""Surveying Excel's binary workbooks, xls and xlsb, which are streams of numbered records.

The numbers and layouts are those of Microsoft's specifications MS-XLS and MS-XLSB.
"""

import io
from collections.abc import Iterator
from struct import unpack_from
from zipfile import ZipFile

from scenarios.tables.survey import PASSWORD, Survey, members_of, parts_by_id


class Xls:
    END, PASSWORD, SHEET, NUMBERS, EXTENT, ROW = 10, 47, 133, 189, 512, 520
    CELLS = frozenset({6, NUMBERS, 214, 253, 515, 516, 517, 638})


class Xlsb:
    ROW, SHEET = 0, 156
    CELLS = range(2, 12)


def xls_surveys(data: bytes) -> list[Survey]:
    """In the order of the sheets."""
    from olefile import OleFileIO

    with OleFileIO(io.BytesIO(data)) as file:
        if file.exists("EncryptedPackage"):
            raise ValueError(PASSWORD)
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    if any(number == Xls.PASSWORD for number, _ in _xls_records(stream, 0)):
        raise ValueError(PASSWORD)
    starts = [unpack_from("<I", body)[0] for n, body in _xls_records(stream, 0) if n == Xls.SHEET]
    if len(set(starts)) < len(starts):
        raise ValueError("two sheets lie at one place")
    return [_xls_sheet(stream, start) for start in starts]


def _xls_sheet(stream: bytes, start: int) -> Survey:
    survey = Survey()
    for number, body in _xls_records(stream, start):
        if number in Xls.CELLS:
            row, column = unpack_from("<HH", body)
            survey.reach(row, column + (len(body) // 6 - 2 if number == Xls.NUMBERS else 0))
        elif number == Xls.ROW:
            survey.hidden_rows += bool(body[12] & 32)
        elif number == Xls.EXTENT and len(body) == 14 and unpack_from("<I", body, 4)[0] > 2**16:
            raise ValueError("a sheet claims more rows than the format has")
    return survey


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        number, size = unpack_from("<HH", stream, at)
        if number == Xls.END:
            return
        yield number, stream[at + 4 : (at := at + 4 + size)]


def xlsb_surveys(archive: ZipFile) -> dict[str, Survey]:
    by_id, found = parts_by_id(archive, "xl/_rels/workbook.bin.rels"), {}
    for number, body in _xlsb_records(archive.read(members_of(archive)["xl/workbook.bin"])):
        if number == Xlsb.SHEET:
            name_at = 12 + 2 * unpack_from("<I", body, 8)[0]
            name = body[name_at + 4 :][: 2 * unpack_from("<I", body, name_at)[0]]
            content = archive.read(by_id[body[12:name_at].decode("utf-16-le")])
            found[name.decode("utf-16-le")] = _xlsb_sheet(content)
    return found


def _xlsb_sheet(content: bytes) -> Survey:
    survey, row = Survey(), 0
    for number, body in _xlsb_records(content):
        if number in Xlsb.CELLS:
            survey.reach(row, unpack_from("<I", body)[0])
        elif number == Xlsb.ROW:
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
