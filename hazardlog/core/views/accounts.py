"""One's own account."""

from __future__ import annotations

from django.conf import settings
from django.contrib import auth, messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from hazardlog.core.access import UserRequest
from hazardlog.core.forms import accounts as forms
from hazardlog.core.services import accounts
from hazardlog.core.views import oidc
from hazardlog.core.views.pages import posted, saved
from hazardlog.core.views.sign_in import step


@never_cache
def my_account(request: UserRequest) -> HttpResponse:
    form, secret = forms.TokenForm(*posted(request)), ""
    if form.is_valid():
        form, secret = forms.TokenForm(), accounts.issue_token(request.user, form.cleaned_data["name"])
    context = {"form": form, "secret": secret, "tokens": request.user.tokens.all()}
    may_connect = settings.OIDC and not request.user.uses_provider
    return render(request, "core/account.html", context | {"may_connect": may_connect})


@require_POST
def token_revoke(request: UserRequest, pk: int) -> HttpResponse:
    accounts.revoke_token(get_object_or_404(request.user.tokens, pk=pk))
    messages.success(request, _("The token is revoked."))
    return redirect("my-account")


def my_password(request: UserRequest) -> HttpResponse:
    """Somebody who signs in through the organisation proves who they are there, not with an earlier password."""
    user, back = request.user, reverse("my-account")
    title = _("Change your password") if user.signs_in_by_password else _("Set your password for signing")
    form: forms.SetPasswordForm
    if oidc.just_confirmed(request):
        form = forms.SetPasswordForm(user, *posted(request))
    elif user.uses_provider and not (user.is_superuser and user.has_usable_password()):
        intro = _("First sign in at your organisation once more, to show that it is you.")
        return step(request, title, intro, reverse("oidc-start") + "?confirm")
    else:
        form = forms.PasswordChangeForm(user, *posted(request), request=request)
    if form.is_valid():
        request.session.pop(oidc.CONFIRMED, None)
        auth.update_session_auth_hash(request, form.save())
        return saved(request, back)
    return render(request, "core/form.html", {"form": form, "title": title, "back": back})
