"""`hazardlog calculate FILE [--json]`: rerun redundancy and diagnostics studies from their JSON."""

from __future__ import annotations

import argparse
import io
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from fta.studies.reader import shown
from fta.studies.result import Result, format_value, suffix
from fta.studies.running import run
from hazardlog.core.messages import InputError, Message

MAX_BYTES = 50_000_000
ROWS_SHOWN = 60


def calculate(study: Any) -> Result:
    """The result of one study of any kind. Raises `InputError`."""
    # Imported here so that `--help` and an unreadable file do not wait for numpy.
    from fta.diagnostics.methods import KINDS as DIAGNOSTICS
    from fta.redundancy.methods import KINDS as REDUNDANCY

    return run(study, {**REDUNDANCY, **DIAGNOSTICS})


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for key, value in pairs:
        if key in data:
            raise InputError(Message("The key “{key}” is given twice in one object.", key=shown(key)))
        data[key] = value
    return data


def read_studies(content: bytes) -> list[Any]:
    """The studies in a JSON file in UTF-8, UTF-16 or UTF-32. One study alone stands for a list of one."""
    if len(content) > MAX_BYTES:
        raise InputError(Message("The file is larger than {limit} MB.", limit=MAX_BYTES // 1_000_000))
    try:
        data = json.loads(content, object_pairs_hook=_without_repeats)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        place = {"line": error.lineno, "column": error.colno, "cause": error.msg}
        raise InputError(Message("Line {line}, column {column} is not valid JSON: {cause}.", **place)) from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(Message("Line {line} is not UTF-8 text. Save the file as UTF-8.", line=line)) from None
    except (RecursionError, ValueError):
        raise InputError(Message("The JSON is nested too deeply, or holds a number that is too long.")) from None
    return data if isinstance(data, list) else [data]


def _with_unit(item: dict[str, Any]) -> str:
    unit = "" if item["value"] is None else suffix(item["unit"])
    return f"{format_value(item['value'], item['unit'])} {unit}".rstrip()


def _table_lines(table: dict[str, Any]) -> Iterator[str]:
    columns = [
        [f"{column['label']} ({column['unit']})" if suffix(column["unit"]) else column["label"]]
        + [format_value(value, column["unit"]) for value in column["values"][:ROWS_SHOWN]]
        for column in table["columns"]
    ]
    widths = [max(map(len, cells)) for cells in columns]
    yield f"\n  {table['title']}"
    for row in zip(*columns, strict=True):
        yield "    " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
    if (more := len(table["columns"][0]["values"]) - ROWS_SHOWN) > 0:
        yield "    " + Message("{count} more rows: use --json to see them all.", count=more)


def _lines(number: int, result: Result) -> Iterator[str]:
    yield f"{number}. {result['name'] or result['kind']}\n  {result['method']}\n"
    for figure in result["figures"]:
        yield f"  {figure['label']}: {_with_unit(figure)}"
    for warning in result["warnings"]:
        yield "  " + Message("Warning: {warning}", warning=warning)
    if result["working"]:
        yield "\n  " + Message("Working")
    for step in result["working"]:
        part = f"{step['part']}: " if step["part"] else ""
        yield f"    {part}{step['symbol']} = {step['formula']} = {step['substituted']} = {_with_unit(step)}"
    for table in result["tables"]:
        yield from _table_lines(table)
    yield ""


def _refuse(*parts: str) -> int:
    print(": ".join(part for part in parts if part), file=sys.stderr)
    return 2


def main(argv: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="hazardlog calculate", description="Rerun redundancy and diagnostics studies from a JSON file."
    )
    parser.add_argument("file", metavar="FILE", type=Path, help="a JSON list of studies")
    parser.add_argument("--json", action="store_true", help="print the list of results as one JSON value")
    options = parser.parse_args(argv)
    try:
        with options.file.open("rb") as file:
            studies = read_studies(file.read(MAX_BYTES + 1))
    except OSError as error:
        return _refuse(str(options.file), Message("The file cannot be read: {cause}.", cause=error.strerror))
    except InputError as error:
        return _refuse(str(options.file), error.message)
    results = []
    for number, study in enumerate(studies, 1):
        try:
            results.append(calculate(study))
        except InputError as error:
            return _refuse(str(options.file), Message("study {number}", number=number), error.field, error.message)
    if options.json:
        print(json.dumps(results, allow_nan=False))
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A Windows code page has no λ or β.
        sys.stdout.reconfigure(errors="backslashreplace")
    for number, result in enumerate(results, 1):
        print("\n".join(_lines(number, result)))
    return 0
