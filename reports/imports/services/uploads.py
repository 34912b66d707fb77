"""An upload's life: received, previewed, corrected, and applied or discarded."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone
from django.utils.translation import get_language
from django.utils.translation import gettext as _

import hazardlog
from hazardlog.core.changes import changing
from hazardlog.core.collecting import collecting_seldom
from hazardlog.core.errors import refuse
from hazardlog.core.hashing import digest
from hazardlog.core.models import EDITORS, Chain, Project, Role, User
from hazardlog.core.translation import say
from reports.imports.models import LastImported, SavedMapping, Upload
from reports.imports.planning import make_plan
from reports.imports.plans import Plan, Source
from reports.imports.reporting import COUNTS, Report, placed, report_of
from reports.imports.services.writing import carry_out
from reports.reading.cells import fold, tidy

KEPT_WAITING = timedelta(days=30)


def require_editor(role: Role) -> None:
    if role not in EDITORS:
        raise PermissionDenied(_("Your role in this project can read this, but not change it."))


def _require_waiting(upload: Upload) -> None:
    if not Upload.objects.filter(pk=upload.pk, state=Upload.State.WAITING).exists():
        raise refuse("", _("This file has been imported already. Upload it again to import it anew."))


def _basis(upload: Upload, role: Role) -> str:
    """All that a plan depends on, besides the file."""
    project = upload.project_id
    saved = list(SavedMapping.objects.filter(project=project).values_list("kind", "columns", "levels"))
    done = Upload.objects.filter(project=project).exclude(state=Upload.State.WAITING).values_list("state", flat=True)
    head = Chain.objects.get(project=project).head
    return digest([head, upload.options, saved, list(done), role, get_language(), hazardlog.__version__])


@collecting_seldom()
def plan_for(upload: Upload, role: Role) -> Plan:
    """Also leaves the plan's report on the upload, unsaved."""
    upload.report_basis = _basis(upload, role)
    plan = make_plan(Source(upload.project, role, upload.file_name, bytes(upload.data), upload.options))
    upload.report, upload.kind = report_of(plan, upload.options), plan.kind
    upload.counts = {name: upload.report[name] for name in COUNTS}
    return plan


def _store(upload: Upload, *names: str, **values: Any) -> bool:
    """Only while it is waiting: a preview that was slow must not overwrite what an import has done meanwhile."""
    values |= {name: getattr(upload, name) for name in ("report", "report_basis", "kind", "counts", *names)}
    return bool(Upload.objects.filter(pk=upload.pk, state=Upload.State.WAITING).update(**values))


def draw_up(project: Project, user: User, role: Role, name: str, data: bytes, options: Mapping[str, Any]) -> Upload:
    """An upload that is not stored yet. Applying it stores it."""
    require_editor(role)
    return Upload(
        project=project,
        user=user.username,
        file_name=" ".join(tidy(re.split(r"[/\\]", name)[-1]).split())[-255:] or "?",
        data=data,
        sha256=hashlib.sha256(data).hexdigest(),
        options=dict(options),
    )


def receive(project: Project, user: User, role: Role, name: str, data: bytes, options: Mapping[str, Any]) -> Upload:
    """Keep a file with its preview. One that cannot be read raises `InputError`, and is not kept."""
    upload = draw_up(project, user, role, name, data, options)
    plan_for(upload, role)
    waiting = Upload.objects.filter(project=project, state=Upload.State.WAITING)
    waiting.filter(created_at__lt=timezone.now() - KEPT_WAITING).only("pk").delete()
    upload.save()
    return upload


def preview(upload: Upload, role: Role) -> Report:
    """What importing would do now; or, once it is imported, what it did."""
    if upload.state == Upload.State.WAITING and upload.report_basis != _basis(upload, role):
        plan_for(upload, role)
        _store(upload)
    return dict(upload.report)


def choose(upload: Upload, role: Role, options: Mapping[str, Any]) -> None:
    """Replace the user's corrections and answers."""
    require_editor(role)
    _require_waiting(upload)
    if options != upload.options:
        upload.options = dict(options)
        plan_for(upload, role)
        _store(upload, "options")


def discard(upload: Upload, role: Role) -> None:
    require_editor(role)
    _require_waiting(upload)
    Upload.objects.filter(pk=upload.pk, state=Upload.State.WAITING).delete()


def check_ready(report: Report) -> None:
    if report["problem"]:
        raise refuse("", report["problem"])
    if waiting := [question for question in report["questions"] if question["answer"] is None]:
        raise refuse("", _("Answer this first:"), *(placed(question, question["text"]) for question in waiting[:10]))


@collecting_seldom()
def apply(
    upload: Upload,
    user: User,
    role: Role,
    seen: str = "",
    reason: str = "",
    keep_mapping: bool = False,
    plan: Plan | None = None,
) -> None:
    """Import it as one change. With `seen`, a report's `preview`, only if it still does what that one showed.

    The file is read and the plan is made before the project is locked, and again only if somebody wrote in between.
    `plan` is one that `plan_for` has just made.
    """
    require_editor(role)
    plan = plan or plan_for(upload, role)
    # An account that is not stored, as the command line's, has no membership to give its role.
    with changing(upload.project, user, reason, role=None if user.pk else role) as change:
        change.require(EDITORS)
        if upload._state.adding:
            upload.save()
        _require_waiting(upload)
        if upload.report_basis != _basis(upload, role):
            plan = plan_for(upload, role)
        check_ready(upload.report)
        if seen and seen != upload.report["preview"]:
            raise refuse("", _("The project or the choices have changed since that preview. Look at it again."))
        carry_out(change, plan, upload.file_name)
        LastImported.objects.bulk_create(
            LastImported(upload=upload, record_id=pk, keys=keys, values=values)
            for pk, (keys, values) in plan.remembered.items()
        )
        if keep_mapping:
            _keep_mapping(upload.project, plan)
        done = {"state": Upload.State.APPLIED, "applied_at": timezone.now(), "change_id": change.id}
        _store(upload, "options", user=user.username, **done)
    vars(upload).update(done)


def _keep_mapping(project: Project, plan: Plan) -> None:
    tables = plan.layout.used if plan.layout else []
    columns = {fold(c.name): c.field for table in tables for c in table.columns if c.field != c.found and c.heading}
    levels = {
        key: say(dict(question.choices)[plan.account.answer(question) or "-"])
        for key, question in plan.account.questions.items()
        if key.startswith(("severity:", "frequency:")) and plan.account.answer(question) != question.default
    }
    if columns or levels:
        saved, _created = SavedMapping.objects.get_or_create(project=project, kind=plan.kind)
        saved.columns, saved.levels = saved.columns | columns, saved.levels | levels
        saved.save()


def forget_mapping(project: Project, role: Role, kind: str) -> None:
    require_editor(role)
    SavedMapping.objects.filter(project=project, kind=kind).delete()
