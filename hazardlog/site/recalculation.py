"""Stored results follow the release that is running. A baseline's stay as they were issued."""

from hazardlog.assurance.baselines.results import recompute
from hazardlog.core.changes import changing
from hazardlog.core.models import Project


def recalculate_projects() -> None:
    """A release that corrects a method must not go on showing the figures of the one before."""
    for project in Project.objects.all():
        with changing(project, None) as change:
            recompute(change)
