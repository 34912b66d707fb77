"""The project that `tools/fuzz_api.py` works on, and what its hooks need to know about it."""

import json
from pathlib import Path

from hazardlog.core.models import User
from tests.access import samples
from tests.access.pointers import pointers_of, twin_of
from tests.access.routes import API, kinds, routes
from tests.access.world import build


def prepare(file):
    ids = build("fuzz", "Fuzz", {user.username: user for user in User.objects.all()})
    known = {"slug": "fuzz", "ids": [pk for pk in ids.values() if len(pk) == 36], "addresses": {}, "bodies": {}}
    known["pointers"] = {kind: {k: ids[name] for k, name in pointers_of(kind, ids).items()} for kind in kinds()}
    known["others"] = {"hash": ids["hash"], "kind": "hazards", "key": "faults"}
    for route in routes(API):
        path = str(route).replace("{pk}", "{id}").replace("{table}", "{key}")
        known["addresses"][path] = ids.get(route.record)
        for method in route.writers:
            like_its_own = route.path[:-1] in kinds() and not samples.bodies(route)
            body = twin_of(route.record, ids) if like_its_own else samples.usual_body(route, method)
            if any(route.writers.values()) and not route.path.startswith(("imports", "workbook-layouts")):
                body = body | {"reason": "Fuzzing"}
            known["bodies"][f"{method} {path}"] = samples.filled(body, ids)
    Path(file).write_text(json.dumps(known), encoding="utf-8")
