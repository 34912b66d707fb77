"""Check 8: HAZOP studies."""

from __future__ import annotations

from collections.abc import Iterator

from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from hazardlog.assurance.checks.failures import Failure, listed
from hazardlog.assurance.checks.scope import Scope
from hazardlog.core.models import Project
from hazardlog.hazards.models import HazardOrigin
from hazop.models import Deviation, Study
from hazop.services.coverage import coverage


def unlogged_deviations(project: Project) -> list[Deviation]:
    """Those of which no line leads to a hazard."""
    logged = HazardOrigin.objects.live()
    lines = Deviation.objects.live().filter(Exists(logged.filter(source=OuterRef("pk"))), continues=OuterRef("pk"))
    found = Deviation.objects.of(project).filter(continues=None, nothing_credible=False).exclude(title="")
    return list(
        found.exclude(Q(Exists(logged.filter(source=OuterRef("pk")))) | Q(Exists(lines))).order_by("study", "position")
    )


def _study(study: Study) -> Iterator[Failure]:
    found = coverage(study)
    if not (found.elements and found.guide_words):
        yield Failure("study-scope", study, _("It has no elements, or no guide words."), "elements")
    if not study.team:
        yield Failure("team", study, _("Its team is not recorded."), "edit#id_team")
    # The study's revision is that of the study's drawing, and says nothing of an element's own.
    unrevised = [
        element.name
        for element, _pairs in found.elements
        if not (element.drawing_revision or (study.drawing_revision and element.drawing in ("", study.drawing)))
    ]
    if not study.drawing_revision and len(unrevised) == len(found.elements):
        yield Failure("drawing-revision", study, _("No drawing revision is recorded."), "edit#id_drawing_revision")
    elif unrevised:
        text = _("No drawing revision is recorded for: {elements}.").format(elements=listed(unrevised))
        yield Failure("drawing-revision", study, text, "elements", unrevised)
    if pairs := found.unconsidered:
        text = _("Elements and guide words that have not met: {count} of {total}. {pairs}.").format(
            count=len(pairs),
            total=len(found.pairs),
            pairs=listed([f"{pair.element.name} × {pair.guide_word.name}" for pair in pairs]),
        )
        yield Failure("guide-words", study, text, "coverage", sorted(pair.key for pair in pairs))


def studies(scope: Scope) -> Iterator[Failure]:
    if scope.whole:
        for study in Study.objects.of(scope.project):
            yield from _study(study)
        for row in unlogged_deviations(scope.project):
            yield Failure("deviation", row, _("This deviation has not reached the hazard log."), "")
