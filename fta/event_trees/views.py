from __future__ import annotations

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path
from django.utils.decorators import method_decorator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fta.event_trees import forms
from fta.event_trees.calculation import HAZARD
from fta.event_trees.drawing import chance_text, draw_event_tree
from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services import Sheet, accident_total, go_back, sheets_of, states_of
from fta.event_trees.services.following import calculate_again
from fta.event_trees.services.shaping import barriers_of
from fta.trees.editor.downloads import provenance, svg_file
from hazardlog.core.access import ProjectRequest, change_by, require_role
from hazardlog.core.changes import rehearsing
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, IndexEntry
from hazardlog.core.tables import Column, page_of
from hazardlog.core.views import Pages, form_page, posted, saved
from hazardlog.hazards.models import Accident, Hazard, HazardRateSource


def download(tree: EventTree) -> HttpResponse:
    if tree.retired:
        raise Http404
    [sheet] = sheets_of([tree])
    caption = provenance(tree, sheet.answer.mission_time, sheet.calculation)
    return svg_file(draw_event_tree(sheet, caption=caption), tree.ref)


def _shared(sheet: Sheet) -> list[tuple[IndexEntry, str]]:
    shared = sheet.answer.shared
    entries = IndexEntry.objects.filter(project=sheet.tree.project_id, ref__in=list(shared)[:50]).order_by("ref")
    names = {HAZARD: sheet.tree.hazard.ref}
    return [(entry, ", ".join(names.get(name, name) for name in shared[entry.ref])) for entry in entries]


def _as_it_was(request: ProjectRequest, tree: EventTree, to: int, now: int) -> dict[str, Any]:
    """The drawing of an earlier state, or what stands in the way of going back to it."""
    try:
        with rehearsing(request.project, request.user) as change:
            earlier = go_back(change, tree, to, now)
            change.follow()
            return {"drawing": draw_event_tree(sheets_of([earlier])[0])}
    except ValidationError as error:
        return {"obstacle": " ".join(error.messages)}


class EventTreePages(Pages[EventTree]):
    model = EventTree
    form = forms.EventTreeForm
    columns = (Column("ref", link=True, css="ref"), Column("title", link=True), Column("hazard"))
    empty = _(
        "No event trees yet. An event tree leads from a hazard, through its barriers, to its accidents, and says how "
        "often each happens. Start one here or on a hazard's page."
    )

    def queryset(self, request: ProjectRequest) -> Any:
        return super().queryset(request).select_related("hazard__rate_source")

    def urls(self) -> list[URLPattern]:
        views: dict[str, Any] = {
            "drawing": self.drawing,
            "add-barrier": self.add_barrier,
            "go-back": self.go_back,
            "calculate": self.calculate,
        }
        more = (path(f"event-trees/<uuid:pk>/{name}/", view, name=f"event-tree-{name}") for name, view in views.items())
        return [*super().urls(), *more]

    def detail(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        tree = self.get(request, pk)
        context = self._context(request) | {"record": tree}
        if not tree.retired:
            if request.method == "POST":
                require_role(request, EDITORS)
            [sheet] = sheets_of([tree])
            form = forms.OutcomesForm(*posted(request), project=request.project, sheet=sheet)
            if form.is_bound and form.submit(request):
                return saved(request, tree.get_absolute_url())
            context |= {
                "sheet": sheet,
                "form": form,
                "rows": [(*row, [(step, chance_text(step.chance)) for step in row[0].steps]) for row in form.rows()],
                "barriers": [(one, sheet.answer.alone.get(one.ref)) for one in sheet.barriers],
                "shared": _shared(sheet),
                "drawing": draw_event_tree(sheet, request.can_edit),
            }
        return render(request, self.templates("detail"), context)

    def drawing(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return download(self.get(request, pk))

    def add_barrier(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        tree = self.to_write(request, pk)
        form = forms.BarrierForm(*posted(request), project=request.project, tree=tree)
        title = gettext("Add a barrier to {tree}").format(tree=tree)
        return form_page(request, form, title, tree.get_absolute_url(), another=True)

    def go_back(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        """To the state `?to=`, or else to the one before the last change."""
        tree = self.to_write(request, pk)
        if not (states := states_of(tree)):
            return redirect(tree)
        now, *earlier = states
        asked = request.GET.get("to")
        chosen = next((state for state in earlier if asked in (None, str(state.entry))), None)
        if asked and chosen is None:
            raise Http404
        context = {"record": tree, "title": _("Undo"), "now": now, "chosen": chosen, "page": page_of(request, states)}
        if chosen:
            form = forms.GoBackForm(
                *posted(request), project=request.project, tree=tree, to=chosen.entry, now=now.entry
            )
            if form.is_bound and form.submit(request):
                return saved(request, tree.get_absolute_url())
            context |= {"form": form} | _as_it_was(request, tree, chosen.entry, now.entry)
        return render(request, "event_trees/go_back.html", context)

    @method_decorator(require_POST)
    def calculate(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        tree = self.to_write(request, pk)
        with change_by(request) as change:
            calculate_again(change, tree)
        return redirect(tree)


class BarrierPages(Pages[Barrier]):
    model = Barrier
    form = forms.BarrierForm

    def urls(self) -> list[URLPattern]:
        return [url for url in super().urls() if url.name != "barrier-new"]

    def _confirm(self, request: ProjectRequest, pk: UUID, form: Any, title: str, **context: Any) -> HttpResponse:
        """It leads back to the tree, and says what becomes of the branches."""
        barrier = self.to_write(request, pk)
        bound = form(*posted(request), project=request.project, record=barrier)
        return form_page(request, bound, title.format(record=barrier), barrier.tree.get_absolute_url(), **context)

    def retire(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        intro = _("Without it, events go on as they do now when it fails. The sequences in which it works go too.")
        title = gettext("Retire {record}")
        return self._confirm(request, pk, forms.RemoveBarrierForm, title, intro=intro, button=_("Retire"))

    def restore(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        intro = _("No branch will ask it yet. To have it back with its branches, choose Undo on the tree's page.")
        title = gettext("Restore {record}")
        return self._confirm(request, pk, self.restore_form, title, intro=intro, button=_("Restore"))


class BranchPages(Pages[Branch]):
    """A branch is shown on its tree's page."""

    model = Branch

    def urls(self) -> list[URLPattern]:
        views = {"detail": self.detail, "history": self.history, "ask": self.ask, "stop-asking": self.stop_asking}
        return [path(f"{Branch.route}/<uuid:pk>/{at}/", view, name=f"{Branch.kind}-{at}") for at, view in views.items()]

    def detail(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return redirect(self.get(request, pk))

    def ask(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        branch = self.to_write(request, pk)
        barrier = next((one for one in barriers_of(branch.tree_id) if str(one.pk) == request.GET.get("barrier")), None)
        if barrier is None:
            raise Http404
        return form_page(
            request,
            forms.AskForm(*posted(request), project=request.project, branch=branch, barrier=barrier),
            gettext("Ask {barrier} on this branch").format(barrier=f"“{barrier}”"),
            branch.get_absolute_url(),
            intro=_("If it fails, events go on as they do on this branch now. If it works, a new sequence ends."),
        )

    def stop_asking(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        branch = self.to_write(request, pk)
        barrier = get_object_or_404(Barrier, pk=branch.asks_id)
        form = forms.StopAskingForm(*posted(request), project=request.project, branch=branch)
        title = gettext("Stop asking {barrier} on this branch").format(barrier=f"“{barrier}”")
        return form_page(request, form, title, branch.get_absolute_url())


@panel(Hazard, "event_trees/hazard_panel.html", order=30)
def hazard_panel(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    sheets = sheets_of(EventTree.objects.live().filter(hazard=hazard))
    if sheets or (request.can_edit and not hazard.retired):
        return {"sheet": sheets[0] if sheets else None}
    return None


@panel(Accident, "event_trees/accident_panel.html", order=10)
def accident_panel(request: ProjectRequest, accident: Accident) -> dict[str, Any]:
    return {"total": accident_total(accident)}


@panel(HazardRateSource, "event_trees/barriers_panel.html", place="side")
def barriers_panel(request: ProjectRequest, source: Any) -> dict[str, Any] | None:
    barriers = list(Barrier.objects.live().filter(source=source.pk).select_related("tree"))
    return {"barriers": barriers} if barriers else None
