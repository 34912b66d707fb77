"""From a new project to a verdict and a workbook, with the standard library alone.

Set HAZARDLOG_TOKEN, then: python first_verdict.py http://127.0.0.1:8000 hazard-log.xlsx
"""

import json
import os
import sys
import time
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen

site, workbook = sys.argv[1:]
HEADERS = {"Authorization": f"Token {os.environ['HAZARDLOG_TOKEN']}", "Content-Type": "application/json"}


def call(method, path, **body):
    data = json.dumps(body).encode() if body else None
    try:
        with urlopen(Request(f"{site}/api/v1/{path}", data, HEADERS, method=method)) as answer:
            return json.load(answer) if answer.headers.get_content_type() == "application/json" else answer.read()
    except HTTPError as refusal:
        sys.exit(f"{method} {path}: {refusal.code} {refusal.read().decode()}")


def new(route, **values):
    return call("POST", f"{project}/{route}/", **values)


def report(hazard):
    # A large tree goes to the worker, and the verdict is out of date until that is done.
    while (hazard := call("GET", f"{project}/hazards/{hazard['id']}/"))["verdict"] == "out_of_date":
        time.sleep(1)
    print(f"{hazard['ref']}: {hazard['dangerous_failure_rate']:.2e} /h, {hazard['verdict']}")


project = "projects/" + call("POST", "projects/", name="Level crossing")["slug"]

# A part gives its rate to a basic event. Either event alone leaves the barrier up.
board = new("assemblies", name="Barrier controller")
relay = new("parts", assembly=board["id"], name="Relay", supplier_rate="900 FIT", supplier_source="Data sheet")
welded = new("basic-events", title="Relay welds", source=relay["id"])
shorted = new("basic-events", title="Cable shorts", rate=3e-7, data_source="Field records")
top = new("gates", title="Barrier stays up", type="or", inputs=[welded["id"], shorted["id"]])
tree = new("fault-trees", title="Barrier stays up", top=top["id"])
hazard = new("hazards", title="Crossing open to a train", sil=2, rate_source=tree["id"])
report(hazard)

# Ask what a better relay would do, then make the change.
better = {"version": relay["version"], "supplier_rate": "200 FIT", "reason": "Force-guided relay"}
for moved in call("PATCH", f"{project}/parts/{relay['id']}/?dry_run=true", **better)["hazards"]:
    print(f"{moved['ref']} would go from {moved['verdict_before']} to {moved['verdict_after']}")
call("PATCH", f"{project}/parts/{relay['id']}/", **better)
report(hazard)

Path(workbook).write_bytes(call("GET", f"{project}/export/workbook/"))
