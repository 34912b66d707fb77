"""The pages for people who are not signed in."""

from __future__ import annotations

from typing import Any

from django.conf import settings
from django.contrib import auth, messages
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.http.request import split_domain_port
from django.shortcuts import redirect, render
from django.urls import reverse, reverse_lazy
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from hazardlog.core.forms import accounts as forms
from hazardlog.core.models import User
from hazardlog.core.services import accounts, passwords
from hazardlog.core.services.projects import adopt_memberless_projects
from hazardlog.core.views.pages import posted

LOOPBACK = ("127.0.0.1", "::1", "[::1]", "localhost")


def sign_in_as(request: HttpRequest, user: User) -> None:
    auth.login(request, user, backend="django.contrib.auth.backends.ModelBackend")


def step(request: HttpRequest, title: str, intro: str, onward: str, status: int = 200) -> HttpResponse:
    """A page that says one thing and leads on."""
    return render(request, "core/account_step.html", {"title": title, "intro": intro, "onward": onward}, status=status)


class SignIn(auth_views.LoginView):
    template_name = "core/sign_in.html"
    form_class = forms.SignInForm

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return super().get(request, *args, **kwargs) if User.objects.exists() else redirect("first-account")

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(oidc=bool(settings.OIDC), mail=bool(settings.EMAIL_HOST), **kwargs)


def _is_at_the_machine(request: HttpRequest) -> bool:
    forwarded = any(name in request.headers for name in ("Forwarded", "X-Forwarded-For", "X-Forwarded-Proto"))
    host, _port = split_domain_port(request.get_host())
    local = request.META.get("REMOTE_ADDR") in LOOPBACK and host in LOOPBACK
    return local and not forwarded and not settings.TRUSTED_PROXY


@login_not_required
@transaction.atomic
def first_account(request: HttpRequest) -> HttpResponse:
    """From another machine it needs the key that `serve` prints, or a passer-by could take the site."""
    if User.objects.exists():
        return redirect("sign-in")
    if not (_is_at_the_machine(request) or constant_time_compare(request.GET.get("key", ""), accounts.setup_key())):
        intro = _("To make the first account, open the address that the server printed when it started.")
        return step(request, _("Hazardlog is running, and has no account yet"), intro, "", 403)
    form = forms.FirstAccountForm(*posted(request), instance=User(is_superuser=True))
    if form.is_valid():
        accounts.log("Administrator made", form.save())
        sign_in_as(request, form.instance)
        adopt_memberless_projects(form.instance)
        return redirect("project-list")
    intro = _("This account will be the administrator, who makes the others.")
    return render(request, "core/form.html", {"form": form, "title": _("Make the first account"), "intro": intro})


@login_not_required
def forgotten_password(request: HttpRequest) -> HttpResponse:
    if not settings.EMAIL_HOST:
        raise Http404
    form = forms.ForgottenPasswordForm(*posted(request))
    if form.is_valid():
        passwords.mail_links(form.cleaned_data["email"])
        messages.success(request, _("If an account has that address, a link is on its way."))
        return redirect("sign-in")
    context = {"form": form, "title": _("Forgotten your password?"), "button": _("Send a link")}
    return render(request, "core/form.html", context | {"back": reverse("sign-in")})


class PasswordLink(auth_views.PasswordResetConfirmView):
    template_name = "core/form.html"
    form_class = forms.SetPasswordForm
    success_url = reverse_lazy("sign-in")

    def get_user(self, uidb64: str) -> Any:
        user = super().get_user(uidb64)
        return user if user and user.is_active else None

    def render_to_response(self, context: dict[str, Any], **options: Any) -> HttpResponse:
        if self.validlink:
            title = _("Set a new password for {user}").format(user=self.user)
            return super().render_to_response(context | {"title": title}, **options)
        intro = _("A link works once, for 24 hours. Ask for another.")
        return step(self.request, _("This link no longer works"), intro, reverse("sign-in"), 404)

    def form_valid(self, form: Any) -> HttpResponse:
        messages.success(self.request, _("Your password is set."))
        return super().form_valid(form)
