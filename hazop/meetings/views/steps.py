"""Pages for one decision about a record. A button elsewhere posts to them; they show themselves if it is refused."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import URLPattern, path

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.models import EDITORS, Record
from hazardlog.core.views import form_page, posted
from hazop.meetings.forms import StepForm


def step_url(
    model: type[Record],
    name: str,
    step: Callable[..., Any],
    button: Any,
    form: type[StepForm] = StepForm,
    then: str = "",
    intro: Any = "",
) -> URLPattern:
    """`then` names the record's page to go on to, if not its own."""

    def view(request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = get_object_or_404(model.objects.filter(project=request.project), pk=pk)
        require_role(request, EDITORS)
        back = record.get_absolute_url()
        return form_page(
            request,
            form(*posted(request), project=request.project, record=record, step=step),
            f"{button}: {record}",
            back,
            then=lambda _result: record.url(then) if then else back,
            button=button,
            intro=intro,
        )

    return path(f"{model.route}/<uuid:pk>/{name}/", view, name=f"{model.kind}-{name}")
