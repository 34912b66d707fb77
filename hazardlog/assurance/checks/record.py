"""Check 10 and the last clause of check 1: the audit trail, baselines and signatures.

These look for what is missing. Recomputing every hash takes longer than a page may, and is the work of `verify`.
"""

from __future__ import annotations

from collections.abc import Iterator

from django.db.models import Count, Exists, Max, OuterRef, Q
from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.services import fault_of
from hazardlog.assurance.checks.failures import Failure, listed
from hazardlog.assurance.checks.scope import Scope
from hazardlog.assurance.models import Signature
from hazardlog.core.access import shown_baseline
from hazardlog.core.models import AuditEntry, Chain, Cited, IndexEntry, Project
from hazardlog.core.rules import record_models
from hazardlog.core.verification import entry_name

#: What is said about the project, as against what it says. These speak for themselves.
_NEED_NO_REASON = ("action", "comment", "finding", "finding-reply", "member", "parked-item")


def vanished(scope: Scope) -> Iterator[Failure]:
    """A retired record has not vanished: it keeps its reference, its page and the reason."""
    if not scope.whole:
        return
    cited = {kind: model for kind, model in record_models().items() if issubclass(model, Cited)}
    made = AuditEntry.objects.filter(project=scope.project, version=1, kind__in=cited)
    names = [entry_name(entry) for entry in made.exclude(Exists(IndexEntry.objects.filter(pk=OuterRef("record_id"))))]
    for kind, model in cited.items():
        indexed = IndexEntry.objects.filter(project=scope.project, kind=kind)
        names += indexed.exclude(Exists(model.objects.filter(pk=OuterRef("pk")))).values_list("ref", flat=True)
    if names:
        text = _("These were in the project, and are gone without being retired: {records}.")
        yield Failure("vanished", scope.project, text.format(records=listed(names)), "/audit-verify")


def _trail(project: Project) -> Iterator[Failure]:
    entries, chain = AuditEntry.objects.filter(project=project), Chain.objects.get(project=project)
    found = entries.aggregate(entries=Count("seq"), nameless=Count("seq", filter=Q(user="")))
    if found["entries"] != chain.length or not entries.filter(seq=chain.length, hash=chain.head).exists():
        yield Failure("trail", project, _("The audit trail is not as long as its head says."), "/audit-verify")
    elif found["nameless"]:
        text = _("Audit entries that name nobody: {count}.").format(count=found["nameless"])
        yield Failure("trail", project, text, "/audit-verify")


def _unexplained(baseline: Baseline, until: int | None) -> Iterator[Failure]:
    """Until a record has been issued it is a draft, and its edits need no reason. A meeting counts as one."""
    issued = AuditEntry.objects.filter(record_id=OuterRef("record_id"), version=1, seq__lte=baseline.length)
    later = AuditEntry.objects.filter(project=baseline.project_id, seq__gt=baseline.length, version__gt=1)
    later = later.filter(seq__lte=until) if until else later
    silent = later.filter(Exists(issued), reason="", meeting_id=None).exclude(kind__in=_NEED_NO_REASON)
    found = silent.aggregate(count=Count("seq"), last=Max("seq"))
    if found["count"]:
        text = _(
            "Changes to what it issued that have neither a reason nor a meeting: {count}. Explain them in a waiver."
        )
        yield Failure("reasons", baseline, text.format(count=found["count"]), "/audit-trail", found)


def _baselines(project: Project) -> Iterator[Failure]:
    baselines, until = list(Baseline.objects.of(project)), None
    # A baseline being read is itself an issue, and its copy does not hold the results of those before it.
    if not baselines and not shown_baseline.get():
        text = _("No baseline has been taken, so there is no issue to reproduce or compare.")
        yield Failure("baseline", project, text, "/baseline-list")
    for baseline in baselines:
        if not shown_baseline.get() and (fault := fault_of(baseline)):
            yield Failure("baseline-altered", baseline, str(fault), "/audit-verify")
        yield from _unexplained(baseline, until)
        until = baseline.length


def _signatures(scope: Scope) -> Iterator[Failure]:
    suspect = Signature.unrenewed().values_list("hazard", flat=True)
    ids = set(scope.rows(suspect, "hazard", (hazard.pk for hazard in scope.hazards)))
    for hazard in scope.hazards:
        if hazard.pk in ids:
            yield Failure("signature", hazard, _("It has changed since it was signed."), "#sign-off")


def accountability(scope: Scope) -> Iterator[Failure]:
    if scope.whole:
        yield from _trail(scope.project)
        yield from _baselines(scope.project)
    yield from _signatures(scope)
