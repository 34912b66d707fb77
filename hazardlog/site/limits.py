"""Refuse, before any view runs, requests that are too many, too large, too deep or cannot be stored."""

from __future__ import annotations

import re
import threading
import time
from collections import Counter
from collections.abc import Callable
from itertools import accumulate

from django.conf import settings
from django.db import DataError
from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

#: Anybody may post to these, and each post costs a password hash, a mail or a call to the provider.
_SIGN_IN = re.compile(r"/accounts/(login|first|reset|oidc)/")
# The closing quote is optional so that a string that never ends is read once.
_JSON_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class Tally:
    """Requests in the current minute. Each process counts its own, and nothing is lost when it forgets them."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._start = time.monotonic()
        self._counts: Counter[str] = Counter()

    def wait(self, key: str, limit: int) -> int:
        """Counts one. Returns the seconds until this sender may go on, or 0."""
        with self._lock:
            now = time.monotonic()
            if now - self._start >= 60:
                self._start, self._counts = now, Counter()
            self._counts[key] += 1
            return 0 if self._counts[key] <= limit else 60 - int(now - self._start)


def nested_deeper(text: bytes, limit: int) -> bool:
    brackets = _JSON_STRING.sub(b"", text).translate(None, _NOT_BRACKETS)
    return any(depth > limit for depth in accumulate(1 if bracket in b"[{" else -1 for bracket in brackets))


def _refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    if request.path_info.startswith("/api/") or request.content_type == "application/json":
        return JsonResponse({"detail": message}, status=status)
    return render(request, "site/refused.html", {"message": message}, status=status)


def _unstorable(request: HttpRequest) -> HttpResponse:
    return _refusal(request, 400, _("The request holds a null or broken character."))


class Limits:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self.tally = Tally()

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        return (
            self._too_many(request)
            or self._bad_address(request)
            or self._bad_body(request)
            or self.get_response(request)
        )

    def _too_many(self, request: HttpRequest) -> HttpResponse | None:
        """People who are signed in are counted one by one, however many of them share an address."""
        address = request.META.get("REMOTE_ADDR", "")
        sender = f"account {request.user.pk}" if request.user.is_authenticated else address
        wait = self.tally.wait(sender, limit := settings.REQUESTS_PER_MINUTE)
        page = _SIGN_IN.match(request.path_info)
        if not wait and page and (request.method == "POST" or page[1] == "oidc"):
            wait = self.tally.wait(f"sign-in {address}", limit := settings.SIGN_INS_PER_MINUTE)
        if not wait:
            return None
        message = _("Too many requests: the limit is {limit} a minute. Try again in {seconds} seconds.")
        response = _refusal(request, 429, message.format(limit=limit, seconds=wait))
        response["Retry-After"] = wait
        return response

    def _bad_address(self, request: HttpRequest) -> HttpResponse | None:
        """PostgreSQL cannot even compare text with a null character in it."""
        query = request.META.get("QUERY_STRING", "")
        return _unstorable(request) if "\0" in request.path_info + query or "%00" in query else None

    def _bad_body(self, request: HttpRequest) -> HttpResponse | None:
        length = request.META.get("CONTENT_LENGTH") or "0"
        size = int(length) if re.fullmatch("[0-9]{1,20}", str(length)) else 0
        with_files = request.content_type == "multipart/form-data"
        limit = settings.MAX_REQUEST_BYTES if with_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        if size > limit:
            message = _("The request is larger than the limit of {limit} MB.")
            return _refusal(request, 413, message.format(limit=limit // 2**20))
        if size and request.content_type == "application/json" and nested_deeper(request.body, settings.MAX_JSON_DEPTH):
            message = _("The JSON is nested more deeply than the limit of {limit} levels.")
            return _refusal(request, 400, message.format(limit=settings.MAX_JSON_DEPTH))
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        """Text that is stored is checked field by field. This is for text from a body that is only looked up."""
        null = isinstance(error, DataError) and "NUL" in str(error)
        broken = isinstance(error, UnicodeEncodeError) and "surrogates" in error.reason
        return _unstorable(request) if null or broken else None
