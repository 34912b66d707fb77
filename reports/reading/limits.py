"""How much one import takes."""

from __future__ import annotations

import io
import zipfile

from hazardlog.core.messages import InputError, Message

MEGABYTE = 2**20
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 200 * MEGABYTE
MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_CELLS = 2_000_000
ZIP = b"PK\x03\x04"


def damaged() -> InputError:
    return InputError(Message("The workbook is damaged or incomplete. Open it and save it again."), "file")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        problem = Message("The file is larger than the limit of {limit} MB. Split it.", limit=MAX_BYTES // MEGABYTE)
        raise InputError(problem, "file")


def check_file(data: bytes) -> None:
    """The limits that are known without unpacking. `zipfile` never unpacks more than a member declares."""
    check_size(len(data))
    if not data:
        raise InputError(Message("The file is empty."), "file")
    if data.startswith(ZIP):
        try:
            members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise damaged() from error
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            limit = MAX_UNPACKED_BYTES // MEGABYTE
            problem = Message("Unpacked, the file is larger than the limit of {limit} MB. Split it.", limit=limit)
            raise InputError(problem, "file")


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        problem = Message("The file has more than the limit of {limit} filled rows. Split it.", limit=f"{MAX_ROWS:,}")
        raise InputError(problem, "file")


def check_columns(columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise InputError(Message("A sheet has more than the limit of {limit} columns.", limit=MAX_COLUMNS), "file")


class Tally:
    """Counts what a reader has taken, and stops it at a limit."""

    def __init__(self) -> None:
        self.rows = self.cells = 0

    def add(self, cells: dict[int, str], times: int = 1) -> None:
        self.rows += times
        self.cells += times * len(cells)
        check_rows(self.rows)
        check_columns(max(cells, default=0) + 1)
        if self.cells > MAX_CELLS:
            limit = f"{MAX_CELLS:,}"
            raise InputError(Message("The file has more than the limit of {limit} filled cells.", limit=limit), "file")
