"""The pages that download an archive and load one."""

from __future__ import annotations

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.translation import gettext as _

# Programs import these three from here too.
from hazardlog.assurance.baselines.archive.api import ArchiveLoadingViewSet as ArchiveLoadingViewSet
from hazardlog.assurance.baselines.archive.api import ArchiveUploadSerializer as ArchiveUploadSerializer
from hazardlog.assurance.baselines.archive.api import ArchiveViewSet as ArchiveViewSet
from hazardlog.assurance.baselines.archive.format import BY_UPLOAD, MB
from hazardlog.assurance.baselines.archive.loading import load_archive
from hazardlog.assurance.baselines.archive.sending import archive_of
from hazardlog.assurance.baselines.forms import ArchiveForm
from hazardlog.core.access import ProjectRequest, UserRequest, only_today
from hazardlog.core.models import Chain
from hazardlog.core.views.pages import posted, saved


@only_today
def archive_page(request: ProjectRequest) -> HttpResponse:
    return render(request, "baselines/archive.html", {"chain": Chain.objects.get(project=request.project)})


@only_today
def download(request: ProjectRequest) -> FileResponse:
    return archive_of(request.project)


def load(request: UserRequest) -> HttpResponse:
    """Anyone with an account may, as anyone may start a project."""
    form = ArchiveForm(*posted(request))
    if form.is_valid():
        try:
            project = load_archive(form.cleaned_data["file"], request.user, form.cleaned_data["slug"], BY_UPLOAD)
        except ValidationError as error:
            form.show_refusal(error)
        else:
            message = _("Loaded, with its audit trail whole. You are its only member; add the others under Settings.")
            return saved(request, project.get_absolute_url(), message)
    intro = _(
        "The project arrives with its history, baselines and evidence, and you become its manager. The limit is "
        "{packed} MB, or {unpacked} MB unpacked; the command “hazardlog archive load” takes larger ones."
    ).format(packed=BY_UPLOAD.packed // MB, unpacked=BY_UPLOAD.unpacked // MB)
    context = {"form": form, "title": _("Load an archive"), "intro": intro, "button": _("Load")}
    return render(request, "core/form.html", context | {"back": reverse("project-list")})
