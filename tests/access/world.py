"""A project with a record of every kind. Each is named by its route, or `route:variant` if it is a further one."""

from django.core.files.uploadedfile import SimpleUploadedFile

from fta.diagnostics.services import raise_hazard
from fta.event_trees.models import EventTree
from fta.event_trees.services import add_barrier
from fta.event_trees.services.shaping import branches_of
from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.studies.links import link_to
from fta.studies.models import Study
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, RateShare, Run
from fta.trees.services import add_input, set_inputs
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.checks import failure_of
from hazardlog.assurance.models import Finding, SigningPolicy
from hazardlog.assurance.services import sign
from hazardlog.assurance.services.findings import reply
from hazardlog.assurance.services.waivers import waive
from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Comment, ExtraField, Member, Role
from hazardlog.core.rules import record_models
from hazardlog.core.services.projects import create_project
from hazardlog.hazards import models as log
from hazardlog.hazards.services.evidence import add_evidence
from hazardlog.hazards.services.pha import add_hazard
from hazop import services as hazop
from hazop.meetings import models as meetings
from hazop.meetings.services import parking, sittings
from hazop.services.rows import add_deviation
from reports.imports import services as imports
from reports.imports.models import SavedMapping
from reports.services import choices_of, save_layout
from tests.assurance.world import tokens
from tests.fta.studies.stored import EVERY_KIND, LINK, SINGLE, values_of


def build(slug, word, users):
    """Returns the ids, and other values that requests need, by name. Every title holds `word`. `users` is by role."""
    project, made = create_project(users["manager"], f"Project {slug}", slug, word), {}
    with changing(project, users["manager"]) as change:
        for role in ("viewer", "assessor", "engineer"):
            made.setdefault("members", change.create(Member, user=users[role], role=role))
        change.create(SigningPolicy)
    with changing(project, users["engineer"], word) as change:
        for step in (_rates, _trees, _log, _worksheets):
            step(change, _maker(change, made, word), made, word)
    with changing(project, users["manager"], word) as change:
        add_input(change, made["gates:spare"], made["basic-events"])
    values = {"change": change.id, "slug": slug} | _files(project, users, word) | _assurance(project, users, made, word)
    for model in record_models().values():
        made.setdefault(model.route, model.objects.of(project).earliest("created_at"))
    made["tree-runs"] = Run.objects.get(subject=made["fault-trees"].pk)
    values["seq"] = AuditEntry.objects.get(record_id=made["causes"].pk, version=1).seq
    return {name: str(value) for name, value in (values | {name: one.pk for name, one in made.items()}).items()}


def _maker(change, made, word):
    def new(model, variant="", **values):
        fields = {field.name for field in model._meta.fields}
        named = dict.fromkeys({"title", "name"} & fields, f"{word} {model.kind} {variant}")
        record = made[f"{model.route}:{variant}".rstrip(":")] = change.create(model, **values | named)
        return record

    return new


def _rates(change, new, made, word):
    board = new(Assembly, parent=new(Assembly, "rack"))
    part = new(Part, assembly=board, library_part=new(LibraryPart, supplier_rate=1e-6, supplier_source=word))
    new(FailureMode, part=part, share=1, classification="dangerous", coverage=0)
    new(Part, "bare", assembly=new(Assembly, "spare"), supplier_rate=1e-6, supplier_source=word)
    new(Study, type="iec61508", inputs=SINGLE | {"lambda_d": link_to(part, "rate")})
    new(Study, "link", **values_of(LINK))
    new(Study, "template", **values_of(next(study for study in EVERY_KIND if "template" in study)))
    new(Study, "blocks", type="block_diagram", inputs={"diagram": {"name": word, "rate": 1e-6}, "mission_time": 100})


def _trees(change, new, made, word):
    element = new(log.SystemElement, parent=new(log.SystemElement, "whole"))
    group = new(CommonCauseGroup, factors=[0.1])
    events = [new(BasicEvent, source=made["parts"].pk, element=element)]
    events += [new(BasicEvent, name, rate=1e-7, group=group) for name in ("left", "right")]
    new(BasicEvent, "loose", rate=1e-7), new(BasicEvent, "unused", rate=1e-7)
    top, spare = new(Gate, type="or", element=element), new(Gate, "spare", type="or")
    set_inputs(change, top, events)
    set_inputs(change, spare, events[1:])
    made["gate-inputs"] = top.input_links.get(node=events[0].pk)
    made["gate-inputs:spare"] = spare.input_links.get(node=events[1].pk)
    made["gate-inputs:last"] = top.input_links.get(node=events[2].pk)
    new(RateShare, tree=new(FaultTree, top=top), node=events[0].pk, weight=2)


def _log(change, new, made, word):
    rated = {"sil": 2, "rate_source": made["fault-trees"].pk, "element": made["system-elements"]}
    hazard = new(log.Hazard, owner="engineer", **rated)
    new(log.Hazard, "second"), new(log.Hazard, "signed")
    change.update(cause := new(log.Cause), description=word)
    change.link(log.HazardCause, hazard=hazard, cause=cause)
    change.link(log.HazardAccident, hazard=hazard, accident=new(log.Accident))
    change.link(log.HazardMeasure, hazard=hazard, measure=new(log.Measure), against=cause.pk)
    change.link(log.HazardAssumption, hazard=hazard, assumption=new(log.Assumption))
    change.link(log.HazardSrac, hazard=hazard, srac=new(log.Srac))
    evidence = add_evidence(change, SimpleUploadedFile(f"{word}.txt", word.encode()))
    change.link(log.MeasureEvidence, measure=made["measures"], evidence=evidence)
    new(log.Action, subject=hazard.pk), new(Comment, subject=hazard.pk, text=word), new(ExtraField, applies_to="hazard")
    tree = new(EventTree, hazard=hazard)
    change.update(branches_of(tree)[""], accident=made["accidents"])
    barrier = {"title": word, "probability": 0.1, "measure": made["measures"]}
    made["barriers"] = add_barrier(change, tree, if_works={"safe": True}, **barrier)
    new(type(made["barriers"]), "unasked", tree=tree, probability=0.5, position=9)
    made["event-tree-branches"], made["event-tree-branches:end"] = (branches_of(tree)[path] for path in ("", "F"))
    raise_hazard(change, made["reliability-studies:link"], "wrong:Pressure")


def _worksheets(change, new, made, word):
    add_hazard(change, new(log.PhaSheet), title=f"{word} on the sheet")
    study = made["hazop-studies"] = hazop.add_study(change, name=word)
    made["hazop-studies:other"] = hazop.add_study(change, name=f"{word} too")
    lists = {"causes": [made["causes"]], "consequences": [made["accidents"]], "safeguards": [made["measures"]]}
    hazop.join_hazard(change, add_deviation(change, study, word, "No", title=word, **lists), made["hazards"])
    meeting = new(meetings.Meeting)
    new(meetings.MeetingSubject, meeting=meeting, worksheet=study.pk)
    sittings.start(change, meeting, meeting.version)
    assessor = Member.objects.get(project=change.project, role="assessor").user
    new(meetings.Attendee, "assessor", meeting=meeting, account=assessor, taking_part=False)
    change.retire(new(meetings.Attendee, "retired", meeting=meeting))
    item = parking.park(change, title=word, meeting=meeting)
    new(meetings.ParkedLink, item=item, record=made["hazards"].pk)


def _files(project, users, word):
    def upload(title):
        text = f"Hazard,Description,Owner\n{word} {title},{word},Somebody\n".encode()
        return imports.receive(project, users["manager"], Role.MANAGER, f"{word}.csv", text, {"kind": "hazards"})

    imports.apply(applied := upload("imported"), users["manager"], Role.MANAGER)
    SavedMapping.objects.update_or_create(project=project, kind="hazards")
    sheet = next(iter(choices_of(project)))
    layout = save_layout(project, Role.MANAGER, word, {sheet: None})
    return {
        "imports": applied.pk,
        "imports:waiting": upload("waiting").pk,
        "workbook-layouts": layout.pk,
        "sheet": sheet,
    }


def _assurance(project, users, made, word):
    # What a signature covers takes a reason with every change, so the signed hazard is one that rests on nothing.
    hazard, second = made["hazards:signed"], made["hazards:second"]
    with changing(project, users["assessor"]) as change:
        finding = change.create(Finding, subject=hazard.pk, title=word)
    with changing(project, users["engineer"], word) as change:
        reply(change, finding, "answer", word)
        failure = failure_of(project, "origin", second.pk)
        waive(change, failure, failure.content_hash, word)
        sign(change, "prepared", tokens(hazard))
    with changing(project, users["engineer"]) as change:
        baseline = take_baseline(change, title=word, ref=f"B-{project.slug}")
    return {
        "ref": baseline.ref,
        "hash": baseline.head,
        "seen-failure": failure_of(project, "owner", second.pk).content_hash,
        "seen-hazard": tokens(hazard)[hazard.pk],
    }
