"""A project's home page: where do we stand?"""

from __future__ import annotations

from typing import Any
from urllib.parse import urlencode

from django.db import models
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from hazardlog.core.access import ProjectRequest
from hazardlog.hazards import overview
from hazardlog.hazards.display import STATUS_TONES, VERDICT_TONES
from hazardlog.hazards.filters import ACTIVE, UNSCORED
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard, Status, Verdict
from hazardlog.hazards.services.matrix import matrix_record
from hazardlog.hazards.views.panels import by_due_date

SHOWN = 8


def _filled(title: str, matrix: Matrix, hazards: models.QuerySet[Any], prefix: str) -> dict[str, Any]:
    """The matrix with the number of hazards in each cell, and the query that lists them."""
    severity, frequency = f"{prefix}severity", f"{prefix}frequency"
    counts = overview.counts(hazards, severity, frequency)
    rows = [
        (
            row,
            [
                (
                    risk_class,
                    counts.pop((column.code, row.code), 0),
                    urlencode({severity: column.code, frequency: row.code, "status": ACTIVE}),
                )
                for column, risk_class in cells
            ],
        )
        for row, cells in matrix.rows()
    ]
    query = urlencode({f"{prefix}risk_class": UNSCORED, "status": ACTIVE})
    return {"title": title, "rows": rows, "unscored": sum(counts.values()), "unscored_query": query}


def home(request: ProjectRequest) -> HttpResponse:
    """Cancelled hazards count only under their status."""
    record = matrix_record(request.project)
    matrix, hazards = record.table(), Hazard.objects.of(request.project)
    active, actions = overview.active_hazards(request.project), overview.open_actions(request.project)
    verdicts, statuses = overview.counts(active, "standing__verdict"), overview.counts(hazards, "status")
    context = {
        "matrix": matrix,
        "matrix_record": record,
        "matrices": [
            _filled(_("Risk before measures"), matrix, active, ""),
            _filled(_("Risk after measures"), matrix, active, "residual_"),
        ],
        "total": sum(statuses.values()),
        "verdicts": [(verdict, VERDICT_TONES[verdict], verdicts.get((verdict,), 0)) for verdict in Verdict],
        "statuses": [(status, STATUS_TONES.get(status, "neutral"), statuses.get((status,), 0)) for status in Status],
        "actions": by_due_date(actions)[:SHOWN],
        "open_actions": actions.count(),
    }
    return render(request, "hazards/home.html", context)
