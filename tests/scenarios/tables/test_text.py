"""Text files: their encodings, their quotes and their size."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import scenarios
from scenarios import InputError, limits
from scenarios.tables.text import guarded, unguarded
from tests.scenarios.files import book, load


def test_a_quoted_cell_may_have_lines_and_commas_but_must_end():
    start = 'order,aisle,position,note\nA,1,2,"Gate 4, Dock B, North, 7\nUnit 1, Road 2, Town, X'
    scenario = load(start + '" \nB,2,3,\n')
    assert scenario._built.model.orders().names.tolist() == ["A", "B"]
    assert "several lines in 1 row" in scenario.notes[1]
    for rest in ("\nB,2,3\n", '\nB,2,3,"x"\n', "", '\nB,2,3,12"\n'):
        with pytest.raises(InputError, match=r"row 2: a quote .* is left open"):
            load(start + rest)


def test_rows_keep_their_numbers_far_below_a_cell_of_two_lines():
    rows = "order,aisle,position,note\n" + 'A,1,2,"x\ny"\n' * 250 + 'B,1,2,"z\nC,1,2\n'
    with pytest.raises(InputError, match="row 252: a quote"):
        load(rows)


def test_a_small_but_ragged_file_is_measured_by_its_cells(monkeypatch):
    header = ",".join(f"c{k}" for k in range(297))
    content = f"order,aisle,position,{header}\n" + "A,1,2\n" * 200
    assert len(book(content).aisle) == 200
    monkeypatch.setattr(limits, "TABLE_CELLS", 300 * 200 - 1)
    with pytest.raises(InputError, match="more cells than the limit of 59,999"):
        load(content)


@pytest.mark.parametrize("written", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_a_wide_encoding_needs_no_mark(written):
    content = "order,aisle,position\nÄ,1,2\n".encode(written)
    assert book(content).names.tolist() == ["Ä"]
    assert book(content, orders__encoding=written).names.tolist() == ["Ä"]


def test_other_code_pages_are_told_by_their_letters_or_declared():
    text = "Заказ;aisle;position;sku\nЯ-1;1;2;Болт оцинкованный для стеллажей\n"
    found = book(text.encode("cp1251"), orders__columns__order="Заказ")
    assert found.labels["sku"].tolist() == ["Болт оцинкованный для стеллажей"]
    polish = "order,aisle,position\nŁódź,1,2\n".encode("cp1250")
    assert book(polish, orders__encoding="cp1250").names.tolist() == ["Łódź"]
    assert any("orders.encoding" in note for note in load(polish).notes)


def test_an_accent_is_the_same_however_it_is_encoded():
    found = book("order,aisle,position\nK\u00e4,1,5\nKa\u0308,2,5\n")
    assert found.names.tolist() == ["K\u00e4"]


def test_a_nul_wide_digits_and_na_are_no_reason_to_refuse():
    content = "order,aisle,position,weight,note\n1,\uff13,\uff11\uff12.\uff15,n/a,a\0\0\n2,1,5,2,\n"
    found = book(content, orders__default_unit_weight_kg=7)
    assert (found.aisle[0], found.position_m[0], found.weight_g[0]) == (3, 12.5, 7000)
    with pytest.raises(scenarios.InputError, match="row 2: the cell under order holds a NUL"):
        book("order,aisle,position\nA\0,1,5\nB,1,5\n")


@given(st.text("'=+-@ \tx"))
def test_the_apostrophe_comes_off_as_it_went_on(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).lstrip(" ").startswith(("=", "+", "-", "@", "\t"))
