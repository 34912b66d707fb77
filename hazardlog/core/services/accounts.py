"""API tokens, and the key that guards the making of the first account."""

from __future__ import annotations

import hashlib
import secrets

from django.utils import timezone
from django.utils.crypto import salted_hmac

from hazardlog.core.models import ApiToken, User


def token_digest(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_token(user: User, name: str) -> str:
    """The token is returned once and cannot be read again."""
    secret = secrets.token_hex(20)
    ApiToken.objects.create(user=user, name=name, digest=token_digest(secret))
    return secret


def revoke_token(token: ApiToken) -> None:
    token.revoked_at = token.revoked_at or timezone.now()
    token.save(update_fields=["revoked_at"])


def user_of_token(secret: str) -> User | None:
    return User.objects.filter(tokens__digest=token_digest(secret), tokens__revoked_at=None, is_active=True).first()


def installation_secret(purpose: str, length: int) -> str:
    """A secret that is the same on every start of this installation and different in every other."""
    return salted_hmac("hazardlog.installation", purpose, algorithm="sha256").hexdigest()[:length]


def setup_key() -> str:
    return installation_secret("first account", 20)
