"""Making and changing accounts, their API tokens, and the key that guards the making of the first account."""

from __future__ import annotations

import hashlib
import logging
import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from hazardlog.core.errors import refuse
from hazardlog.core.models import ApiToken, Member, Project, Role, User

logger = logging.getLogger("hazardlog.accounts")


def log(event: str, account: User | str, by: User | str | None = "") -> None:
    """Accounts belong to no project's audit trail, so what happens to them goes to the server's log.

    `by` is an account, a network address, or None for a command or the site itself.
    """
    names = [getattr(each, "username", each) for each in (account, "the server" if by is None else by)]
    logger.info("%s: %r%s", event, names[0], f", by {names[1]!r}" if names[1] else "")


def require_administrator(user: User | None) -> None:
    """No user means a command, run by somebody who has the database anyway."""
    if user and not user.is_superuser:
        raise PermissionDenied(_("Only an administrator can manage accounts."))


def set_password(user: User, password: str, field: str = "password") -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise refuse(field, *error.messages) from error
    user.set_password(password)


def _store(user: User, values: dict[str, Any]) -> None:
    if "oidc_subject" in values:
        if values["oidc_subject"] and not settings.OIDC:
            raise refuse("oidc_subject", _("This site has no sign-in through an organisation."))
        user.oidc_issuer = settings.OIDC["issuer"] if values["oidc_subject"] else ""
    for name, value in values.items():
        setattr(user, name, value)
    user.clean_fields(exclude=["password"])
    others = User.objects.exclude(pk=user.pk)
    if user.oidc_subject and others.filter(oidc_issuer=user.oidc_issuer, oidc_subject=user.oidc_subject).exists():
        raise refuse("oidc_subject", _("Another account has this identifier."))
    try:
        with transaction.atomic():
            user.save()
    except IntegrityError as error:
        raise refuse("", _("Another account has just taken this name or identifier.")) from error


def create_account(by: User | None, username: str, password: str = "", **values: Any) -> User:
    """Without a password, the person gets in by a password link or through the organisation."""
    require_administrator(by)
    user = User(username=User.normalize_username(username))
    if User.objects.filter(username__iexact=user.username).exists():
        raise refuse("username", _("Another account has this user name."))
    if password:
        set_password(user, password)
    else:
        user.set_unusable_password()
    _store(user, values)
    log("Administrator made" if user.is_superuser else "Account made", user, by)
    return user


@transaction.atomic
def change_account(by: User | None, user: User, **values: Any) -> None:
    if by != user or values.keys() - {"oidc_subject"}:
        require_administrator(by)
    # Locked, or two administrators could dismiss each other at the same moment.
    administrators = list(User.objects.filter(is_superuser=True, is_active=True).select_for_update())
    user.refresh_from_db(from_queryset=User.objects.select_for_update())
    changed = {name: value for name, value in values.items() if getattr(user, name) != value}
    if administrators == [user] and changed.keys() & {"is_superuser", "is_active"}:
        raise refuse("", _("The site needs an active administrator. Appoint another one first."))
    _store(user, values)
    log(f"Account changed {changed!r}", user, by)


def unmanaged_projects() -> QuerySet[Project]:
    managed = Member.objects.live().filter(role=Role.MANAGER, user__is_active=True).values("project")
    return Project.objects.exclude(pk__in=managed).order_by("name", "slug")


def token_digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_token(user: User, name: str) -> str:
    """The token is returned once and cannot be read again."""
    secret = secrets.token_hex(20)
    ApiToken.objects.create(user=user, name=name, digest=token_digest(secret))
    log("Token made", user)
    return secret


def revoke_token(token: ApiToken) -> None:
    token.revoked_at = token.revoked_at or timezone.now()
    token.save(update_fields=["revoked_at"])
    log("Token revoked", token.user)


def user_of_token(secret: str) -> User | None:
    return User.objects.filter(tokens__digest=token_digest(secret), tokens__revoked_at=None, is_active=True).first()


def installation_secret(purpose: str, length: int) -> str:
    """A secret that is the same on every start of this installation and different in every other."""
    return salted_hmac("hazardlog.installation", purpose, algorithm="sha256").hexdigest()[:length]


def setup_key() -> str:
    return installation_secret("first account", 20)
