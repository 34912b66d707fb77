"""The import pages: upload, preview and correct, apply, undo."""

from __future__ import annotations

import io
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import FileResponse, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.furniture import panel
from hazardlog.core.messages import InputError
from hazardlog.core.models import EDITORS, Project, Role
from hazardlog.core.rules import record_models
from hazardlog.core.translation import say
from reports.imports import services
from reports.imports.forms import QUESTIONS_SHOWN, ChoicesForm, UndoForm, UploadForm, field_choices
from reports.imports.models import SavedMapping, Upload
from reports.imports.planning.draft import row_numbers
from reports.imports.reporting import Report, extra_columns, spoken
from reports.reading import limits
from reports.reading.kinds import KINDS

PAGE = 100
OUTCOMES = {
    "created": (gettext_lazy("Created"), "good"),
    "changed": (gettext_lazy("Changed"), "info"),
    "unchanged": (gettext_lazy("Unchanged"), "neutral"),
    "skipped": (gettext_lazy("Skipped"), "neutral"),
    "warned": (gettext_lazy("Rows with warnings"), "warn"),
}


def uploads_for(project: Project, role: Role) -> QuerySet[Upload]:
    """A file that is not imported yet is no part of the project, so only editors see it."""
    uploads = Upload.objects.filter(project=project).defer("data")
    return uploads if role in EDITORS else uploads.exclude(state=Upload.State.WAITING)


def _upload(request: ProjectRequest, pk: UUID) -> Upload:
    return get_object_or_404(uploads_for(request.project, request.role), pk=pk)


@panel(Project, "imports/button.html", order=20, place="log")
def import_button(request: ProjectRequest, project: Project) -> dict[str, Any] | None:
    return {} if request.can_edit else None


def upload_list(request: ProjectRequest) -> HttpResponse:
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    if form.is_bound:
        require_role(request, EDITORS)
    if form.is_valid():
        file, options = form.cleaned_data["file"], {"encoding": form.cleaned_data["encoding"]}
        try:
            limits.check_size(file.size)
            return redirect(
                services.receive(request.project, request.user, request.role, file.name, file.read(), options)
            )
        except InputError as error:
            form.add_error("file", f"{file.name}: {say(error.message)}")
    page = Paginator(uploads_for(request.project, request.role).defer("report"), PAGE).get_page(request.GET.get("page"))
    context = {
        "form": form,
        "page": page,
        "uploads": [(each, say(KINDS[each.kind].label) if each.kind in KINDS else each.kind) for each in page],
        "mappings": [_mapping(each) for each in SavedMapping.objects.filter(project=request.project)],
        "megabytes": limits.MAX_BYTES // limits.MEGABYTE,
        "rows": f"{limits.MAX_ROWS:,}",
    }
    return render(request, "imports/list.html", context, status=400 if form.errors else 200)


def _mapping(saved: SavedMapping) -> dict[str, Any]:
    labels = dict(field_choices(saved.kind))
    pairs = [(name, labels.get(field, field)) for name, field in saved.columns.items()]
    pairs += [(key.partition(":")[2], level) for key, level in saved.levels.items()]
    return {"kind": saved.kind, "label": say(KINDS[saved.kind].label), "pairs": pairs}


def detail(request: ProjectRequest, pk: UUID) -> HttpResponse:
    upload = _upload(request, pk)
    report = services.preview(upload, request.role)
    form = None
    if request.method == "POST":
        require_role(request, EDITORS)
    if upload.state == Upload.State.WAITING:
        form = ChoicesForm(request.POST or None, report, upload.options)
        if form.is_valid():
            try:
                _submit(request, upload, form)
                return redirect(upload)
            except (ValidationError, InputError) as error:
                form.show_refusal(error)
                # The page now shows the present preview, so that is the one that the next try confirms.
                form.data = {**request.POST.dict(), "seen": report["preview"]}
    elif request.method == "POST":
        return redirect(upload)
    context = {"upload": upload, "report": report, "form": form, "questions_shown": QUESTIONS_SHOWN}
    status = 400 if form and form.errors else 200
    return render(request, "imports/detail.html", context | _account(request, report), status=status)


def _submit(request: ProjectRequest, upload: Upload, form: ChoicesForm) -> None:
    options, data = form.chosen_options(), form.cleaned_data
    if options != upload.options:
        services.choose(upload, request.role, options)
        if "apply" in request.POST:
            messages.warning(request, _("Your choices have changed the preview. Look at it, then import."))
    elif "apply" in request.POST:
        services.apply(upload, request.user, request.role, data["seen"], data["reason"], data["keep_mapping"])
        messages.success(request, _("{file} is imported.").format(file=upload.file_name))


def _account(request: ProjectRequest, report: Report) -> dict[str, Any]:
    """Every row of the file in its order, with the warnings beside the rows that they are about."""
    rows: list[dict[str, Any]] = [dict(each, warnings=[]) for each in report["records"]]
    rows += [
        dict(each, outcome="skipped", rows=[[each["sheet"], each["row"]]], warnings=[])
        for each in report["skipped_rows"]
    ]
    order = {name: number for number, name in enumerate(dict.fromkeys(row["sheet"] for row in rows))}
    rows.sort(key=lambda row: (order[row["sheet"]], row["row"] or 0))
    at = {(sheet, number): row for row in rows for sheet, number in row["rows"]}
    general: list[Any] = []
    for warning in report["warnings"]:
        if row := at.get((warning["sheet"], warning["row"])):
            row["warnings"].append(warning["text"])
        else:
            general.append(warning)
    counts = {name: report.get(name) for name in OUTCOMES}
    counts |= {"skipped": len(report["skipped_rows"]), "warned": sum(bool(row["warnings"]) for row in rows)}
    if (show := request.GET.get("show", "")) in OUTCOMES:
        rows = [row for row in rows if row["outcome"] == show or (show == "warned" and row["warnings"])]
    page = Paginator(rows, PAGE).get_page(request.GET.get("page"))
    models = record_models()
    return {
        "page": page,
        "rows": [spoken(row) | {"badge": OUTCOMES[row["outcome"]], "places": _places(row["rows"])} for row in page],
        "show": show if show in OUTCOMES else "",
        "tally": [(name, *OUTCOMES[name], counts[name]) for name in OUTCOMES],
        "general": spoken(general),
        "extras": extra_columns(report),
        "counted": KINDS[report["kind"]].records if report["kind"] in KINDS else "",
        "made": [(capfirst(models[kind]._meta.verbose_name_plural), n) for kind, n in report["new_records"].items()],
    }


def _places(rows: list[list[Any]]) -> list[tuple[str, str]]:
    sheets = dict.fromkeys(sheet for sheet, _row in rows)
    return [(name, row_numbers([row for sheet, row in rows if sheet == name])) for name in sheets]


def download(request: ProjectRequest, pk: UUID) -> FileResponse:
    return file_of(_upload(request, pk))


def file_of(upload: Upload) -> FileResponse:
    file = io.BytesIO(upload.data)
    return FileResponse(file, as_attachment=True, filename=upload.file_name, content_type="application/octet-stream")


@require_POST
def discard(request: ProjectRequest, pk: UUID) -> HttpResponse:
    try:
        services.discard(_upload(request, pk), request.role)
    except ValidationError as error:
        messages.error(request, " ".join(error.messages))
    return redirect("import-list", request.project.slug)


@require_POST
def forget(request: ProjectRequest, kind: str) -> HttpResponse:
    services.forget_mapping(request.project, request.role, kind)
    return redirect("import-list", request.project.slug)


def undo(request: ProjectRequest, pk: UUID) -> HttpResponse:
    require_role(request, EDITORS)
    upload = _upload(request, pk)
    if upload.state != Upload.State.APPLIED:
        return redirect(upload)
    form = UndoForm(request.POST) if request.method == "POST" else UndoForm()
    if form.is_valid():
        try:
            services.undo(upload, request.user, form.cleaned_data["reason"], "leave_edited" in request.POST)
            messages.success(request, _("The import of {file} is undone.").format(file=upload.file_name))
            return redirect(upload)
        except ValidationError as error:
            form.show_refusal(error)
    plan = services.plan_undo(upload)
    context = {
        "form": form,
        "plan": plan,
        "edited": list(plan.edited.values())[:PAGE],
        "title": _("Undo the import of {file}").format(file=upload.file_name),
        "back": upload.get_absolute_url(),
    }
    return render(request, "imports/undo.html", context, status=400 if form.errors else 200)
