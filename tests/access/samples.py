"""Requests that are good enough to reach the rule under test. `<name>` is that record's id, or that value.

The walk sends the first of each address. The test of other projects sends them all, and swaps each id in turn, so
every parameter that takes an id is here, unless it is a record's own pointer or a choice in a form.
"""

import json
import re

from tests.browser import PASSWORD

V1 = {"version": 1}
NEW_ID = "00000000-0000-4000-8000-00000000000{}".format
_FAULT = {"fault": "silent_signal:Pressure"}
_SOURCED = {"architecture": "1oo1", "dc": 0, "proof_test_interval": 10, "mttr": 8}
_STUDY = {"type": "iec61508", "inputs": _SOURCED | {"lambda_d": {"$source": "<parts>", "take": "rate"}}}
_TREE_EDITS = [
    {"edit": "reuse", "node": "<basic-events:loose>", "gate": "<gates>", "before": "<basic-events>"},
    {"edit": "copy", "node": "<basic-events:loose>", "gate": "<gates>", "after": "<basic-events>"},
    {"edit": "move", "link": "<gate-inputs:last>", "gate": "<gates>", "before": "<basic-events>", **V1},
    {"edit": "take_out", "link": "<gate-inputs>", **V1},
    {"edit": "retire", "link": "<gate-inputs>", **V1},
    {"edit": "undo", "change": "<change>"},
]


def _grid(rows, typed, cells=None, marks=None):
    """A new row, each other edit of a row, and an id typed into each column that names records."""
    add = {"op": "add", "row": NEW_ID(1), "after": f"<{rows}>", "cells": cells or {}, "marks": marks or {}}
    edits = [{"op": op, "row": f"<{rows}>", "seen": 10**6} for op in ("move", "remove", "restore")]
    edits += [{"op": "set", "row": f"<{rows}>", "column": key, "text": f"<{name}>"} for key, name in typed.items()]
    return [{"user": "<user>", "since": 0, "edits": [{"id": NEW_ID(2), **edit}]} for edit in (add, *edits)]


#: Bodies of pages' scripts, which are JSON.
SCRIPTS = {
    "pha-sheets/{pk}/grid/pha-entries/": _grid(
        "pha-entries", {"causes": "causes", "accidents": "accidents", "measures": "measures"}, {"title": "New"}
    ),
    "hazop-studies/{pk}/grid/deviations/": _grid(
        "deviations",
        {"causes": "causes", "consequences": "accidents", "safeguards": "measures", "hazards": "hazards:second"}
        | {"element": "hazop-elements", "guide_word": "guide-words"},
        {"element": "Ourword", "guide_word": "No"},
        {"under": "<deviations>"},
    ),
    "hazop-studies/{pk}/grid/hazop-elements/": _grid(
        "hazop-elements", {"system_element": "system-elements"}, {"name": "New"}
    ),
    "hazop-studies/{pk}/grid/guide-words/": _grid("guide-words", {}, {"name": "New"}),
    "assemblies/{pk}/grid/failure-modes/": _grid(
        "failure-modes", {"hazards": "hazards", "part": "parts"}, {"part": "P01", "title": "New"}
    ),
    "fault-trees/{pk}/editor/view/": [{"folded": ["<gates>"], "reveal": ["<basic-events>"], "unfold": "<gates>"}],
    "fault-trees/{pk}/editor/edit/": _TREE_EDITS,
}

FORMS = {
    "comments/{pk}/edit/": [{"text": "Reworded", **V1}],
    "hazards/bulk/": [
        {"selected": "<hazards>:1", "apply": "", "set_element": "on", "element": "<system-elements:whole>"},
        {"selected": "<hazards>:1", "apply": "", "set_rate_source": "on", "rate_source": "<reliability-studies>"},
        {"selected": "<hazards:second>:1", "apply": "", "set_measure": "on", "measure": "<measures>"},
    ],
    "hazards/{pk}/merge/": [{"survivor": "<hazards:second>", **V1}],
    "hazard-causes/add/{pk}/": [{"text": "<causes>"}],
    "hazard-accidents/add/{pk}/": [{"text": "<accidents>"}],
    "hazard-measures/add/{pk}/": [{"text": "<measures>"}],
    "hazard-assumptions/add/{pk}/": [{"text": "<assumptions>"}],
    "hazard-sracs/add/{pk}/": [{"text": "<sracs>"}],
    "measure-evidence/add/{pk}/": [{"text": "<evidence>"}],
    "failure-modes/{pk}/hazards/": [{"text": "<hazards>"}],
    "parked-items/park/": [{"title": "Later", "page": "<hazards>", "meeting": "<meetings>"}],
    "reliability-studies/{pk}/hazard/": [_FAULT],
    "reliability-studies/{pk}/hazop-row/": [_FAULT | {"hazop_study": "<hazop-studies>"}],
    "fault-trees/{pk}/drawing/": [{"folded": "<gates>"}],
    "findings/new/": [{"subject": "<hazards>", "title": "Why?", "grade": "minor"}],
}

ENDPOINTS = {
    "": [{"name": "Renamed", **V1}],
    "comments/{pk}/": [{"text": "Reworded", **V1}],
    "attendees/": [{"meeting": "<meetings>", "name": "A guest"}],
    "attendees/{pk}/": [{"role": "Guest", **V1}],
    "earlier-values/": [{"record": "<causes>", "version": 2, "from_version": 1}],
    "hazards/bulk/": [
        {
            "hazards": [{"id": "<hazards:second>", **V1}],
            "measure": "<measures>",
            "values": {"element": "<system-elements>", "rate_source": "<fault-trees>"},
        }
    ],
    "hazards/{pk}/accept/": [{"accepted_by": "The operator", **V1}],
    "hazards/{pk}/merge/": [{"survivor": "<hazards:second>", **V1}],
    "risk-matrices/{pk}/replace/": [{"name": "Ours", **V1}],
    "pha-sheets/{pk}/hazards/": [
        {"title": "New", "element": "<system-elements>", "rate_source": "<fault-trees>"},
        {"title": "Twin", "status": "cancelled", "cancellation": "Twin", "duplicate_of": "<hazards>"},
    ],
    "hazop-studies/{pk}/guide-words/": [{"copy_from": "<hazop-studies:other>"}],
    "deviations/{pk}/hazard/": [{"hazard": "<hazards:second>"}],
    "deviations/{pk}/leave-hazard/": [{"hazard": "<hazards>"}],
    **{f"meetings/{{pk}}/{step}/": [V1] for step in ("start", "end", "resume")},
    **{f"parked-items/{{pk}}/{step}/": [V1] for step in ("make-action", "make-hazard")},
    "parked-items/{pk}/resolve/": [{"outcome": "Settled", **V1}],
    "parts/{pk}/to-library/": [V1],
    "parts/{pk}/copy-modes/": [{"part": "<parts>"}],
    "library-parts/copy/": [{"library_parts": [NEW_ID(1)]}],
    "reliability-studies/": [_STUDY | {"name": "New"}],
    "reliability-studies/{pk}/": [{"inputs": _STUDY["inputs"], **V1}],
    "reliability-studies/calculate/": [_STUDY],
    "reliability-studies/{pk}/hazard/": [_FAULT],
    "reliability-studies/{pk}/hazop-row/": [_FAULT | {"hazop_study": "<hazop-studies>"}],
    "reliability-studies/{pk}/fault-tree/": [V1],
    "fault-tree-edits/": _TREE_EDITS,
    "gates/": [{"title": "New", "type": "or", "inputs": ["<basic-events>", "<gates:spare>"]}],
    "gates/{pk}/": [{"inputs": ["<basic-events>", "<basic-events:left>", "<basic-events:right>"], **V1}],
    "gates/{pk}/inputs/": [
        {
            "inputs": ["<basic-events:loose>", "<gates:spare>"],
            "based_on": ["<basic-events>", "<basic-events:left>", "<basic-events:right>"],
        }
    ],
    "common-cause-groups/": [
        {"title": "New", "factors": [0.1], "first_members": ["<basic-events:loose>", "<basic-events:unused>"]}
    ],
    "common-cause-groups/{pk}/": [V1, {"first_members": ["<basic-events:loose>"], **V1}],
    "event-tree-branches/{pk}/ask/": [{"barrier": "<barriers:unasked>", "accident": "<accidents>", "version": 3}],
    "event-tree-branches/{pk}/stop-asking/": [V1],
    "waivers/": [{"subject": "<hazards:second>", "clause": "owner", "seen": "<seen-failure>", "justification": "No"}],
    "signatures/": [
        {"stage": "reviewed", "hazards": [{"id": "<hazards:signed>", "seen": "<seen-hazard>"}], "password": PASSWORD}
    ],
    "findings/": [{"subject": "<hazards>", "title": "Why?"}],
    "findings/{pk}/reply/": [{"step": "answer", "text": "Because", "version": 2}],
    "workbook-layouts/": [{"name": "Short", "parts": {"<sheet>": None}}],
    "workbook-layouts/{pk}/": [{"name": "Short", "parts": {"<sheet>": None}}],
}

#: Queries, for the page or the endpoint at that path.
QUERIES = {
    "search/": ["q=<hazards>", "q=<word>"],
    "suggest/": ["kind=hazard&q=<word>"],
    "audit/": ["record=<hazards>", "meeting=<meetings>"],
    "audit/head/": ["hash=<hash>"],
    "hazards/": ["q=<word>", "element=<system-elements>", "rate_source=<fault-trees>"],
    "pha-sheets/{pk}/grid/pha-entries/": ["suggest=causes&q=<word>", "after=<pha-entries>"],
    "hazop-studies/{pk}/grid/deviations/": ["suggest=hazards&q=<word>", "after=<deviations>"],
    "assemblies/{pk}/grid/failure-modes/": ["suggest=hazards&q=<word>", "after=<failure-modes>"],
    "parts/": ["within=<assemblies>"],
    "failure-modes/": ["within=<assemblies>"],
    "fault-trees/{pk}/results/": ["tree=<fault-trees>"],
    "gates/{pk}/results/": ["tree=<fault-trees>"],
    "fault-tree-drawings/{pk}/": ["folded=<gates>"],
    "fault-trees/{pk}/editor/panel/": ["node=<basic-events>", "new=event&gate=<gates>"],
    "event-tree-branches/{pk}/ask/": ["barrier=<barriers:unasked>"],
    "checks/": ["hazard=<hazards>"],
    "check-failures/": ["hazard=<hazards>"],
    "traceability/": ["record=<hazards>"],
    "sign-offs/sign/": ["selected=<hazards>:1"],
    "baselines/compare/": ["before=<ref>", "before=<ref>&after=<ref>"],
    "safety-report/": ["sections=summary"],
    "safety-report/pdf/": ["sections=summary"],
    "export/": ["element=<system-elements>"],
    "export/workbook/": ["element=<system-elements>", "rate_source=<fault-trees>", "baseline=<ref>", "layout=<word>"],
}
#: These open only with their first query, or take long without it.
NEED_A_QUERY = ("fault-trees/{pk}/editor/panel/", "event-tree-branches/{pk}/ask/", "sign-offs/sign/", "safety-report/")
NAME = re.compile(r"<([-a-z:]+)>")


def bodies(route):
    return (ENDPOINTS if route.is_api else FORMS | SCRIPTS).get(route.path, []) if route.area else []


def takes_its_own_ids(route, body):
    """A typed field takes a reference or a title, so any id is only text there. A group has first members only once."""
    in_a_cell = any(edit["op"] == "set" for edit in body.get("edits", ()))
    in_a_form = not route.is_api and {"text", "survivor", "measure"} & body.keys()
    return not (in_a_cell or in_a_form or {"first_members", "version"} <= body.keys())


def usual_body(route, method):
    if method == "DELETE" or route.path.endswith("/retire/"):
        return {"reason": "No longer needed", **V1}
    return next(iter(bodies(route)), V1 if method == "PATCH" else {})


def usual_query(route):
    return QUERIES[route.path][0] if route.path.startswith(NEED_A_QUERY) else ""


def filled(sample, ids, swapped=None, stand_in=None):
    """With the names replaced. The one at the place `swapped` is taken from `stand_in`."""
    places = iter(range(10**6))
    text = NAME.sub(lambda found: (stand_in if next(places) == swapped else ids)[found[1]], json.dumps(sample))
    return json.loads(text)
