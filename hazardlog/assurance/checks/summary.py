"""The number of failures of each check, kept for as long as nothing has changed."""

from __future__ import annotations

from django.core.cache import cache
from django.db.models import Count, Max, Q

from fta.trees.models import Run
from hazardlog.assurance.checks.running import Report, run_checks
from hazardlog.core.access import shown_baseline
from hazardlog.core.hashing import digest
from hazardlog.core.models import Chain, Project
from hazardlog.core.verification import one_view

#: For each check: its number, its failures and its waived ones.
Summary = list[tuple[int, int, int]]
#: Up to this length of the audit trail, the checks take about as long as the rest of a page.
QUICK_ENTRIES = 3000
_KEPT_SECONDS = 3600


def _key(chain: Chain) -> str:
    """The worker's results arrive without an audit entry."""
    runs = Run.objects.filter(project=chain.project_id).exclude(subject=None)
    results = runs.aggregate(last=Max("finished_at"), pending=Count("pk", filter=Q(state__in=Run.PENDING)))
    return "checks-" + digest([chain.head, str(results["last"]), results["pending"], shown_baseline.get()])


def _summary(report: Report) -> Summary:
    return [(result.number, len(result.failures), len(result.waived)) for result in report.results]


def run_and_keep(project: Project) -> Report:
    with one_view():
        key, report = _key(Chain.objects.get(project=project)), run_checks(project)
    cache.set(key, _summary(report), _KEPT_SECONDS)
    return report


def summary_of(project: Project, wait: bool) -> Summary | None:
    """None if it would take long and the caller does not want to `wait`. It is never an old one."""
    chain = Chain.objects.get(project=project)
    kept: Summary | None = cache.get(_key(chain))
    if kept is None and (wait or chain.length <= QUICK_ENTRIES):
        return _summary(run_and_keep(project))
    return kept
