"""Lock-out after failed attempts, and one-time links for setting a password."""

from __future__ import annotations

from typing import Any

from axes.models import AccessAttempt
from axes.signals import user_locked_out
from django.conf import settings
from django.contrib.auth import authenticate, signals
from django.contrib.auth.tokens import default_token_generator
from django.core.mail import send_mail
from django.db.models import Sum
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from hazardlog.core.errors import refuse
from hazardlog.core.models import User
from hazardlog.core.services.accounts import log, logger, require_administrator


def locked_names() -> set[str]:
    recent = AccessAttempt.objects.filter(attempt_time__gte=timezone.now() - settings.AXES_COOLOFF_TIME)
    counted = recent.values("username").annotate(failures=Sum("failures_since_start"))
    return {str(row["username"]) for row in counted.filter(failures__gte=settings.AXES_FAILURE_LIMIT)}


def lock_out_message() -> str:
    message = _("Too many wrong passwords. Wait {minutes} minutes, or ask an administrator to unlock the account.")
    return message.format(minutes=int(settings.AXES_COOLOFF_TIME.total_seconds() // 60))


def unlock(by: User | None, user: User) -> None:
    if by != user:
        require_administrator(by)
    if AccessAttempt.objects.filter(username=user.username).delete()[0]:
        log("Unlocked", user, by)


def require_password(request: Any, password: str, field: str) -> None:
    """A wrong one counts towards the lock-out, or a browser left open would be a place to guess it."""
    if authenticate(request, username=request.user.username, password=password) != request.user:
        locked = request.user.username in locked_names()
        raise refuse(field, lock_out_message() if locked else _("This is not your present password."))


def password_was_set(user: User) -> None:
    log("Password set", user)
    unlock(user, user)


def _link(user: User) -> str:
    """It is signed together with the password's hash and the last sign-in, so a change of either ends it."""
    return reverse(
        "password-link", args=[urlsafe_base64_encode(b"%d" % user.pk), default_token_generator.make_token(user)]
    )


def issue_link(by: User | None, user: User) -> str:
    """The path, without the site's address."""
    require_administrator(by)
    if not user.is_active:
        raise refuse("", _("This account is deactivated."))
    log("Password link made", user, by)
    return _link(user)


def full_link(request: Any, user: User) -> str:
    """For the administrator who is asking."""
    path = issue_link(request.user, user)
    return str(settings.SITE_URL + path if settings.SITE_URL else request.build_absolute_uri(path))


def mail_links(address: str) -> None:
    """It tells nothing of whether an account has this address, not even when the mail server fails."""
    for user in User.objects.filter(email__iexact=address, is_active=True):
        if not user.signs_in_by_password:
            continue
        text = _(
            "Somebody asked for a new password for the Hazardlog account {name}. This link sets one. It works once, "
            "for 24 hours.\n\n{link}\n\nIf that was not you, do nothing: your password stays as it is."
        ).format(name=user.username, link=settings.SITE_URL + _link(user))
        try:
            send_mail(_("A new password for Hazardlog"), text, None, [user.email])
            log("Password link mailed", user)
        except OSError as error:
            logger.error("The password link for %r could not be mailed: %s", user.username, error)


def _from(request: Any) -> str:
    return request.META.get("REMOTE_ADDR", "") if request else ""


@receiver(signals.user_logged_in)
def _signed_in(request: Any, user: User, **_signal: Any) -> None:
    log("Signed in", user, _from(request))


@receiver(signals.user_login_failed)
def _failed(credentials: dict[str, str], request: Any = None, **_signal: Any) -> None:
    log("Password refused", _known(credentials.get("username", "")), _from(request))


@receiver(user_locked_out)
def _locked_out(request: Any, username: str, **_signal: Any) -> None:
    log("Locked out", _known(username), _from(request))


def _known(name: str) -> str:
    """People type their password into the name's box."""
    return name if User.objects.filter(username=name).exists() else "(no such account)"
