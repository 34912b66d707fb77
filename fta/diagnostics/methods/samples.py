"""Read the samples of a CSV trace."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from fta.diagnostics.methods.rules import HEARTBEAT_BITS, MICROSECONDS_PER_MS, STATUS_BITS, Check
from fta.studies.reader import listed, shown
from hazardlog.core import units
from hazardlog.core.messages import InputError, Message
from hazardlog.core.tabular import Row, read_delimited

MAX_BYTES = 20_000_000
MAX_SAMPLES = 200_000

_CHECKS = {
    # A spreadsheet drops the leading zero of 00 and 01; 2 and 3 are the same two bits in decimal.
    spelling: check
    for check in Check
    for spelling in (f"{check:02b}", f"{check:b}", f"0b{check:02b}", str(check.value), check.name.lower())
}


def _time(text: str) -> int:
    # Most cells of a long trace are plain digits, which need none of the general reader's work.
    value = int(text) if len(text) < 16 and text.isdecimal() else units.parse_number(text.removesuffix("ms"))
    if abs(value) > 1e15:
        raise InputError(Message("“{text}” is too large or too small to calculate with.", text=text))
    return round(value * MICROSECONDS_PER_MS)


def _check(text: str) -> Check:
    check = _CHECKS.get(text.lower().removesuffix(".0"))
    if check is None:
        raise InputError(Message("“{text}” is not a check variable. Write 00, 01, 10 or 11.", text=shown(text)))
    return check


def _word(bits: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        text = text.removesuffix(".0")
        # Without a prefix, 0010 could be in any base, and a spreadsheet rounds a long decimal to 15 digits.
        if re.fullmatch(r"0x[0-9a-f]{1,16}|0b[01]{1,64}|0|[1-9][0-9]{0,14}", text.lower()) and int(text, 0) < 2**bits:
            return int(text, 0)
        message = Message(
            "“{text}” is not a word of {bits} bits. Write it like 0x1F, 0b11111 or 31 (at most 15 decimal digits).",
            text=shown(text),
            bits=bits,
        )
        raise InputError(message)

    return read


COLUMNS: dict[str, Callable[[str], Any]] = {
    "time_ms": _time,
    "signal": str,
    "receiver": str,
    "value": str,
    "age_ms": _time,
    "written_ms": _time,
    "check": _check,
    "status_word": _word(STATUS_BITS),
    "host_heartbeat": _word(HEARTBEAT_BITS),
    "board_heartbeat": _word(HEARTBEAT_BITS),
}


class Sample(NamedTuple):
    """`cells` has the row's values by column, without the empty ones. Times are microseconds."""

    line: int
    cells: dict[str, Any]

    def error(self, column: str, cause: str) -> InputError:
        return InputError(Message("Line {line}, column {column}: {cause}", line=self.line, column=column, cause=cause))


class Trace(NamedTuple):
    columns: list[str]
    samples: list[Sample]
    warnings: list[Message]


def _keys(row: Row) -> list[str]:
    """`Time (ms)` and `time_ms` are the same heading."""
    keys = ["_".join(re.findall(r"[^\W_]+", cell.casefold())) for cell in row.cells]
    return ["check" if key == "check_variable" else key for key in keys]


def read_trace(content: bytes) -> Trace:
    if len(content) > MAX_BYTES:
        raise InputError(Message("The file is larger than {limit} MB.", limit=MAX_BYTES // 1_000_000))
    table = read_delimited(content)
    start = next((i for i, row in enumerate(table.rows[:50]) if {"time_ms", "signal"} <= set(_keys(row))), None)
    if start is None:
        raise InputError(Message("No row has the headings time_ms and signal."))
    header, body = table.rows[start], table.rows[start + 1 :]
    keys = _keys(header)
    for key in COLUMNS:
        if keys.count(key) > 1:
            raise InputError(Message("Line {line} has the heading {heading} twice.", line=header.line, heading=key))
    if ("age_ms" in keys) == ("written_ms" in keys):
        raise InputError(Message("Line {line} needs one of the headings age_ms and written_ms.", line=header.line))
    if not 0 < len(body) <= MAX_SAMPLES:
        raise InputError(
            Message("The trace has {count} samples. It needs 1 to {limit}.", count=len(body), limit=MAX_SAMPLES)
        )
    warnings = list(table.warnings)
    if unknown := [shown(cell) for cell, key in zip(header.cells, keys, strict=True) if cell and key not in COLUMNS]:
        warnings.append(Message("These columns of the trace were not used: {columns}.", columns=listed(unknown)))
    samples = [_sample(row, keys) for row in body if row.cells != header.cells]
    return Trace([key for key in keys if key in COLUMNS], samples, warnings)


def _sample(row: Row, keys: list[str]) -> Sample:
    if len(row.cells) > len(keys):
        raise InputError(Message("Line {line} has more cells than there are headings.", line=row.line))
    sample = Sample(row.line, {})
    for key, cell in zip(keys, row.cells, strict=False):
        if cell and key in COLUMNS:
            try:
                sample.cells[key] = COLUMNS[key](cell)
            except InputError as error:
                raise sample.error(key, error.message) from None
    for key in ("time_ms", "signal"):
        if key not in sample.cells:
            raise sample.error(key, Message("The cell is empty."))
    return sample
