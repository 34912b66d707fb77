"""Signing in, one's own account, and the administrator's pages."""

from __future__ import annotations

from typing import Any

from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.http.request import split_domain_port
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from hazardlog.core.access import UserRequest
from hazardlog.core.forms import accounts as forms
from hazardlog.core.models import Member, Project, Role, User
from hazardlog.core.services import accounts
from hazardlog.core.services.projects import adopt_memberless_projects, appoint_manager
from hazardlog.core.views.pages import posted, saved

LOOPBACK = ("127.0.0.1", "::1", "[::1]", "localhost")


class SignIn(auth_views.LoginView):
    template_name = "core/sign_in.html"
    form_class = forms.SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("first-account")


def _is_at_the_machine(request: HttpRequest) -> bool:
    proxied = any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto"))
    host, _port = split_domain_port(request.get_host())
    return request.META.get("REMOTE_ADDR") in LOOPBACK and host in LOOPBACK and not proxied


@login_not_required
@transaction.atomic
def first_account(request: HttpRequest) -> HttpResponse:
    """From another machine it needs the key that `serve` prints, or a passer-by could take the site."""
    if User.objects.exists():
        return redirect("sign-in")
    if not (_is_at_the_machine(request) or constant_time_compare(request.GET.get("key", ""), accounts.setup_key())):
        raise PermissionDenied(
            _("To make the first account, open the address that the server printed when it started.")
        )
    form = forms.FirstAccountForm(*posted(request), instance=User(is_superuser=True))
    if form.is_valid():
        auth.login(request, form.save(), backend="django.contrib.auth.backends.ModelBackend")
        adopt_memberless_projects(form.instance)
        return redirect("project-list")
    intro = _("This account will be the administrator, who makes the others.")
    return render(request, "core/form.html", {"form": form, "title": _("Make the first account"), "intro": intro})


@never_cache
def my_account(request: UserRequest) -> HttpResponse:
    form, secret = forms.TokenForm(*posted(request)), ""
    if form.is_valid():
        form, secret = forms.TokenForm(), accounts.issue_token(request.user, form.cleaned_data["name"])
    return render(request, "core/account.html", {"form": form, "secret": secret, "tokens": request.user.tokens.all()})


@require_POST
def token_revoke(request: UserRequest, pk: int) -> HttpResponse:
    accounts.revoke_token(get_object_or_404(request.user.tokens, pk=pk))
    messages.success(request, _("The token is revoked."))
    return redirect("my-account")


def _account_form(request: UserRequest, form: Any, title: str, back: str) -> HttpResponse:
    if form.is_valid():
        if (user := form.save()) == request.user:
            auth.update_session_auth_hash(request, user)
        return saved(request, reverse(back))
    return render(request, "core/form.html", {"form": form, "title": title, "back": reverse(back)})


def my_password(request: UserRequest) -> HttpResponse:
    form = forms.PasswordChangeForm(request.user, *posted(request))
    return _account_form(request, form, _("Change your password"), "my-account")


def _require_administrator(request: UserRequest) -> None:
    if not request.user.is_superuser:
        raise PermissionDenied(_("Only an administrator can manage accounts."))


def account_list(request: UserRequest) -> HttpResponse:
    _require_administrator(request)
    managed = Member.objects.live().filter(role=Role.MANAGER, user__is_active=True).values("project")
    context = {"accounts": User.objects.all(), "orphans": Project.objects.exclude(pk__in=managed)}
    return render(request, "core/accounts.html", context)


def account_new(request: UserRequest) -> HttpResponse:
    _require_administrator(request)
    return _account_form(request, forms.NewAccountForm(*posted(request)), _("New account"), "account-list")


def account_edit(request: UserRequest, pk: int) -> HttpResponse:
    _require_administrator(request)
    user = get_object_or_404(User, pk=pk)
    title = _("Edit {record}").format(record=user)
    return _account_form(request, forms.AccountForm(*posted(request), instance=user), title, "account-list")


def account_password(request: UserRequest, pk: int) -> HttpResponse:
    _require_administrator(request)
    user = get_object_or_404(User, pk=pk)
    title = _("Set a new password for {user}").format(user=user)
    return _account_form(request, forms.SetPasswordForm(user, *posted(request)), title, "account-list")


@require_POST
def project_adopt(request: UserRequest, slug: str) -> HttpResponseBase:
    _require_administrator(request)
    user = get_object_or_404(User, username=request.POST.get("user", "").replace("\x00", ""), is_active=True)
    appoint_manager(request.user, get_object_or_404(Project, slug=slug), user)
    return saved(request, reverse("account-list"))
