"""To the organisation's sign-in and back: to sign in, to connect an account, or to confirm who is at the keyboard.

The browser always leaves by a link. The content security policy would stop a form that ends at another site.
"""

from __future__ import annotations

import time
from dataclasses import asdict
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import ValidationError
from django.http import Http404, HttpResponse, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from hazardlog.core.access import UserRequest
from hazardlog.core.forms.accounts import PresentPasswordForm
from hazardlog.core.services import accounts, oidc
from hazardlog.core.views.pages import posted
from hazardlog.core.views.sign_in import sign_in_as, step

ATTEMPT, CONFIRMED = "oidc attempt", "oidc confirmed"
CONFIRMATION_SECONDS = 300


def just_confirmed(request: UserRequest) -> bool:
    return bool(time.time() - request.session.get(CONFIRMED, 0) < CONFIRMATION_SECONDS)


def _require_provider() -> None:
    if not settings.OIDC:
        raise Http404


def _refused(request: UserRequest, why: str, status: int = 403) -> HttpResponse:
    onward = reverse("my-account" if request.user.is_authenticated else "sign-in")
    return step(request, _("That did not work"), why, onward, status)


def _provider_failed(request: UserRequest, error: Exception, status: int) -> HttpResponse:
    accounts.logger.warning("Sign-in through the provider failed: %r", str(error))
    return _refused(
        request, _("Your organisation’s sign-in gave no valid answer. The server’s log has the details."), status
    )


def _leave(request: UserRequest, purpose: str, onward: str) -> HttpResponse:
    attempt = oidc.Attempt(purpose, onward)
    try:
        url = oidc.authorization_url(attempt)
    except oidc.ProviderError as error:
        return _provider_failed(request, error, 503)
    request.session[ATTEMPT] = asdict(attempt)
    if request.method == "GET":
        return HttpResponseRedirect(url)
    return step(request, _("Connect to your organisation’s sign-in"), _("Now sign in at your organisation."), url)


@login_not_required
@never_cache
@require_GET
def start(request: UserRequest) -> HttpResponse:
    _require_provider()
    if "confirm" in request.GET and request.user.is_authenticated:
        return _leave(request, "confirm", reverse("my-password"))
    onward = request.GET.get("next", "")
    return _leave(request, "sign-in", onward if url_has_allowed_host_and_scheme(onward, None) else "/")


@never_cache
def connect(request: UserRequest) -> HttpResponse:
    """It takes the password, or whoever found this browser open could connect their own identity."""
    _require_provider()
    form, back = PresentPasswordForm(*posted(request), request=request), reverse("my-account")
    if form.is_valid():
        return _leave(request, "connect", back)
    context = {
        "form": form,
        "title": _("Connect to your organisation’s sign-in"),
        "button": _("Continue"),
        "back": back,
    }
    return render(request, "core/form.html", context)


@login_not_required
@never_cache
@require_GET
def callback(request: UserRequest) -> HttpResponse:
    _require_provider()
    kept = request.session.pop(ATTEMPT, None)
    attempt = oidc.Attempt(**kept) if kept else None
    if not attempt or attempt.state != request.GET.get("state") or time.time() - attempt.started > oidc.ATTEMPT_SECONDS:
        return _refused(request, _("This sign-in took too long, or was not started in this browser. Try again."))
    try:
        if "code" not in request.GET:
            raise oidc.ProviderError(f"The provider answered: {request.GET.get('error', '')[:100]}")
        _finish(request, attempt.purpose, oidc.claims_of(attempt, request.GET["code"]))
    except oidc.ProviderError as error:
        return _provider_failed(request, error, 403)
    except ValidationError as error:
        return _refused(request, " ".join(error.messages))
    return HttpResponseRedirect(attempt.onward)


def _finish(request: UserRequest, purpose: str, claims: dict[str, Any]) -> None:
    user: Any = request.user
    if purpose == "sign-in":
        if (user := oidc.account_of(claims)) is None:
            message = _("You have no account here yet. Ask an administrator for one, with this identifier: {subject}")
            raise ValidationError(message.format(subject=claims["sub"]))
        if not user.is_active:
            raise ValidationError(_("This account is deactivated."))
        sign_in_as(request, user)
    elif purpose == "connect" and user.is_authenticated:
        accounts.change_account(user, user, oidc_subject=claims["sub"])
        messages.success(request, _("From now on you sign in through your organisation."))
    elif user.is_authenticated and (user.oidc_issuer, user.oidc_subject) == (claims["iss"], claims["sub"]):
        request.session[CONFIRMED] = time.time()
    else:
        raise ValidationError(_("Your organisation signed in somebody else than this account’s owner."))
