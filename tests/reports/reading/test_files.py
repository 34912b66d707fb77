"""Every format gives the same cells, and what cannot be read is refused with its cause."""

import datetime
import io
import shutil
import subprocess
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hazardlog.core.messages import InputError
from reports.reading import limits
from reports.reading.cells import Broken, Merge, Number
from reports.reading.files import read_book
from tests.reports.sheets import as_csv, as_xlsx

seeded = settings(derandomize=True, deadline=None, max_examples=40)
words = st.text('abcXYZ äéß위험,;|"\n-=', max_size=12).map(str.strip).filter(lambda text: not text.startswith("="))


def cells(data):
    return {row.number: row.cells for row in read_book(data).sheets[0].rows}


def zipped(**members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


def ods(rows):
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    table = f'<table:table table:name="Log">{rows}</table:table>'
    content = f"<office:document-content {spaces}>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, **{"content.xml": content, "META-INF/manifest.xml": "<manifest/>"})


@seeded
@given(
    st.lists(st.lists(words, min_size=3, max_size=3), max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_workbook_and_its_text_file_give_the_cells_that_were_written(body, separator, encoding):
    rows = [["ID", "Hazard", "Cause"], *body, *[["a", "b", "c"]] * 7]
    written = {n: {i: cell for i, cell in enumerate(row) if cell} for n, row in enumerate(rows, 1) if any(row)}
    assert cells(as_xlsx(rows)) == written
    assert cells(as_csv(rows, separator, encoding)) == written


@seeded
@given(st.data())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(data):
    whole = data.draw(st.sampled_from([ods("<table:table-row/>"), b'{"Nodes": [{"Deviations": [1]}]}', b"a,b\n1,2"]))
    start = data.draw(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"]))
    cut = data.draw(st.integers(0, len(whole)))
    try:
        assert read_book(start + whole[:cut] + data.draw(st.binary(max_size=4)) + whole[cut + 2 :]).sheets is not None
    except InputError as error:
        assert error.message.endswith(".")


def test_cells_keep_what_their_type_and_format_say():
    def edit(sheet):
        sheet["A1"].number_format, sheet["B1"].number_format = "0000", "0.0%"

    row = cells(as_xlsx([[603, 0.995, 0.1 + 0.2, datetime.datetime(2026, 3, 4), True, "#DIV/0!", "=A1"]], edit=edit))[1]
    assert list(row.values()) == ["0603", "99.5 %", "0.3", "2026-03-04", "TRUE", "#DIV/0!", "=A1"]
    assert [type(row[index]) for index in (2, 5, 6)] == [Number, Broken, Broken]


def test_open_document_repeats_merges_and_hidden_rows():
    sheet = read_book(
        ods(
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
            '<table:table-row table:visibility="filter"><table:table-cell table:number-columns-spanned="2">'
            '<text:p>a<text:s text:c="2"/>b</text:p><text:p>c</text:p></table:table-cell><table:covered-table-cell/>'
            '<table:table-cell office:value-type="percentage" office:value="0.5" table:number-columns-repeated="2"/>'
            "</table:table-row>"
            '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        )
    ).sheets[0]
    assert [(row.number, row.cells, row.hidden) for row in sheet.rows] == [
        (3, {0: "a  b\nc", 2: "50 %", 3: "50 %"}, True)
    ]
    assert sheet.merges == [Merge(3, 0, 3, 1)]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_a_workbook_saved_again_by_libreoffice(tmp_path, suffix):
    data = as_xlsx(
        [[], ["위험원", "Rate", "Due"], ["Tür\nzu", 1.5e-7, datetime.datetime(2026, 3, 4)], [None, "0603"]], ["A3:A4"]
    )
    (tmp_path / "log.xlsx").write_bytes(data)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", suffix, "log.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    saved = (tmp_path / f"log.{suffix}").read_bytes()
    assert cells(saved) == cells(data)
    assert read_book(saved).sheets[0].merges == [Merge(3, 0, 4, 0)]


@pytest.mark.parametrize(
    ("limit", "data", "words"),
    [
        ("MAX_BYTES", b"a,b\n" * 9, "larger than the limit"),
        ("MAX_UNPACKED_BYTES", zipped(big="x" * 100), "Unpacked"),
        ("MAX_ROWS", b"a,b\n" * 9, "limit of 5 filled rows"),
        ("MAX_ROWS", as_xlsx("a|b\n" * 9), "limit of 5 filled rows"),
        ("MAX_COLUMNS", b"a," * 9, "limit of 5 columns"),
        ("MAX_CELLS", b"a,b\n" * 4, "limit of 5 filled cells"),
    ],
    ids=["size", "unpacked", "text rows", "workbook rows", "columns", "cells"],
)
def test_limits_are_named(monkeypatch, limit, data, words):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=words):
        read_book(data)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"%PDF-1.7", "cannot be imported"),
        (b"<html><table>", "cannot be imported"),
        (zipped(**{"word/document.xml": ""}), "cannot be imported"),
        (as_xlsx("a|b")[:900], "damaged"),
        (b'{"a": 1}', "no Open PHA study"),
        (b'{"Nodes":\n[', "Line 2"),
        (
            ods(
                '<table:table-row table:number-rows-repeated="999999999">'
                "<table:table-cell><text:p>x</text:p></table:table-cell></table:table-row>"
            ),
            "filled rows",
        ),
    ],
    ids=["empty", "pdf", "html", "docx", "cut", "json", "broken json", "endless"],
)
def test_other_files_are_refused_with_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        read_book(data)
