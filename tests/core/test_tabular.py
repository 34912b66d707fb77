import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardlog.core.messages import InputError
from hazardlog.core.tabular import decode, read_delimited


def cells(text, **options):
    return [list(row.cells) for row in read_delimited(text.encode(), **options).rows]


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_unicode_with_or_without_a_mark(encoding, mark):
    text = "기능,Größe\r\n진로 요청,2\r\n"
    decoded = decode((mark + text).encode(encoding))
    assert (decoded.text, decoded.warnings) == (text, ())


def test_a_mark_outranks_the_named_encoding():
    assert decode("é".encode("utf-32"), "cp949").text == "é"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("기능,이상현상\n진로 요청,요청이 전달되지 않음", "cp949"),
        ("R1,55℃", "cp949"),
        ("Größe,Maße", "cp1252"),
        ("R1,55 °C,4.7 µF", "cp1252"),
        ("“défaillance” – coût 5 €", "cp1252"),
    ],
)
def test_a_guessed_code_page_is_announced(text, encoding):
    decoded = decode(text.encode(encoding))
    assert (decoded.text, decoded.encoding) == (text, encoding)
    assert encoding in decoded.warnings[0]


@pytest.mark.parametrize(("text", "encoding"), [("Отказ светофора", "cp1251"), ("しんごうき", "cp932")])
def test_other_code_pages_must_be_named(text, encoding):
    data = f"a,b\n1,{text}".encode(encoding)
    with pytest.raises(InputError, match="Line 2") as error:
        decode(data)
    assert error.value.field == "encoding"
    assert decode(data, encoding).text.endswith(text)


@pytest.mark.parametrize("separator", ",;\t|")
def test_separator_below_a_title_and_among_decimal_commas(separator):
    rows = [["Parts, issue 2"], ["name", "power"], ["film, chip", "0,5"], ["wire, wound", "1,5"]]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    assert cells(text.getvalue()) == rows


def test_declared_and_given_separators():
    table = read_delimited(b"\xef\xbb\xbfsep=:\r\na,b:c\r\n")
    assert [(row.line, row.cells) for row in table.rows] == [(2, ("a,b", "c"))]
    assert cells("a,b,c;d", separator=";") == [["a,b,c", "d"]]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_line_numbers_survive_blank_rows_and_cells_of_several_lines(end):
    table = read_delimited('a,b\n\n"one\ntwo",2\n,\nc,3\n'.replace("\n", end).encode())
    assert [row.line for row in table.rows] == [1, 3, 6]
    assert table.rows[1].cell(0).splitlines() == ["one", "two"]
    assert table.rows[1].cell(5) == ""


def test_cells_are_trimmed_but_stay_text():
    assert cells('0603 , "a, b" ,\u00a0=1+1,5" disk,,\n\x1a') == [["0603", "a, b", "=1+1", '5" disk']]
    assert cells("") == []


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b'a,b\n1,"open\n2,x\n', {}, "Line 2 has a quotation mark"),
        (b'a,b\n1,"open\n2,"x"\n', {}, "Line 2 has a quotation mark"),
        (b"a,b\n1,x\0y\n", {}, "Line 2 holds binary"),
        ("기능,이상현상\n진로".encode() + b"\xff", {}, "Line 2 is not valid utf-8"),
        (b"PK\x03\x04", {}, "not a text file"),
        (b"a", {"encoding": "klingon"}, "not an encoding"),
        (b"a", {"encoding": "hex"}, "not an encoding"),
        (b"a", {"separator": "::"}, "one character"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(InputError, match=message):
        read_delimited(data, **options)


CELL = st.text('ab1한é,;|"\n ', max_size=8).map(lambda text: f"x{text}x")


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.lists(CELL, min_size=3, max_size=3), max_size=5), st.sampled_from(",;\t|"))
def test_whatever_the_csv_module_writes_is_read_back(rows, separator):
    rows = [["a", "b", "c"], *rows]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    assert cells(text.getvalue()) == rows


def test_a_cell_of_several_lines_does_not_speak_for_another_separator():
    assert cells('a,b\n1,"x;y\nz;w\nu;v"\n') == [["a", "b"], ["1", "x;y\nz;w\nu;v"]]
