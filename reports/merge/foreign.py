"""A workbook of another project. Its rows are new here, and so is what they stand on."""

from __future__ import annotations

from typing import Any

from fta.parts.models import FailureMode
from hazardlog.core.index import fold
from hazardlog.core.messages import Message
from hazardlog.core.models import ExtraField, Role
from hazardlog.core.state import State, state_fields
from hazardlog.hazards.models import Hazard, RiskMatrix
from hazardlog.hazards.models.matrix import DEFINITION
from hazardlog.hazards.services.matrix import matrix_record
from hazop.models import Deviation, Element, GuideWord
from reports.merge.state import Merge
from reports.workbook.records import Model
from reports.workbook.registers import PARENTS


def id_here(merge: Merge, pk: Any) -> str:
    return merge.lasting_id(str(pk)) if merge.foreign else str(pk)


def _bring(merge: Merge, model: Model, state: State, **pointers: str) -> str:
    pk = id_here(merge, state["id"])
    if not merge.exists(model, pk):
        own = {
            name: field for name, field in state_fields(model).items() if not field.is_relation and name != "retired"
        }
        values = {name: state[name] for name in own if isinstance(state.get(name), str | int | float)}
        values |= {name: str(values[name]) for name in ("ref", "name", "hazard_prefix") if name in values}
        if "ref" in own and fold(values.get("ref", "")) in ("", *merge.refs):
            values["ref"] = merge.next_ref(model.prefix)  # type: ignore[attr-defined]
        merge.make(model, None, pk, **values, **pointers)
    return pk


def _adopt_matrix(merge: Merge) -> None:
    here, theirs = merge.here, merge.file.manifest["matrix"]
    if merge.matrix_then == here.matrix:
        return
    if merge.source.role == Role.MANAGER and not any(here.all(model) for model in (Hazard, Deviation, FailureMode)):
        definition = {name: theirs.get(name) for name in DEFINITION}
        merge.plan.first.append(lambda change: change.update(matrix_record(change.project), **definition))
        here.matrix = merge.matrix_then
        merge.warn(
            None, Message("The project takes the workbook's risk matrix, “{name}”.", name=str(theirs.get("name")))
        )
    else:
        text = Message(
            "The workbook has another risk matrix. Scores are matched by their labels, and classes follow “{name}”.",
            name=here.live(RiskMatrix)[0]["name"],
        )
        merge.warn(None, text)


def prepare(merge: Merge) -> None:
    about = merge.file.manifest
    text = Message(
        "This workbook was exported from another project, “{name}”. Its rows are added here as records of their own. "
        "Fault trees, studies, evidence and signatures are not imported; a project archive carries those.",
        name=about["name"],
    )
    merge.warn(None, text)
    _adopt_matrix(merge)
    ours = merge.here.live(ExtraField)
    for extra in about["extras"]:
        same = (e for e in ours if e["applies_to"] == extra.get("applies_to"))
        if not any(e["key"] == extra.get("key") or e["name"] == extra.get("name") for e in same):
            _bring(merge, ExtraField, extra)
    parents = set()
    for tab in (tab for tab in merge.file.tabs if tab.described["of"]):
        parents.add(pk := _bring(merge, PARENTS[tab.described["key"]], tab.described["of"]))
        merge.cited[fold(str(tab.described["of"].get("ref")))] = pk
    for model, states in ((Element, about["elements"]), (GuideWord, about["guide_words"])):
        for state in states:
            if (study := id_here(merge, state.get("study"))) in parents:
                _bring(merge, model, state, study=study)
