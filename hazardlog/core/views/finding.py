"""Getting to any record: by id or reference, by search, or by suggestion while typing."""

from __future__ import annotations

from typing import Any

from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst

from hazardlog.core import index
from hazardlog.core.access import ProjectRequest
from hazardlog.core.filters import kind_choices
from hazardlog.core.rules import record_models, records_of
from hazardlog.core.tables import page_of

SUGGESTIONS = 12
MOST_FOUND = 500
EXCERPT = 160


def go(request: ProjectRequest, key: str) -> HttpResponse:
    entry = index.find(request.project, key)
    if entry is None:
        raise Http404
    return redirect(records_of([entry])[entry.pk])


def search(request: ProjectRequest) -> HttpResponse:
    query, kind = request.GET.get("q", "").strip(), request.GET.get("kind", "")
    if query and not kind and (cited := index.find(request.project, query)):
        return redirect(cited)
    found = index.matching(request.project, query).filter(retired=False).exclude(text="")
    if kind in record_models():
        found = found.filter(kind=kind)
    entries = list(found.defer("text")[: MOST_FOUND + 1]) if query else []
    page = page_of(request, sorted(entries[:MOST_FOUND], key=lambda e: (e.kind, len(e.ref), e.ref, e.label)), 50)
    records = records_of(page)
    results = [
        (
            entry,
            capfirst(record_models()[entry.kind]._meta.verbose_name),
            _excerpt(index.words(records[entry.pk]), query),
        )
        for entry in page
    ]
    context: dict[str, Any] = {"query": query, "kind": kind, "kinds": kind_choices(), "page": page, "results": results}
    context["more"] = len(entries) > MOST_FOUND
    return render(request, "core/search.html", context)


def _excerpt(texts: list[str], query: str) -> str:
    """The piece of the record's own text in which the first word was found."""
    word = next(iter(index.fold(query).split()), "")
    text = next((text for text in texts if word in index.fold(text)), "")
    start = max(0, index.fold(text).find(word) - EXCERPT // 3)
    return ("…" if start else "") + text[start : start + EXCERPT] + ("…" if len(text) > start + EXCERPT else "")


def suggest(request: ProjectRequest) -> JsonResponse:
    """`?kind=measure&q=time` gives `{"results": [{"id", "ref", "label", "text"}]}`."""
    kinds = [kind for kind in request.GET.getlist("kind") if kind in record_models()]
    found = index.matching(request.project, request.GET.get("q", "")).filter(kind__in=kinds, retired=False)
    entries = found.defer("text")[:SUGGESTIONS]
    return JsonResponse({"results": [{"id": e.pk, "ref": e.ref, "label": e.label, "text": str(e)} for e in entries]})
