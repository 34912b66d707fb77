"""One line for each request at level INFO, and no password link in any line."""

from __future__ import annotations

import logging
import re
import time
from collections.abc import Callable
from urllib.parse import quote

from django.http import HttpRequest, HttpResponseBase

logger = logging.getLogger("hazardlog.requests")

_PASSWORD_LINK = re.compile(r"(/accounts/reset/[^/\s]+/)[^/\s]+")


class WithoutLinks(logging.Filter):
    def filter(self, record: logging.LogRecord) -> bool:
        record.msg, record.args = _PASSWORD_LINK.sub(r"\1...", record.getMessage()), None
        return True


def request_log(get_response: Callable[[HttpRequest], HttpResponseBase]) -> Callable[[HttpRequest], HttpResponseBase]:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        start = time.monotonic()
        response = get_response(request)
        # A failed request has been logged already, and its database may be unable to name the user.
        if logger.isEnabledFor(logging.INFO) and response.status_code < 500:
            # The query is left out: it holds what people search for, and the key to the first account.
            logger.info(
                "%s %s %s %s %d %.0f ms",
                request.META.get("REMOTE_ADDR"),
                getattr(getattr(request, "user", None), "username", "") or "-",
                request.method,
                quote(request.path, safe="/@"),
                response.status_code,
                1000 * (time.monotonic() - start),
            )
        return response

    return middleware
