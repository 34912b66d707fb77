"""Read a workbook that Hazardlog exported. Only the sheets of records are opened; the audit trail may be long."""

from __future__ import annotations

import io
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import islice
from typing import Any

from django.conf import settings
from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse
from rest_framework import serializers

from hazardlog.core.messages import InputError, Message
from reports.imports.plans import Source
from reports.reading import limits
from reports.reading.cells import Broken, Row, cell_text, fold
from reports.reading.xlsx import LAST_ROW
from reports.workbook import long_texts, manifest
from reports.workbook.cells import unescape
from reports.workbook.registers import MAKERS, PARENTS

Rows = Callable[[], Iterable[Row]]
_HEADER_WITHIN = 30


@dataclass
class Tab:
    """A sheet of records: what the manifest says of it, and what is in it now."""

    name: str
    described: dict[str, Any]
    header: Row
    rows: list[Row]


@dataclass
class Returned:
    manifest: dict[str, Any]
    tabs: list[Tab] = field(default_factory=list)
    #: The rest of each long text, by its number.
    rests: dict[str, str] = field(default_factory=dict)
    #: Sheets that the export did not have.
    strangers: list[str] = field(default_factory=list)


class _State(serializers.DictField):
    def to_internal_value(self, data: Any) -> Any:
        state = super().to_internal_value(data)
        return state | {"id": str(serializers.UUIDField().run_validation(state.get("id")))}


class _Described(serializers.Serializer):
    key = serializers.ChoiceField(list(MAKERS))
    name = serializers.CharField()
    rows = serializers.IntegerField()
    of = _State(allow_null=True)
    columns = serializers.DictField(child=serializers.CharField())
    derived = serializers.ListField(child=serializers.CharField())

    def validate(self, attrs: Any) -> Any:
        if (attrs["key"] in PARENTS) != bool(attrs["of"]):
            raise serializers.ValidationError("of")
        return attrs


class _Manifest(serializers.Serializer):
    """The file comes from outside, so nothing in it is taken on trust."""

    project = serializers.UUIDField()
    name = serializers.CharField()
    length = serializers.IntegerField(min_value=1, max_value=2**53)
    head = serializers.CharField()
    made_at = serializers.DateTimeField()
    baseline = serializers.CharField(allow_blank=True)
    language = serializers.ChoiceField(settings.LANGUAGES)
    reference = serializers.CharField()
    names = serializers.ListField(child=serializers.CharField())
    sheets = _Described(many=True)
    matrix = _State()
    extras = serializers.ListField(child=_State())
    elements = serializers.ListField(child=_State())
    guide_words = serializers.ListField(child=_State())


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """openpyxl's own takes `x005F_` out of a text, after which its escapes cannot be told from its words."""
        if part := self.package.find(SHARED_STRINGS):
            with self.archive.open(part.PartName[1:]) as file:
                for _event, node in iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)  # type: ignore[union-attr]
                        node.clear()


def _opened(data: bytes, data_only: bool) -> Any:
    reader = _Reader(io.BytesIO(data), read_only=True, data_only=data_only, keep_links=False)
    reader.read()
    return reader.wb


def _text(cell: Any) -> str:
    if cell.data_type == "e":
        return Broken(cell.value)
    return cell_text(unescape(cell.value) if isinstance(cell.value, str) else cell.value)


def _stored(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()
    return islice(sheet.iter_rows(), LAST_ROW)


def _rows(sheet: Any, results: Callable[[], Any]) -> Iterator[Row]:
    """A formula stands for its result. The results are a second pass, which is made only if there is a formula."""
    calculated = None
    for number, stored in enumerate(_stored(sheet), 1):
        cells = {index: text for index, cell in enumerate(stored) if cell.value is not None and (text := _text(cell))}
        if formulas := [index for index in cells if stored[index].data_type == "f"]:
            calculated = calculated or enumerate(_stored(results()[sheet.title]), 1)
            found = next(row for at, row in calculated if at == number)
            for index in formulas:
                never_calculated = found[index].value is None and found[index].data_type == "n"
                cells[index] = Broken(cells[index]) if never_calculated else _text(found[index])
        if cells:
            yield Row(number, cells)


def _is_exported_xlsx(data: bytes) -> bool:
    if not data.startswith(limits.ZIP):
        return False
    archive = zipfile.ZipFile(io.BytesIO(data))
    return "xl/workbook.xml" in archive.namelist() and b'name="%b"' % manifest.SHEET.encode() in archive.read(
        "xl/workbook.xml"
    )


def read(source: Source) -> Returned | None:
    """None for any other file."""
    try:
        if _is_exported_xlsx(source.data):
            with warnings.catch_warnings():
                # openpyxl warns of what it would drop on saving; nothing is saved here.
                warnings.simplefilter("ignore", UserWarning)
                results = cache(partial(_opened, source.data, True))
                return _returned({s.title: partial(_rows, s, results) for s in _opened(source.data, False).worksheets})
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Zip, XML and openpyxl each fail in many ways.
        raise limits.damaged() from error
    return _returned({sheet.name: partial(iter, sheet.rows) for sheet in source.book.sheets})


def _manifest(sheets: dict[str, Rows]) -> dict[str, Any] | None:
    for rows in sheets.values():
        first = list(next(iter(rows()), Row(0, {})).cells.values())
        if first and first[0].startswith(manifest.FORMAT.rpartition(" ")[0] + " "):
            if first[0] != manifest.FORMAT:
                raise InputError(Message("A later version of Hazardlog exported this workbook. Upgrade first."), "file")
            try:
                found = _Manifest(data=manifest.unpacked(first[1:]))
            except (ValueError, RecursionError, zlib.error):
                return None
            return dict(found.validated_data) if found.is_valid() else None
    return None


def _marker(row: Row) -> str:
    """In any letter case, since people restyle a whole row of headings, the hidden one with it."""
    texts = map(str.lower, row.cells.values())
    return next((text for text in texts if text.startswith(manifest.ID_HEADING) or text == long_texts.MARKER), "")


def _returned(sheets: dict[str, Rows]) -> Returned | None:
    tops = {name: list(islice(rows(), _HEADER_WITHIN)) for name, rows in sheets.items()}
    headers = {name: next(filter(_marker, top), None) for name, top in tops.items()}
    about = _manifest(sheets)
    if about is None:
        if any(headers.values()):
            problem = Message(
                "This comes from an exported workbook, but its hidden sheet “hazardlog” is missing or damaged, so "
                "edits cannot be told from what was exported. Copy the rows into the original workbook and import that."
            )
            raise InputError(problem, "file")
        return None
    found, tally = Returned(about), limits.Tally()
    by_marker = {f"{manifest.ID_HEADING}{number}": each for number, each in enumerate(about["sheets"])}
    by_name = {each["name"]: each for each in about["sheets"]}
    for name, header in headers.items():
        described = by_marker.get(_marker(header)) if header else by_name.get(name)
        if described and not header:
            header = next(
                (row for row in tops[name] if fold(about["reference"]) in map(fold, row.cells.values())), None
            )
        if header is None:
            if tops[name] and (described or name not in about["names"]):
                found.strangers.append(name)
            continue
        rows = []
        for row in sheets[name]():
            if row.number > header.number:
                tally.add(row.cells)
                rows.append(row)
        if described:
            found.tabs.append(Tab(name, described, header, rows))
        elif _marker(header) == long_texts.MARKER:
            found.rests = _rests(header, rows)
        else:
            found.strangers.append(name)
    return found


def _rests(header: Row, rows: list[Row]) -> dict[str, str]:
    """A text that has lost a piece has no rest, so that it is reported and not cut."""
    at = next(index for index, text in header.cells.items() if text.lower() == long_texts.MARKER)
    pieces: dict[str, dict[str, str]] = {}
    for row in rows:
        pieces.setdefault(row.cells.get(at - 1, ""), {})[row.cells.get(at, "")] = row.cells.get(at + 2, "")
    rests = {}
    for number, found in pieces.items():
        order = [f"{part}/{len(found)}" for part in range(1, len(found) + 1)]
        if set(order) == set(found):
            rests[number] = "".join(found[part] for part in order)
    return rests
