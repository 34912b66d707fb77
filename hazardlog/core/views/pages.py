"""The pages that every kind of record has: list, new, detail, edit, retire, restore and history."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.contrib import messages
from django.db import models
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.core import relations
from hazardlog.core.access import ProjectRequest, may_write, require_role
from hazardlog.core.filters import RecordFilter
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.forms.records import RestoreForm, RetireForm
from hazardlog.core.history import history_of, steps
from hazardlog.core.models import Link, Record
from hazardlog.core.rules import rules_for
from hazardlog.core.tables import Column, page_of, table

R = TypeVar("R", bound=Record)


def next_url(request: HttpRequest) -> str:
    """Where the link to this page asked to come back to, if that is on this site."""
    url = request.GET.get("next", "")
    return url if url.startswith("/") and url_has_allowed_host_and_scheme(url, None) else ""


def posted(request: HttpRequest) -> tuple[Any, Any]:
    """The data and files to bind a form with."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def saved(request: HttpRequest, url: str, message: str = "") -> HttpResponse:
    """Go on after a write. The cookie tells the browser that it may drop its copy of what was typed."""
    messages.success(request, message or _("Saved."))
    response = redirect(url)
    response.set_cookie("saved", request.POST.get("draft", "")[:40].encode("ascii", "ignore").decode(), samesite="Lax")
    return response


def form_page(
    request: ProjectRequest,
    form: ChangeForm,
    title: Any,
    back: str,
    *,
    then: Callable[[Any], str] | None = None,
    templates: Sequence[str] = (),
    **context: Any,
) -> HttpResponse:
    """Show the form, or submit it and go to `next`, `then(result)` or `back`. Context: `button`, `intro`, `record`."""
    if form.is_bound and (result := form.submit(request)) is not None:
        if "another" in request.POST:
            return saved(request, request.get_full_path(), _("Saved {record}.").format(record=result))
        return saved(request, next_url(request) or (then(result) if then else back))
    context |= {"form": form, "title": title, "back": next_url(request) or back}
    return render(request, [*templates, "core/form.html"], context)


class Pages(Generic[R]):
    """Subclass it for a model and add `.urls()` to the app's patterns. They are named `<kind>-list` and so on.

    A template called `<app>/<kind>_list.html`, `_detail.html` or `_form.html` replaces the general one.
    """

    model: type[R]
    form: type[RecordForm[R]] | None = None
    retire_form: type[RetireForm] = RetireForm
    restore_form: type[RestoreForm] = RestoreForm
    #: Without columns there is no list page.
    columns: Sequence[Column] = ()
    filters: type[RecordFilter] = RecordFilter
    #: What these records are, and what to do first. It is shown when the list is empty.
    empty: Any = ""

    def queryset(self, request: ProjectRequest) -> models.QuerySet[R]:
        """Retired records included: they keep their pages."""
        records: Any = self.model.objects.filter(project=request.project)
        return records

    def list_columns(self, request: ProjectRequest) -> Sequence[Column]:
        return self.columns

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        return {}

    def detail_context(self, request: ProjectRequest, record: R) -> dict[str, Any]:
        return {}

    def urls(self) -> list[URLPattern]:
        one = "<uuid:pk>/"
        views: list[tuple[str, str, Callable[..., HttpResponse]]] = [
            ("detail", one, self.detail),
            ("retire", one + "retire/", self.retire),
            ("restore", one + "restore/", self.restore),
            ("history", one + "history/", self.history),
        ]
        if self.columns:
            views.append(("list", "", self.index))
        if self.form:
            views += [("new", "new/", self.new), ("edit", one + "edit/", self.edit)]
        return [path(f"{self.model.route}/{at}", view, name=f"{self.model.kind}-{name}") for name, at, view in views]

    def get(self, request: ProjectRequest, pk: UUID) -> R:
        return get_object_or_404(self.queryset(request), pk=pk)

    def templates(self, page: str) -> list[str]:
        return [f"{self.model._meta.app_label}/{self.model.kind.replace('-', '_')}_{page}.html", f"core/{page}.html"]

    def list_url(self, request: ProjectRequest) -> str:
        if self.columns:
            return reverse(f"{self.model.kind}-list", args=[request.project.slug])
        return request.project.get_absolute_url()

    def _context(self, request: ProjectRequest) -> dict[str, Any]:
        return {
            "noun": self.model._meta.verbose_name,
            "plural": capfirst(self.model._meta.verbose_name_plural),
            "list_url": self.list_url(request) if self.columns else "",
            "writable": may_write(request, self.model),
            "has_form": self.form is not None,
        }

    def index(self, request: ProjectRequest) -> HttpResponse:
        filters = self.filters(request.GET, self.queryset(request), request=request)
        context = self._context(request) | {
            "filters": filters.form,
            "filtered": any(request.GET.get(name) for name in filters.filters),
            "table": table(request, filters.qs, self.list_columns(request)),
            "empty": self.empty,
            "new_url": self.form and reverse(f"{self.model.kind}-new", args=[request.project.slug]),
        }
        return render(request, self.templates("list"), context | self.list_context(request))

    def detail(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.get(request, pk)
        context = self._context(request) | {"record": record, "retire_button": self.retire_words(record)[1]}
        context |= self.detail_context(request, record)
        return render(request, self.templates("detail"), context)

    def new(self, request: ProjectRequest) -> HttpResponse:
        """The address may give starting values, as in `new/?hazard=<id>&next=<url>`."""
        assert self.form is not None
        require_role(request, rules_for(self.model).writers)
        form = self.form(*posted(request), project=request.project, initial=request.GET.dict())
        title = _("New {noun}").format(noun=self.model._meta.verbose_name)
        return self._form_page(request, form, title, self.list_url(request), another=not issubclass(self.model, Link))

    def edit(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        assert self.form is not None
        record = self.to_write(request, pk)
        form = self.form(*posted(request), project=request.project, record=record)
        title = _("Edit {record}").format(record=record)
        return self._form_page(request, form, title, record.get_absolute_url(), record=record)

    def _form_page(
        self, request: ProjectRequest, form: ChangeForm, title: str, back: str, **context: Any
    ) -> HttpResponse:
        then = self.model.get_absolute_url
        return form_page(request, form, title, back, then=then, templates=self.templates("form"), **context)

    def to_write(self, request: ProjectRequest, pk: UUID) -> R:
        record = self.get(request, pk)
        require_role(request, rules_for(self.model).writers)
        return record

    def retire_words(self, record: R) -> tuple[str, str]:
        """The page's title and its button."""
        return (_("Unlink {record}"), _("Unlink")) if isinstance(record, Link) else (_("Retire {record}"), _("Retire"))

    def retire(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        title, button = self.retire_words(record)
        family = relations.family(record)[1:] if request.method == "GET" else []
        return form_page(
            request,
            self.retire_form(*posted(request), project=request.project, record=record),
            title.format(record=record),
            record.get_absolute_url(),
            templates=["core/retire.html"],
            button=button,
            family=[member for member in family if not isinstance(member, Link)],
            links=[member for member in family if isinstance(member, Link)],
        )

    def restore(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        form = self.restore_form(*posted(request), project=request.project, record=record)
        title = _("Restore {record}").format(record=record)
        return form_page(request, form, title, record.get_absolute_url(), button=_("Restore"))

    def history(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.get(request, pk)
        page = page_of(request, history_of(record))
        return render(request, "core/history.html", {"record": record, "page": page, "steps": steps(page)})
