"""The administrator's pages."""

from __future__ import annotations

from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from hazardlog.core.access import UserRequest
from hazardlog.core.forms import PageForm
from hazardlog.core.forms import accounts as forms
from hazardlog.core.models import Project, User
from hazardlog.core.services import accounts, passwords
from hazardlog.core.services.projects import appoint_manager
from hazardlog.core.views.pages import posted, saved


def _account(request: UserRequest, **wanted: object) -> User:
    accounts.require_administrator(request.user)
    return get_object_or_404(User, **wanted)


def _form_page(request: UserRequest, form: PageForm, title: str) -> HttpResponse:
    return render(request, "core/form.html", {"form": form, "title": title, "back": reverse("account-list")})


def _link_page(request: UserRequest, user: User) -> HttpResponse:
    context = {
        "title": _("Password link for {user}").format(user=user),
        "link": passwords.full_link(request, user),
        "has_password": user.has_usable_password(),
        "in_a_project": Project.objects.for_user(user).exists(),
    }
    return render(request, "core/account_link.html", context)


def account_list(request: UserRequest) -> HttpResponse:
    accounts.require_administrator(request.user)
    context = {"accounts": User.objects.all(), "locked": passwords.locked_names()}
    return render(request, "core/accounts.html", context | {"orphans": accounts.unmanaged_projects()})


@never_cache
def account_new(request: UserRequest) -> HttpResponse:
    accounts.require_administrator(request.user)
    form = forms.NewAccountForm(*posted(request))
    if not form.submit(accounts.create_account, request.user):
        return _form_page(request, form, _("New account"))
    user = User.objects.get(username=form.cleaned_data["username"])
    done = saved(request, reverse("account-list"))
    if user.has_usable_password() or user.uses_provider:
        return done
    page = _link_page(request, user)
    # They tell the browser to drop its draft of the form.
    page.cookies = done.cookies
    return page


def account_edit(request: UserRequest, pk: int) -> HttpResponse:
    user = _account(request, pk=pk)
    title = _("Edit {record}").format(record=user)
    initial = {name: getattr(user, name) for name in forms.AccountForm.base_fields}
    form = forms.AccountForm(*posted(request), initial=initial | ({} if user.uses_provider else {"oidc_subject": ""}))
    if not form.submit(accounts.change_account, request.user, user):
        return _form_page(request, form, title)
    return saved(request, reverse("project-list" if user == request.user and not user.is_superuser else "account-list"))


@never_cache
@require_POST
def account_password(request: UserRequest, pk: int) -> HttpResponse:
    return _link_page(request, _account(request, pk=pk, is_active=True))


@require_POST
def account_unlock(request: UserRequest, pk: int) -> HttpResponse:
    user = _account(request, pk=pk)
    passwords.unlock(request.user, user)
    return saved(request, reverse("account-list"), _("{user} is unlocked.").format(user=user))


@require_POST
def project_adopt(request: UserRequest, slug: str) -> HttpResponseBase:
    user = _account(request, username=request.POST.get("user", ""), is_active=True)
    appoint_manager(request.user, get_object_or_404(Project, slug=slug), user)
    return saved(request, reverse("account-list"))
