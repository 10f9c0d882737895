"""What a spreadsheet shows is what is read, in every format and within the limits."""

import datetime as dt
import struct
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter
import xlwt

from scenarios import InputError, limits
from tests.scenarios.files import book, load, workbook, write

HEADER = ["order", "aisle", "position", "level"]


LIFTED = {"warehouse__level_height_m": 1}


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    head = "".join(map(ods_text, HEADER))
    body = "".join(
        r if "table-row" in r else f"<table:table-row>{r}</table:table-row>" for r in (head, *rows)
    )
    with zipfile.ZipFile("orders.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Lines">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return "orders.ods"


def ods_text(text, more=""):
    cell = f'<table:table-cell office:value-type="string" {more}>'
    return f"{cell}<text:p>{text}</text:p></table:table-cell>"


def xls(edit):
    made = xlwt.Workbook()
    sheet = made.add_sheet("Lines")
    for row, cells in enumerate([HEADER, ["A", 1, 2], ["B", 2, 3]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    edit(made, sheet)
    made.save("orders.xls")
    return "orders.xls"


def xlsb(*more, merged=()):
    def record(number, body=b""):
        kind = bytes([number]) if number < 128 else bytes([number & 127 | 128, number >> 7])
        return kind + bytes([len(body)]) + body

    def wide(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, 2, 0, 3)) + record(145)
    for number, cells in [(0, HEADER), (1, ["A", "1", "2", "3"]), *more]:
        sheet += record(0, struct.pack("<I13x", number))
        for column, cell in cells.items() if isinstance(cells, dict) else enumerate(cells):
            kind, value = (3, b"\x2a") if cell == "#N/A" else (6, wide(cell))
            sheet += record(kind, struct.pack("<I4x", column) + value)
    sheet += record(146) + b"".join(record(176, struct.pack("<4I", *span)) for span in merged)
    listed = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("Lines"))
    with zipfile.ZipFile("orders.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", listed + record(144) + record(157) + record(132))
        archive.writestr(
            "xl/_rels/workbook.bin.rels",
            '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/>'
            "</Relationships>",
        )
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(130))
    return "orders.xlsb"


@pytest.mark.parametrize(
    "make",
    [
        lambda: workbook("orders.xlsx", Lines=[HEADER, ["A", 1, 2, 3], ["B", 2, 3, "#N/A"]]),
        lambda: xls(lambda _, sheet: sheet.row(2).set_cell_error(3, 42)),
        lambda: xlsb((2, ["B", "2", "3", "#N/A"])),
        lambda: ods(
            "".join(map(ods_text, "A123")),
            "".join(map(ods_text, "B23"))
            + ods_text("#N/A", 'office:string-value="" calcext:value-type="error"'),
        ),
    ],
    ids=["xlsx", "xls", "xlsb", "ods"],
)
def test_an_error_cell_is_a_bad_row_and_not_the_floor(make):
    with pytest.raises(InputError, match="row 3: level '#N/A' is not a level"):
        load(name=(name := make()), **LIFTED)
    assert book(name=name, orders__skip_bad_rows=True, **LIFTED).names.tolist() == ["A"]


def rewritten(name, *changes):
    with zipfile.ZipFile(name) as old, zipfile.ZipFile("new.xlsx", "w") as new:
        for member in old.namelist():
            content = old.read(member)
            for change in changes:
                content = content.replace(*change) if "worksheets/" in member else content
            new.writestr(member, content)
    return "new.xlsx"


def test_errors_are_found_in_cells_that_do_not_say_where_they_lie():
    name = workbook("orders.xlsx", Lines=[HEADER, ["#REF!", 1, 2, 3]])
    places = [(f' r="{column}{row}"'.encode(), b"") for column in ("", *"ABCD") for row in "12"]
    with pytest.raises(InputError, match="row 2: the order number is the error #REF!"):
        load(name=rewritten(name, *places))


def test_a_formula_counts_by_its_saved_value_and_without_one_is_a_bad_row():
    name = workbook("orders.xlsx", Lines=[HEADER, ["A", 1, 2, "=1+2"]])
    with pytest.raises(InputError, match="row 2: the cell under level is a formula with no saved"):
        load(name=name, **LIFTED)
    saved = [(empty, b"<v>3</v>") for empty in (b"<v />", b"<v/>", b"<v></v>")]
    assert book(name=rewritten(name, *saved), **LIFTED).level.tolist() == [2]
    blank = rewritten(name, (b'<c r="D2">', b'<c r="D2" t="str">'))
    assert book(name=blank, **LIFTED).level.tolist() == [0]


def edited(rows, edit, name="orders.xlsx"):
    made = openpyxl.Workbook()
    for row in rows:
        made.active.append(row)
    edit(made.active)
    made.save(name)
    return name


def test_a_merged_cell_stands_in_each_row_that_has_a_line():
    rows = [HEADER, ["A", 1, 2, 3], [None, 2, 2], [], [None, 3, 2], ["B", 4, 2], ["C", 5, 2]]
    name = edited(rows, lambda sheet: [sheet.merge_cells(span) for span in ("A2:A5", "D2:D6")])
    found = book(name=name, **LIFTED)
    assert (found.line_counts.tolist(), found.level.tolist()) == ([3, 1, 1], [2, 2, 2, 2, 0])


def test_a_header_of_two_rows_is_no_line():
    name = edited(
        [HEADER, [], ["A", 1, 2, 1]], lambda s: [s.merge_cells(f"{c}1:{c}2") for c in "ABCD"]
    )
    assert book(name=name).names.tolist() == ["A"]


def test_merged_cells_in_other_formats():
    name = xls(lambda _, sheet: sheet.write_merge(1, 2, 3, 3, 4))
    assert book(name=name, **LIFTED).level.tolist() == [3, 3]
    first = ods_text("A", 'table:number-rows-spanned="2"') + ods_text(1) + ods_text(2)
    name = ods(first, "<table:covered-table-cell/>" + ods_text(2) + ods_text(3))
    assert book(name=name).line_counts.tolist() == [2]
    name = xlsb((2, {1: "2", 2: "3"}), merged=[(1, 2, 0, 0)])
    assert book(name=name).line_counts.tolist() == [2]


def test_a_number_is_not_the_text_that_looks_like_it():
    weights = ["2.250", 2.25, "3.125", 3.125, "0,5"]
    rows = [["order", "aisle", "position", "weight"], *(["A", 1, 1, kg] for kg in weights)]
    found = book(
        name=workbook("orders.xlsx", Lines=rows), fleet__capacity_kg=5000, orders__decimal="comma"
    )
    assert found.weight_g.tolist() == [2_250_000, 2250, 3_125_000, 3125, 500]


def test_orders_are_taken_from_a_hidden_sheet_only_if_it_is_named():
    made = openpyxl.load_workbook(
        workbook(
            "orders.xlsx",
            Old=[HEADER, ["Z", 1, 1]],
            New=[["Pedido", "Pasillo", "Módulo"], ["A", 2, 2]],
        )
    )
    made["Old"].sheet_state, made.active = "hidden", 1
    made.save("orders.xlsx")
    assert book(name="orders.xlsx").names.tolist() == ["A"]
    assert "Sheets not read: Old (hidden)" in load(name="orders.xlsx").notes[0]
    assert book(name="orders.xlsx", orders__sheet="old").names.tolist() == ["Z"]


def test_filtered_rows_count_and_a_note_says_so():
    def hide(sheet):
        sheet.row_dimensions[3].hidden = True

    for name in (
        edited([HEADER, ["A", 1, 1], ["B", 1, 1]], hide),
        xls(lambda _, sheet: setattr(sheet.row(2), "hidden", True)),
    ):
        assert book(name=name).names.tolist() == ["A", "B"]
        assert any("count like the others: 1 row" in note for note in load(name=name).notes)


def test_a_far_cell_counts_only_if_it_has_a_value():
    def colour(sheet):
        sheet["XFD9000"].fill = openpyxl.styles.PatternFill("solid", "FF0000")

    assert len(book(name=edited([HEADER, ["A", 1, 1]], colour))) == 1
    empty = '<table:table-cell table:number-columns-repeated="1000"/>'
    gap = f'<table:table-row table:number-rows-repeated="99997">{empty}</table:table-row>'
    assert len(book(name=ods("".join(map(ods_text, "A12")), gap))) == 1
    with pytest.raises(InputError, match="span 100,100,000 cells"):
        load(name=ods("".join(map(ods_text, "A12")), gap, empty + ods_text("x")))
    with pytest.raises(InputError, match="span 100,000,000 cells"):
        load(name=xlsb((99_999, {999: "x"})))


def test_the_sheets_of_an_old_workbook_count_together():
    def far(made, _):
        for name in "AB":
            made.add_sheet(name).write(65_535, 255, 1)

    with pytest.raises(InputError, match="span 33,554,444 cells"):  # 2 x 65,536 x 256 + 3 x 4
        load(name=xls(far))


def test_repeated_text_counts_as_written_out(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with pytest.raises(InputError, match="written out"):
        load(name=ods(ods_text("x" * 1000, 'table:number-columns-repeated="200"')))


def test_locations_that_became_dates_are_named_as_such():
    rows = [["order", "bin"], ["A", "14-22-01"], ["A", dt.date(2005, 4, 3)]]
    template = {"orders__location_template": "{aisle}-{slot}-*"}
    with pytest.raises(InputError, match=r"row 3: a spreadsheet has turned .* date 2005-04-03"):
        load(name=workbook("orders.xlsx", Lines=rows), **template)
    with pytest.raises(InputError, match=r"row 4: a spreadsheet has turned .* date 3-Apr"):
        load("order,bin\nA,14-22\nA,15-22\nA,3-Apr\nA,16-2\n")


def repacked(name, rename=str, **added):
    with zipfile.ZipFile(name) as old, zipfile.ZipFile(f"new-{name}", "w") as new:
        for member in old.namelist():
            new.writestr(rename(member), added.pop(member, None) or old.read(member))
    return f"new-{name}"


def test_parts_may_be_named_with_backslashes():
    name = workbook("orders.xlsx", Lines=[HEADER, ["A", 3, 2]])
    assert book(name=repacked(name, lambda own: own.replace("/", "\\"))).aisle.tolist() == [3]


@pytest.mark.parametrize(
    "within",
    ["<office:annotation><text:p>#N/A</text:p></office:annotation>", "<text:p>###</text:p>"],
)
def test_a_comment_or_a_narrow_column_hides_no_value(within):
    formula = 'table:formula="of:=4+0.5" office:value-type="float" office:value="4.5"'
    cell = f"<table:table-cell {formula}>{within}</table:table-cell>"
    assert book(name=ods(ods_text("A") + ods_text(1) + cell)).position_m.tolist() == [4.5]


def test_a_linked_table_is_no_sheet():
    with zipfile.ZipFile(ods("".join(map(ods_text, "A12")))) as archive:
        content = archive.read("content.xml").replace(
            b"</office:spreadsheet>",
            b"<table:dde-links><table:table><table:table-row/></table:table></table:dde-links>"
            b"</office:spreadsheet>",
        )
    assert len(book(name=repacked("orders.ods", **{"content.xml": content}))) == 1


def test_libreoffices_errors_are_no_order_numbers():
    failed = ods_text("Err:502", 'office:string-value="" calcext:value-type="error"')
    with pytest.raises(InputError, match="row 2: the order number is the error Err:502"):
        load(name=ods(failed + ods_text(1) + ods_text(2)))


def test_formulas_that_a_script_saved_as_zero_are_refused():
    def saved(value):
        with xlsxwriter.Workbook("orders.xlsx") as made:
            sheet = made.add_worksheet()
            sheet.write_row(0, 0, HEADER[:3])
            sheet.write_row(1, 0, ["A", 2])
            sheet.write_formula(1, 2, "=B2*1.5", None, value)
        return "orders.xlsx"

    with pytest.raises(InputError, match="open the workbook and save it once"):
        load(name=saved(0))
    assert book(name=saved(3)).position_m.tolist() == [3]


def test_the_cause_is_named_where_a_workbook_cannot_be_opened():
    data = Path(xls(lambda *_: None)).read_bytes()
    # The record after the first says that what follows is encrypted.
    locked = write("locked.xls", data.replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1))
    encrypted = {"META-INF/manifest.xml": "<manifest:encryption-data/>", "content.xml": b"\x93\x01"}
    for name in (locked, repacked(ods(), **encrypted)):
        with pytest.raises(InputError, match="it has a password"):
            load(name=name)
    moved = repacked(workbook("x.xlsx", Lines=[HEADER]), lambda own: own.replace("xl/", "book/"))
    with pytest.raises(InputError, match="outside the usual folder xl/"):
        load(name=moved)
