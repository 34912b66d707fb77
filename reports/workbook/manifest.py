"""What a workbook knows of itself, so that it can be merged: a hidden sheet, and a hidden column of row ids."""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Iterable, Sequence
from typing import Any

from hazardlog.core.hashing import canonical
from reports.reading.cells import cell_text
from reports.workbook.cells import bare

SHEET = "hazardlog"
FORMAT = "hazardlog-workbook 1"
#: The hidden column's heading is this and the sheet's number in the manifest.
ID_HEADING = "hazardlog-id:"
MARK_LENGTH = 4
_PIECE, _MOST_BYTES = 8000, 2**24


def comparable(value: Any) -> str:
    """A cell as it reads after any spreadsheet program has saved it, to 15 digits and without invisible marks."""
    return cell_text(bare(value))


def mark_of(text: str, numeric: bool = False) -> str:
    """A short checksum of a derived cell. Results are not in the audit trail, so only this can tell of an edit."""
    if numeric:
        # An .ods file keeps 20 decimals of all but the tiniest numbers.
        number = float(text)
        text = f"{round(number, 20) if abs(number) > 1e-15 else number:.8e}"
    text = " ".join(text.split())
    return f"{zlib.crc32(text.encode(errors='replace')) & 0xFFFF:04x}"


def row_id(record_id: str, derived: Iterable[Any]) -> str:
    marks = (
        "0000" if value is None else mark_of(comparable(value), isinstance(value, int | float))
        for value in map(bare, derived)
    )
    return f"{record_id}/{''.join(marks)}"


def packed(manifest: dict[str, Any]) -> list[str]:
    """Compressed, so that a search and replace over the whole workbook leaves it alone."""
    text = base64.b64encode(zlib.compress(canonical(manifest).encode())).decode()
    return [f"#{text[start : start + _PIECE]}" for start in range(0, len(text), _PIECE)]


def unpacked(pieces: Sequence[str]) -> Any:
    """Raises `ValueError` or `zlib.error` if it is damaged."""
    data = base64.b64decode("".join(piece[1:] for piece in pieces), validate=True)
    return json.loads(zlib.decompressobj().decompress(data, _MOST_BYTES))
