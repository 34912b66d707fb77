"""`/health/`, for a load balancer or a monitor.

It is middleware because they ask by IP address, over plain HTTP and without signing in, all of which the site refuses.
"""

from __future__ import annotations

import logging
import tempfile
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.db import Error
from django.db.models import Min
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

logger = logging.getLogger(__name__)


def _state() -> dict[str, Any]:
    state: dict[str, Any] = {"status": "ok", "database": "ok", "data_folder": "ok", "longest_wait_seconds": None}
    try:
        oldest = DBTaskResult.objects.ready().aggregate(at=Min("enqueued_at"))["at"]
        state["longest_wait_seconds"] = round((timezone.now() - oldest).total_seconds()) if oldest else 0
    except Error as error:
        logger.error("The database does not answer: %s", error)
        state["status"] = state["database"] = "failing"
    try:
        with tempfile.TemporaryFile(dir=settings.DATA_FOLDER) as probe:
            probe.write(b".")
    except OSError as error:
        logger.error("The data folder cannot be written: %s", error)
        state["status"] = state["data_folder"] = "failing"
    return state


def health(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path_info not in ("/health/", "/health"):
            return get_response(request)
        state = _state()
        return JsonResponse(
            state, status=200 if state["status"] == "ok" else 503, headers={"Cache-Control": "no-store"}
        )

    return middleware
