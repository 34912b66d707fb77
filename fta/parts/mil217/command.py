"""`hazardlog predict`: the failure rate of a parts list. Needs no database."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TextIO

from fta.parts.mil217 import report
from fta.parts.mil217.environments import ENVIRONMENTS, find_environment
from fta.parts.mil217.parts_list import choose_sheet, predict_list
from fta.parts.mil217.sheets import read_sheets
from fta.parts.mil217.stress.thermal import AMBIENT
from hazardlog.core.messages import InputError, Message

BAD_INPUT = 2


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="hazardlog predict",
        description="Predict the failure rate of a parts list by MIL-HDBK-217F Notice 2. Rates are per hour.",
        epilog="Parts count takes the columns reference, part_type, quantity and quality. "
        "Part stress takes family in place of part_type, and a column for each input.",
    )
    subject = parser.add_mutually_exclusive_group(required=True)
    subject.add_argument("file", nargs="?", metavar="FILE", help="a parts list as CSV or .xlsx")
    subject.add_argument("--list", action="store_true", help="list the part types, families and their inputs")
    parser.add_argument("--environment", default="GF", help=f"one of {', '.join(ENVIRONMENTS)} (default: GF)")
    parser.add_argument("--ambient", metavar="CELSIUS", help="the ambient temperature, for part stress")
    parser.add_argument("--sheet", help="the sheet to read, where a workbook has several parts lists")
    parser.add_argument("--encoding", help="the encoding of a text file, such as cp949 (default: detected)")
    parser.add_argument("--working", action="store_true", help="show each part's formula and factors")
    parser.add_argument("--json", action="store_true", help="print the prediction as one JSON value")
    return parser


def main(argv: Sequence[str]) -> int:
    """Run with the arguments after `predict`, and give the exit status."""
    parser = _parser()
    try:
        options = parser.parse_args(argv)
        if options.list and options.json:
            parser.error("--list has no JSON form")
    except SystemExit as stop:
        return BAD_INPUT if stop.code else 0
    try:
        _write(report.catalogue() if options.list else _predict(options), sys.stdout)
    except InputError as error:
        _write([f"{options.file}: {error}"], sys.stderr)
        return BAD_INPUT
    return 0


def _predict(options: argparse.Namespace) -> Iterable[str]:
    environment = find_environment(options.environment)
    ambient = None if options.ambient is None else float(AMBIENT.read(options.ambient))
    try:
        data = Path(options.file).read_bytes()
    except OSError as error:
        raise InputError(Message("The file cannot be read: {cause}.", cause=error.strerror)) from None
    sheet = choose_sheet(read_sheets(data, options.encoding), options.sheet)
    try:
        parts = predict_list(sheet, environment, ambient)
    except InputError as error:
        if not sheet.name:
            raise
        raise InputError(Message("Sheet “{name}”: {problem}", name=sheet.name, problem=error.message)) from None
    if options.json:
        return [json.dumps(report.as_json(parts, environment, ambient), allow_nan=False)]
    return report.as_text(parts, environment, options.working)


def _write(lines: Iterable[str], stream: TextIO) -> None:
    # A Windows pipe has a legacy code page, which lacks π and perhaps the user's own letters.
    encoding = stream.encoding or "utf-8"
    stream.write("".join(f"{line}\n" for line in lines).encode(encoding, "backslashreplace").decode(encoding))
