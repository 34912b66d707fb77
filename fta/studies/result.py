"""The shape that every study's result has. See the package's docstring for the keys."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from hazardlog import __version__
from hazardlog.core.messages import Message
from hazardlog.core.units import format_scientific

Result = dict[str, Any]

PER_HOUR = "/h"
HOURS = "h"
MILLISECONDS = "ms"
FRACTION = "fraction"
PROBABILITY = "probability"

_PLAIN = {float, int, bool, str, type(None)}
_SYMBOL = re.compile(r"\[([^\[\]]+)\]")


class Heading(NamedTuple):
    """What a figure, a table's column or a plot's axis holds."""

    key: str
    label: str
    unit: str = ""


TIME = Heading("time", Message("Time"), HOURS)
RELIABILITY = Heading("reliability", Message("Reliability"), PROBABILITY)
UNRELIABILITY = Heading("unreliability", Message("Probability of failure"), PROBABILITY)
MTTF = Heading("mttf", Message("Mean time to failure"), HOURS)


def format_value(value: Any, unit: str = "") -> str:
    """A result's value as people read it. A probability close to 1 keeps the digits that tell it from 1."""
    if value is None:
        return "–"
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    if not isinstance(value, float):
        return str(value)
    if unit == FRACTION:
        return format_value(value * 100) + " %"
    if value and not 1e-3 <= abs(value) < 1e12:
        return re.sub(r"\.?0*e", "e", format_scientific(value, 6))
    if abs(value) >= 1e5:
        return f"{value:.0f}"
    whole = 10 ** math.ceil(math.log10(value)) if value > 0 else 0
    nines = int(-math.log10(1 - value / whole)) if whole in (1, 100) and value < whole else 0
    return f"{value:.{max(6, min(nines + 3, 15))}g}"


def suffix(unit: str) -> str:
    """What is written after a value. A fraction brings its own per cent sign."""
    return "" if unit in (FRACTION, PROBABILITY) else unit


def settled(value: float) -> float:
    """Drop rounding noise, so that 1e-6 × (1 − 0.9) is 1e-7 and does not slip under that limit."""
    return float(f"{value:.11e}")


def _finite(value: Any) -> Any:
    """JSON has no infinity; a value that does not exist is null."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def _substituted(symbol: re.Match[str], value: float) -> str:
    written = format_value(value)
    raised = symbol.string.startswith(("²", "³", "^", "**"), symbol.end())
    return f"({written})" if value < 0 or (raised and "e" in written) else written


def series(label: str, x: Sequence[float], y: Sequence[float | None]) -> dict[str, Any]:
    return {"label": label, "x": x, "y": y}


class Report:
    """Collects a study's figures, working, tables, plots and warnings, and makes the result of them."""

    def __init__(self, method: Message, *, exact: bool) -> None:
        self._result: Result = {"method": method, "exact": exact, "version": __version__}
        self._parts: dict[str, list[Any]] = {key: [] for key in ("figures", "working", "tables", "plots", "warnings")}

    def put(self, key: str, value: Any) -> None:
        self._result[key] = value

    def figure(self, heading: Heading, value: Any) -> None:
        """A headline number. Scripts find it under its own key too."""
        self.put(heading.key, _finite(value))
        self._parts["figures"].append({**heading._asdict(), "value": _finite(value)})

    def step(
        self, symbol: str, formula: str, values: Mapping[str, float], source: Message, unit: str = "", part: str = ""
    ) -> None:
        """A line of working. `formula` has its symbols in square brackets; `values` holds them and `symbol`."""
        self._parts["working"].append(
            {
                "part": part,
                "symbol": symbol,
                "formula": _SYMBOL.sub(lambda match: match[1], formula),
                "substituted": _SYMBOL.sub(lambda match: _substituted(match, values[match[1]]), formula),
                "value": _finite(values[symbol]),
                "unit": unit,
                "source": source,
            }
        )

    def columns(self, key: str, title: Message, columns: Iterable[tuple[Heading, list[Any]]]) -> None:
        """A table from whole columns of finite values, so that a large sweep needs no work per row."""
        described = [{**heading._asdict(), "values": values} for heading, values in columns]
        self._parts["tables"].append({"key": key, "title": title, "columns": described})

    def table(self, key: str, title: Message, headings: Sequence[Heading], body: Sequence[Sequence[Any]]) -> None:
        self.columns(key, title, [(heading, [_finite(row[i]) for row in body]) for i, heading in enumerate(headings)])

    def plot(
        self,
        key: str,
        title: Message,
        axes: tuple[Heading, Heading],
        lines: list[dict[str, Any]],
        *,
        log_x: bool = False,
        log_y: bool = False,
        bands: Sequence[Mapping[str, Any]] = (),
    ) -> None:
        x, y = {**axes[0]._asdict(), "log": log_x}, {**axes[1]._asdict(), "log": log_y}
        self._parts["plots"].append({"key": key, "title": title, "x": x, "y": y, "series": lines, "bands": list(bands)})

    def warn(self, message: Message, part: str = "") -> None:
        self._parts["warnings"].append(Message("{part}: {warning}", part=part, warning=message) if part else message)

    def finish(
        self,
        *,
        rate: float | Message,
        probability: float | Message,
        basis: Message | None = None,
        peak_rate: float | None = None,
        mission_time: float | None = None,
        falling: bool = False,
    ) -> Result:
        """The result. `rate` and `probability` are what the live chain may use, or the cause why it may not."""
        chain: dict[str, Any] = {}
        for key, value in (("mean_rate", rate), ("mean_probability", probability)):
            chain[key] = None if isinstance(value, Message) else settled(value)
            chain[f"{key}_cause"] = value if isinstance(value, Message) else None
        chain["peak_rate"] = None if peak_rate is None else settled(peak_rate)
        chain["falling"] = falling
        self._parts["warnings"] = list(dict.fromkeys(self._parts["warnings"]))
        return {**self._result, **self._parts, "chain": {**chain, "mission_time": mission_time, "basis": basis}}


def rows(result: Result, key: str) -> list[dict[str, Any]]:
    """The rows of the result's table `key`, each as a dictionary by column key."""
    columns = {table["key"]: table["columns"] for table in result["tables"]}[key]
    keys = [column["key"] for column in columns]
    return [dict(zip(keys, row, strict=True)) for row in zip(*(column["values"] for column in columns), strict=True)]


def with_messages(value: Any, convert: Callable[[Message], Any]) -> Any:
    """A result with each of its messages converted."""
    if isinstance(value, Message):
        return convert(value)
    if isinstance(value, dict):
        return {key: with_messages(item, convert) for key, item in value.items()}
    # A sweep's columns are long and hold only numbers, which one pass in C can tell.
    if isinstance(value, list) and not _PLAIN.issuperset(map(type, value)):
        return [with_messages(item, convert) for item in value]
    return value


def to_stored(value: Any) -> Any:
    """A result as JSON in which each message keeps its template, so that it can be translated later."""
    return with_messages(value, lambda message: {"$message": message.to_json()})


def from_stored(value: Any) -> Any:
    """The reverse of `to_stored`."""
    if isinstance(value, dict):
        if "$message" in value:
            return Message.from_json(value["$message"])
        return {key: from_stored(item) for key, item in value.items()}
    return [from_stored(item) for item in value] if isinstance(value, list) else value
