"""Open-PSA files in and out."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from fta.trees.forms.upload import UploadForm
from fta.trees.models import FaultTree, Gate
from fta.trees.services import open_psa
from fta.trees.views.results import refused
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.messages import InputError
from hazardlog.core.models import EDITORS
from hazardlog.core.translation import say
from hazardlog.core.views.pages import form_page, posted


def upload(request: ProjectRequest) -> HttpResponse:
    require_role(request, EDITORS)
    form = UploadForm(*posted(request), project=request.project)
    back = reverse("fault-tree-list", args=[request.project.slug])

    def then(trees: list[FaultTree]) -> str:
        for warning in form.document.warnings[:10]:
            messages.warning(request, say(warning))
        return trees[0].get_absolute_url() if len(trees) == 1 else back

    intro = _(
        "Each top gate becomes a new fault tree. Names become references, with a number added where one is taken. "
        "Nothing that the project already holds is changed."
    )
    return form_page(request, form, _("Upload Open-PSA"), back, then=then, intro=intro, button=_("Upload"))


def open_psa_file(record: FaultTree | Gate) -> HttpResponse:
    name = f"{slugify(record.ref, allow_unicode=True) or 'tree'}.xml"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(open_psa.export(record), content_type="application/xml", headers=headers)


def download(request: ProjectRequest, pk: UUID, model: Any) -> HttpResponse:
    try:
        return open_psa_file(get_object_or_404(model.objects.filter(project=request.project), pk=pk))
    except InputError as error:
        return refused(request, error, pk)
