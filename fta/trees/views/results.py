"""The results of a tree or gate, one question to a page, and the apportionment of a tree's target."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fta import engine
from fta.trees.forms.questions import FORMS, MEASURE_NAMES
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.services import apportionment, jobs
from fta.trees.services.asking import Reply, Subject, with_coverage
from fta.trees.views import charts
from hazardlog.core.access import ProjectRequest, change_by
from hazardlog.core.messages import InputError
from hazardlog.core.sil import band_of, is_below
from hazardlog.core.tables import page_of
from hazardlog.core.translation import say
from hazardlog.core.views.pages import next_url
from hazardlog.hazards.models import SystemElement

DEFINITIONS = {
    "mean_rate": _("The mean of w / (1 − Q) over the mission. It gives the verdict in continuous mode."),
    "peak_rate": _("The highest value of w / (1 − Q)."),
    "pfh": _("The mean of w, as IEC 61508 defines it. It sinks as an unrepaired system ages."),
    "mean_probability": _("The mean of Q. It gives the verdict in low-demand mode."),
    "probability": _("Q at the end of the mission."),
}


def _reply(request: ProjectRequest, subject: Subject, question: str, settings: dict[str, Any]) -> Reply:
    if request.method == "POST":
        return subject.queue(request.user, question, settings)
    return subject.ask(question, settings)


def _frame(subject: Subject, question: str) -> dict[str, Any]:
    return {
        "record": subject.record,
        "subject": subject,
        "question": question,
        "tabs": [(name, Run.Question(name).label) for name in FORMS],
        "records": subject.names,
    }


def _top_result(subject: Subject) -> engine.Result | None:
    answer = subject.ask("result").answer
    return answer["gates"][subject.gate.ref] if answer else None


def _answer_context(
    request: ProjectRequest, subject: Subject, question: str, answer: Any, asked: Any
) -> dict[str, Any]:
    match question:
        case "result":
            top = answer["gates"][subject.gate.ref]
            others = [(subject.network.by_ref[ref], found) for ref, found in answer["gates"].items()]
            gates = sorted((pair for pair in others if isinstance(pair[0], Gate)), key=lambda p: p[0].created_at)
            return {
                "top": top,
                "measures": [(name, label, DEFINITIONS[name]) for name, label in MEASURE_NAMES.items()],
                "band": band_of(top.mean_rate) if top.mean_rate else None,
                "page": page_of(request, gates),
            }
        case "curve":
            top = _top_result(subject)
            return {"charts": charts.curves(answer, subject.target), "bounds": top and not top.exact}
        case "cut_sets":
            return {"listed_share": sum(cut_set.share or 0 for cut_set in answer.listed)}
        case "importance":
            page = page_of(request, list(answer.items()))
            return {
                "page": page,
                "definitions": engine.IMPORTANCE_DEFINITIONS.values(),
                "chart": charts.importance(answer, subject.names),
            }
        case "uncertainty":
            return {"chart": charts.histogram(answer), "percentiles": answer.percentiles.items()}
    now = getattr(_top_result(subject), asked["measure"], None)
    return {
        "needs": with_coverage(subject, answer),
        "now": now,
        "met": now is not None and is_below(now, asked["target"]),
    }


def _subject(request: ProjectRequest, model: Any, pk: UUID) -> Subject:
    record, within = get_object_or_404(model.objects.filter(project=request.project), pk=pk), None
    if model is Gate and request.GET.get("tree"):
        try:
            within = get_object_or_404(FaultTree.objects.of(request.project), pk=UUID(request.GET["tree"]))
        except ValueError:
            raise Http404 from None
    return Subject(record, within)


def refused(request: ProjectRequest, error: InputError, pk: UUID) -> HttpResponse:
    messages.error(request, say(error.message))
    return redirect("record-go", request.project.slug, pk)


def results(request: ProjectRequest, pk: UUID, model: Any) -> HttpResponse:
    """A POST gives the question to the worker."""
    question = request.GET.get("show", "result")
    if question not in FORMS:
        raise Http404
    try:
        subject = _subject(request, model, pk)
    except InputError as error:
        return refused(request, error, pk)
    form = FORMS[question](request.GET.dict(), subject.target)
    context = _frame(subject, question) | {"form": form}
    if form.is_valid():
        reply = context["reply"] = _reply(request, subject, question, form.cleaned_data)
        if request.method == "POST":
            return redirect(request.get_full_path())
        if reply.answer is not None:
            context |= {"answer": reply.answer} | _answer_context(
                request, subject, question, reply.answer, form.cleaned_data
            )
    return render(request, f"trees/results/{question}.html", context)


def apportion(request: ProjectRequest, pk: UUID) -> HttpResponse:
    try:
        subject = _subject(request, FaultTree, pk)
    except InputError as error:
        return refused(request, error, pk)
    target = apportionment.target_of(subject)
    context = _frame(subject, "apportionment") | {"target": target}
    if target:
        reply = _reply(request, subject, "apportionment", apportionment.settings_for(subject, target.limit))
        if request.method == "POST":
            return redirect(request.get_full_path())
        rows = apportionment.rows_of(subject, reply.answer)
        elements = SystemElement.objects.filter(project=request.project).in_bulk()
        functions = [(elements[row.node.element_id], row) for row in rows if row.node.element_id and not row.repeated]
        functions.sort(key=lambda pair: pair[0].created_at)
        context |= {"reply": reply, "answer": reply.answer, "page": page_of(request, rows), "functions": functions}
    return render(request, "trees/results/apportionment.html", context)


def run_status(request: ProjectRequest, pk: UUID) -> HttpResponse:
    """For the progress bar. A run that is gone has been replaced, which the page learns by loading again."""
    run = Run.objects.filter(project=request.project, pk=pk).only("state", "stage", "progress").first()
    if run is None or not run.pending:
        return JsonResponse({"pending": False})
    return JsonResponse({"pending": True, "stage": say(run.stage) or run.get_state_display(), "progress": run.progress})


@require_POST
def control_run(request: ProjectRequest, pk: UUID) -> HttpResponse:
    if run := Run.objects.filter(project=request.project, pk=pk).only("requested_by").first():
        with change_by(request) as change:
            (jobs.cancel if "cancel" in request.POST else jobs.restart)(change, run)
    else:
        messages.warning(request, gettext("The inputs have changed since, so that calculation was replaced."))
    return redirect(next_url(request) or request.project.get_absolute_url())
