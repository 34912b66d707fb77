"""Run one study by its kind."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from typing import Any

from fta.studies.reader import Fields, choice, text
from fta.studies.result import Result

Kinds = Mapping[str, Callable[[Fields], Result]]


def run(study: Any, kinds: Kinds) -> Result:
    """The study's result, headed by its kind, its name and the SHA-256 of the inputs that decide the figures."""
    fields = Fields(study)
    kind = fields.need("kind", choice(kinds))
    name = "" if study.get("name") == "" else fields.get("name", text, "")
    result = kinds[kind](fields)
    inputs = {key: value for key, value in study.items() if key not in ("name", "notes")}
    digest = hashlib.sha256(json.dumps(inputs, sort_keys=True).encode("ascii")).hexdigest()
    return {"kind": kind, "name": name, "inputs_hash": digest, **result}
