"""Inputs and short cuts for the tests of stored studies."""

import json
from pathlib import Path

from fta.parts.models import Assembly, FailureMode, Part
from fta.studies.models import Study, StudyResult

API = "/api/v1/projects/line/reliability-studies/"
PAGES = "/p/line/reliability-studies/"
# For 1oo1, PFH = λD (1 - DC).
SINGLE = {"architecture": "1oo1", "lambda_d": 1e-6, "dc": 0.99, "proof_test_interval": 8760, "mttr": 8}
EVERY_KIND = json.loads(Path(__file__).with_name("studies.json").read_text(encoding="utf-8"))
for _study in EVERY_KIND:
    _study.pop("trace", None)
LINK = EVERY_KIND[-1]


def values_of(study):
    inputs = {key: value for key, value in study.items() if key not in ("kind", "name")}
    return {"type": study["kind"], "name": study["name"], "inputs": inputs}


def voting(make, **inputs):
    return make(Study, type="iec61508", name="Logic", inputs=SINGLE | inputs)


def part(make, rate=2e-6, dangerous=None, coverage=None):
    """With `dangerous`, that share of its failures is dangerous and the rest safe."""
    rated = {} if rate is None else {"supplier_rate": rate, "supplier_source": "Data sheet"}
    made = make(Part, name="Board", assembly=make(Assembly, name="Rack", mttr=4), **rated)
    if dangerous:
        make(FailureMode, part=made, title="Stuck on", share=dangerous, classification="dangerous", coverage=coverage)
        make(FailureMode, part=made, title="Stuck off", share=1 - dangerous, classification="safe")
    return made


def result_of(study):
    return StudyResult.objects.get(study=study).result
