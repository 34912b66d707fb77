"""The handbook's tables, read once from `data/`."""

from __future__ import annotations

import tomllib
from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from fta.parts.mil217.wording import worded
from hazardlog.core.messages import Message

DATA = files("fta.parts.mil217") / "data"
# The handbook counts failures in a million hours; everything outside this package counts them in one.
HANDBOOK_HOURS = 1e6

CHECKS = {
    "compared": Message("Public transcriptions compared with each other"),
    "one-source": Message("Found in one transcription only"),
    "disputed": Message("Transcriptions disagree"),
    "own": Message("Not a handbook figure"),
    "printed-N2": Message("Transcribed from the row printed in Notice 2"),
    "printed-N1-unchanged": Message("Printed in Notice 1, for a model that Notice 2 left alone"),
    "derived": Message("Computed from the part-stress model; may differ from the printed row by a tenth"),
}


@dataclass(frozen=True)
class Table:
    """Named rows, and constants reached as `table["name"]`. `checked` is a key of `CHECKS`."""

    section: str
    checked: str
    rows: Mapping[str, Mapping[str, Any]]
    constants: Mapping[str, Any]

    def __getitem__(self, name: str) -> Any:
        return self.constants[name]


def _worded_rows(rows: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    return {key: row | {"label": worded(row["label"])} if "label" in row else row for key, row in rows.items()}


@cache
def tables() -> dict[str, Table]:
    return {
        name: Table(worded(entry.pop("section")), entry.pop("checked"), _worded_rows(entry.pop("rows", {})), entry)
        for file in DATA.iterdir()
        if file.name.endswith(".toml")
        for name, entry in tomllib.loads(file.read_text(encoding="utf-8")).items()
    }


def table(name: str) -> Table:
    return tables()[name]


def banded(bands: Table | Mapping[str, Any], value: float) -> float:
    """The entry of `values` for the first of `limits` that `value` does not exceed."""
    return bands["values"][bisect_left(bands["limits"], value)]
