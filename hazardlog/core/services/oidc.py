"""Sign-in through an OpenID Connect provider: the authorization code flow with PKCE (OIDC Core 3.1, RFC 7636)."""

from __future__ import annotations

import base64
import hashlib
import json
import re
import secrets
import time
from dataclasses import dataclass, field
from http.client import HTTPException
from itertools import count
from typing import Any
from urllib.parse import quote, urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from django.conf import settings
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from hazardlog.core.models import User
from hazardlog.core.services.accounts import create_account

#: Public-key signatures only: with HS256 or `none`, others than the provider could write a token.
ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
CLOCK_SKEW_SECONDS = 60
ATTEMPT_SECONDS = 600
_TIMEOUT_SECONDS = 10
_MOST_BYTES = 2**20


class ProviderError(Exception):
    """For the log. People are told only that it failed."""


@dataclass(frozen=True)
class Attempt:
    """Kept in the session while the browser is with the provider."""

    purpose: str
    onward: str
    state: str = field(default_factory=secrets.token_urlsafe)
    nonce: str = field(default_factory=secrets.token_urlsafe)
    verifier: str = field(default_factory=secrets.token_urlsafe)
    started: float = field(default_factory=time.time)

    @property
    def afresh(self) -> bool:
        """Whether the provider must ask for credentials even if it knows this browser."""
        return self.purpose != "sign-in"


class _NoRedirects(HTTPRedirectHandler):
    """The client's secret must not follow one."""

    def redirect_request(self, *_details: Any, **_more: Any) -> None:
        return None


def _fetch(url: str, form: dict[str, str] | None = None, headers: dict[str, str] | None = None) -> dict[str, Any]:
    request = Request(
        url, urlencode(form).encode() if form else None, {"Accept": "application/json", **(headers or {})}
    )
    try:
        with build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS) as response:
            return dict(json.loads(response.read(_MOST_BYTES)))
    except (OSError, HTTPException, ValueError, TypeError) as error:
        raise ProviderError(f"{url}: {error}") from error


def _provider() -> dict[str, Any]:
    """Read for every sign-in, so that a change of keys or addresses needs no restart."""
    issuer = settings.OIDC["issuer"]
    found = _fetch(issuer.rstrip("/") + "/.well-known/openid-configuration")
    if found.get("issuer") != issuer:
        raise ProviderError(f"The provider calls itself {found.get('issuer')!r}, not {issuer!r}.")
    for name in ("authorization_endpoint", "token_endpoint", "jwks_uri"):
        if not str(found.get(name)).startswith(("https://", f"{urlsplit(issuer).scheme}://")):
            raise ProviderError(f"The provider's {name} is not an https address.")
    return found


def _callback() -> str:
    return str(settings.SITE_URL + reverse("oidc-callback"))


def authorization_url(attempt: Attempt) -> str:
    query = {
        "response_type": "code",
        "scope": "openid profile",
        "client_id": settings.OIDC["client_id"],
        "redirect_uri": _callback(),
        "state": attempt.state,
        "nonce": attempt.nonce,
        "code_challenge": urlsafe_base64_encode(hashlib.sha256(attempt.verifier.encode()).digest()),
        "code_challenge_method": "S256",
    } | ({"prompt": "login", "max_age": "0"} if attempt.afresh else {})
    endpoint = _provider()["authorization_endpoint"]
    return f"{endpoint}{'&' if '?' in endpoint else '?'}{urlencode(query)}"


def _id_token(provider: dict[str, Any], attempt: Attempt, code: str) -> str:
    client, secret = settings.OIDC["client_id"], settings.OIDC["client_secret"]
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": _callback(),
        "code_verifier": attempt.verifier,
    }
    headers = {}
    if secret and "client_secret_basic" in provider.get(
        "token_endpoint_auth_methods_supported", ["client_secret_basic"]
    ):
        pair = f"{quote(client, safe='')}:{quote(secret, safe='')}"
        headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    else:
        form |= {"client_id": client} | ({"client_secret": secret} if secret else {})
    return str(_fetch(provider["token_endpoint"], form, headers).get("id_token"))


def _decoded(token: str, keys: dict[str, Any]) -> dict[str, Any]:
    # An optional package.
    import jwt

    try:
        header = jwt.get_unverified_header(token)
        if header.get("alg") not in ALGORITHMS:
            raise ProviderError(f"The ID token is signed with {header.get('alg')!r}.")
        offered = [key for key in keys["keys"] if key.get("use", "sig") == "sig"]
        named = [key for key in offered if header.get("kid") in (None, key.get("kid"))]
        if len(named) != 1:
            raise ProviderError("The ID token does not name one of the provider's keys.")
        return jwt.decode(
            token,
            jwt.PyJWK(named[0], named[0].get("alg", header["alg"])),
            algorithms=ALGORITHMS,
            audience=settings.OIDC["client_id"],
            issuer=settings.OIDC["issuer"],
            leeway=CLOCK_SKEW_SECONDS,
            options={"require": ["iss", "sub", "aud", "exp", "iat"]},
        )
    except (jwt.PyJWTError, KeyError, TypeError, ValueError, AttributeError) as error:
        raise ProviderError(f"The ID token is not valid: {error}") from error


def claims_of(attempt: Attempt, code: str) -> dict[str, Any]:
    """Trade the code for an ID token, and check it."""
    provider, client = _provider(), settings.OIDC["client_id"]
    claims = _decoded(_id_token(provider, attempt, code), _fetch(provider["jwks_uri"]))
    if claims.get("nonce") != attempt.nonce or claims.get("azp", client) != client:
        raise ProviderError("The ID token was made for another sign-in.")
    if not re.fullmatch("[ -~]{1,255}", str(claims["sub"])):
        raise ProviderError("The ID token's subject is not 1 to 255 ASCII characters.")
    when = claims.get("auth_time")
    if attempt.afresh and not (isinstance(when, int | float) and when >= attempt.started - CLOCK_SKEW_SECONDS):
        raise ProviderError("The provider did not ask for credentials again, or sent no auth_time.")
    return claims


def account_of(claims: dict[str, Any]) -> User | None:
    """A new account never takes over one that has the same name: it gets a number."""
    user = User.objects.filter(oidc_issuer=claims["iss"], oidc_subject=claims["sub"]).first()
    if user or not settings.OIDC["create_accounts"] or not User.objects.exists():
        return user
    stem = re.sub(r"[^\w.@+-]", "", User.normalize_username(str(claims.get("preferred_username", ""))))[:140] or "user"
    names = (stem if number == 1 else f"{stem}{number}" for number in count(1))
    name = next(name for name in names if not User.objects.filter(username__iexact=name).exists())
    full_name = "".join(filter(str.isprintable, str(claims.get("name", ""))))[:150]
    return create_account(None, name, full_name=full_name, oidc_subject=claims["sub"])
