"""Hooks for `fuzz_api.py`. They run in Schemathesis's own environment, and take it past the 404s.

A random id names nothing, so the rules behind it would never be reached. The address gets a real id always, and an id
or version in the query or body mostly.
"""

from __future__ import annotations

import json
import os
import random
import re
from pathlib import Path
from typing import Any

import schemathesis

KNOWN = json.loads(Path(os.environ["FUZZ_RECORDS"]).read_text(encoding="utf-8"))
UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", re.IGNORECASE)
chance = random.Random(1)


def _made_real(value: Any, route: str, name: str = "") -> Any:
    if isinstance(value, dict):
        return {key: _made_real(item, route, key) for key, item in value.items()}
    if isinstance(value, list):
        return [_made_real(item, route, name) for item in value]
    if isinstance(value, str) and UUID.fullmatch(value) and chance.random() < 0.9:
        pointer = KNOWN["pointers"].get(route, {}).get(name)
        return pointer if pointer and chance.random() < 0.8 else chance.choice(KNOWN["ids"])
    if name == "version" and isinstance(value, int) and chance.random() < 0.9:
        return 1
    return value


@schemathesis.hook
def before_call(context: Any, case: Any, kwargs: Any) -> None:
    address = re.match(r"/api/v1/projects/\{slug\}/([^/]*)", case.operation.path)
    if address is None:
        # The ids up to 4 are the example accounts and their tokens. Losing those would end the run.
        if str((case.path_parameters or {}).get("id")).isdigit():
            case.path_parameters["id"] = int(case.path_parameters["id"]) + 5
        return
    route = address[1]
    real = {"slug": KNOWN["slug"], "id": KNOWN["addresses"].get(case.operation.path), **KNOWN["others"]}
    case.path_parameters = {name: real.get(name) or value for name, value in (case.path_parameters or {}).items()}
    case.query, case.body = _made_real(case.query, route), _made_real(case.body, route)
    # A hundred random fields are never all valid. So most bodies are a few of them, laid over a valid one.
    valid = KNOWN["bodies"].get(case.operation.label)
    if (
        valid is not None
        and isinstance(case.body, dict)
        and case.media_type == "application/json"
        and chance.random() < 0.8
    ):
        case.body = valid | dict(chance.sample(list(case.body.items()), min(len(case.body), chance.randint(1, 2))))


@schemathesis.hook
def after_call(context: Any, case: Any, response: Any) -> None:
    line = {"operation": case.operation.label, "status": str(response.status_code)}
    if response.status_code >= 500:
        line |= {"address": response.request.url, "body": repr(response.request.body)[:2000]}
    with open(os.environ["FUZZ_REQUESTS"], "a", encoding="utf-8") as file:
        file.write(json.dumps(line) + "\n")
