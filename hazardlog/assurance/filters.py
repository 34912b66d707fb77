"""Filters that the pages and the API share."""

from __future__ import annotations

from typing import Any

import django_filters
from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.models import Finding
from hazardlog.assurance.services.states import STATES, in_state
from hazardlog.core import index
from hazardlog.core.filters import RecordFilter
from hazardlog.hazards.models import Status

UNCLOSED = "unclosed"


class FindingFilter(RecordFilter):
    retired = None
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(UNCLOSED, _("Not closed")), *Finding.State.choices], method="by_status"
    )
    grade = django_filters.ChoiceFilter(label=_("Grade"), choices=Finding.Grade.choices)
    subject = django_filters.CharFilter(label=_("Record (reference)"), method="by_subject")

    def by_status(self, findings: models.QuerySet[Any], name: str, status: str) -> models.QuerySet[Any]:
        return findings.exclude(status=Finding.State.CLOSED) if status == UNCLOSED else findings.filter(status=status)

    def by_subject(self, findings: models.QuerySet[Any], name: str, key: str) -> models.QuerySet[Any]:
        found = index.find(self.project, key)
        return findings.filter(subject=found.pk) if found else findings.none()


class SignOffFilter(RecordFilter):
    """Of hazards."""

    retired = None
    state = django_filters.ChoiceFilter(
        label=_("Sign-off"), choices=[(state, label) for state, (label, _tone) in STATES.items()], method="by_state"
    )
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Status.choices)

    def by_state(self, hazards: models.QuerySet[Any], name: str, state: str) -> models.QuerySet[Any]:
        return in_state(hazards, self.project, state)
