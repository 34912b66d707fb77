"""What the home page counts and what a person still has to do, for the pages and the API."""

from __future__ import annotations

from typing import Any

from django.db import models

from hazardlog.core.models import Project, User
from hazardlog.hazards.models import Action, Assumption, Hazard, Measure, Srac, Status


def counts(hazards: models.QuerySet[Any], *fields: str) -> dict[tuple[Any, ...], int]:
    return {tuple(key): count for *key, count in hazards.order_by().values_list(*fields).annotate(models.Count("pk"))}


def active_hazards(project: Project) -> models.QuerySet[Hazard]:
    return Hazard.objects.of(project).exclude(status=Status.CANCELLED)


def open_actions(project: Project) -> models.QuerySet[Action]:
    return Action.objects.of(project).filter(status=Action.State.OPEN)


def unfinished_of(project: Project, user: User) -> dict[str, models.QuerySet[Any]]:
    """Owners are names, so that people without an account can own things. Mine bear my user name or full name."""
    names = filter(None, {user.username, user.full_name, str(user)})
    me = models.Q(*(models.Q(owner__iexact=name) for name in names), _connector=models.Q.OR)

    def owned(model: Any, *unfinished: str) -> Any:
        return model.objects.of(project).filter(me, status__in=unfinished)

    return {
        "hazards": owned(Hazard, "open", "controlled"),
        "actions": owned(Action, "open"),
        "measures": owned(Measure, "proposed", "implemented"),
        "assumptions": owned(Assumption, "unconfirmed"),
        "sracs": Srac.objects.of(project).filter(me, receiver_accepted_on=None),
    }
