"""What `hazardlog predict` prints."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from fta.parts.mil217.inputs import Input
from fta.parts.mil217.parts_count import part_types
from fta.parts.mil217.parts_list import PartLine, PartsList
from fta.parts.mil217.stress import FAMILIES
from fta.parts.mil217.tables import CHECKS
from hazardlog import __version__
from hazardlog.core.messages import Message
from hazardlog.core.units import format_scientific

STANDARD = "MIL-HDBK-217F Notice 2"


def as_json(parts: PartsList, environment: str, ambient: float | None) -> dict[str, Any]:
    return {
        "standard": STANDARD,
        "version": __version__,
        "environment": environment,
        "ambient": ambient,
        "total_rate": parts.total_rate,
        "mtbf": 1 / parts.total_rate if parts.total_rate else None,
        "parts": [
            {
                "reference": line.reference,
                "quantity": line.quantity,
                "rate": line.rate,
                "factors": line.prediction.factor_values,
                "working": line.prediction.to_json(plain=True),
            }
            for line in parts.lines
        ],
        "warnings": _warnings(parts),
    }


def as_text(parts: PartsList, environment: str, show_working: bool) -> Iterator[str]:
    total = parts.total_rate
    yield Message("{standard}, environment {environment}", standard=STANDARD, environment=environment)
    yield ""
    headings = (
        Message("Reference"),
        Message("Part"),
        Message("Quantity"),
        Message("Rate /h"),
        Message("Share"),
        Message("Basis"),
    )
    rows = [
        (
            line.reference,
            line.prediction.model or line.prediction.method,
            str(line.quantity),
            format_scientific(line.rate),
            f"{line.rate / total:.1%}" if total else "",
            line.prediction.basis or line.prediction.method.replace("_", " "),
        )
        for line in parts.lines
    ]
    yield from _aligned([headings, *rows])
    yield ""
    yield Message("Total rate: {rate} per hour ({fit} FIT)", rate=format_scientific(total), fit=f"{total * 1e9:.6g}")
    if total:
        yield Message("MTBF: {hours} h", hours=f"{1 / total:.6g}")
    if any(line.prediction.basis == "derived" for line in parts.lines):
        yield f"derived: {CHECKS['derived']}."
    for line in parts.lines:
        if show_working:
            yield from _working(line)
        elif defaults := _defaults(line):
            yield f"{_name(line)}: {defaults}"
    for warning in _warnings(parts):
        yield Message("Warning: {warning}", warning=warning)


def catalogue() -> Iterator[str]:
    """Every part type with its qualities, and every family with its inputs."""
    yield Message("Parts count: part_type, description, qualities")
    yield from _aligned([(part.key, part.label, part.by_name["quality"].listed) for part in part_types().values()])
    for family in FAMILIES.values():
        yield ""
        yield Message(
            "Part stress: family {key} ({label}, section {section})",
            key=family.key,
            label=family.label,
            section=family.section,
        )
        yield from _aligned([("", item.name, item.unit, _terms(item)) for item in family.inputs])


def _terms(item: Input) -> str:
    terms = [item.label, item.listed]
    if item.only_for:
        terms.append(Message("only for {name} = {keys}", name=item.only_for[0], keys=", ".join(item.only_for[1])))
    if item.default is not None:
        terms.append(Message("default {value}", value=item.default))
    elif item.required:
        terms.append(Message("required"))
    return "; ".join(filter(None, terms))


def _name(line: PartLine) -> str:
    return " ".join(line.reference.split()) or Message("Row {row}", row=line.row)


def _warnings(parts: PartsList) -> list[str]:
    return [*parts.warnings, *(f"{_name(line)}: {text}" for line in parts.lines for text in line.prediction.warnings)]


def _defaults(line: PartLine) -> str:
    prediction = line.prediction
    used = ", ".join(f"{name} = {prediction.inputs[name]}" for name in prediction.defaults)
    return used and Message("Defaults used: {inputs}", inputs=used)


def _working(line: PartLine) -> Iterator[str]:
    yield ""
    yield f"{_name(line)}: {line.prediction.formula} → {format_scientific(line.prediction.rate)} /h × {line.quantity}"
    yield from _aligned(
        [
            (
                "",
                factor.symbol,
                f"{factor.value:.5g} {factor.unit}",
                factor.name,
                factor.section,
                factor.checked,
                factor.how,
            )
            for factor in line.prediction.factors
        ]
    )
    if defaults := _defaults(line):
        yield f"  {defaults}"


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    cells = [[" ".join(cell.split()) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "  ".join(cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)).rstrip()
