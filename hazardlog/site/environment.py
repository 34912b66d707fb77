"""Read settings from environment variables. A wrong one stops the start, with its name and what was expected."""

from __future__ import annotations

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import SplitResult, unquote, urlsplit
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

LOOPBACK = ("127.0.0.1", "::1", "localhost")
LOG_LEVELS = ("DEBUG", "INFO", "WARNING", "ERROR")
MAIL_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def _wrong(name: str, expected: str) -> ImproperlyConfigured:
    """The value is not shown: it may hold a password."""
    return ImproperlyConfigured(f"{name}: {expected}")


def _text(name: str, default: str = "") -> str:
    return os.environ.get(name, "").strip() or default


def _require_extra(name: str, module: str, extra: str) -> None:
    if find_spec(module) is None:
        raise _wrong(name, f'this needs another package. Install it with: pip install "hazardlog[{extra}]"')


def secret(name: str) -> str:
    """`NAME`, or the content of the file that `NAME_FILE` names."""
    if not (path := _text(f"{name}_FILE")):
        return _text(name)
    try:
        return Path(path).read_text(encoding="utf-8").strip()
    except (OSError, ValueError) as error:
        raise _wrong(f"{name}_FILE", f"{path} cannot be read ({error}).") from error


def number(name: str, default: int) -> int:
    text = _text(name, str(default))
    if not re.fullmatch("[1-9][0-9]{0,6}", text):
        raise _wrong(name, "give a whole number from 1 to 9999999.")
    return int(text)


def flag(name: str) -> bool:
    text = _text(name, "no").lower()
    if text not in ("yes", "true", "1", "no", "false", "0"):
        raise _wrong(name, "give yes or no.")
    return text in ("yes", "true", "1")


def _address(name: str, text: str, schemes: tuple[str, ...], example: str) -> SplitResult:
    try:
        parts = urlsplit(text)
        if parts.scheme in schemes and parts.hostname and parts.port != 0:
            return parts
    except ValueError:
        pass
    raise _wrong(name, f"give an address such as {example}")


def site_url() -> str:
    if not (text := _text("HAZARDLOG_URL")):
        return ""
    parts = _address("HAZARDLOG_URL", text, ("http", "https"), "https://hazardlog.example.com")
    if parts.path.strip("/") or parts.query or parts.fragment or parts.username:
        raise _wrong("HAZARDLOG_URL", "the site needs a host name of its own. Give the address without a path.")
    return f"{parts.scheme}://{parts.netloc.lower()}"


def host_names(url: str) -> list[str]:
    own = [re.sub(r":\d+$", "", urlsplit(url).netloc)] if url else []
    return [*own, *_text("HAZARDLOG_HOSTS").replace(",", " ").split()]


def database(url: str, folder: Path) -> dict[str, Any]:
    found: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": folder / "hazardlog.sqlite3"}
    expected = "give an address such as postgresql://user:password@host:5432/name, with special characters %-encoded."
    try:
        found = dict(dj_database_url.parse(url)) if url else found
    except ValueError:
        raise _wrong("DATABASE_URL", expected) from None
    if found["ENGINE"].endswith("sqlite3"):
        # IMMEDIATE makes writers queue. A deferred transaction would fail with "database is locked" instead.
        durable = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL"
        options = {"transaction_mode": "IMMEDIATE", "timeout": 120, "init_command": durable}
        # A new connection parses the whole schema, which costs as much as a worksheet's poll.
        return found | {"OPTIONS": options, "CONN_MAX_AGE": 300}
    if not (found["ENGINE"].endswith("postgresql") and found["NAME"]):
        raise _wrong("DATABASE_URL", expected)
    _require_extra("DATABASE_URL", "psycopg", "postgresql")
    return found | {
        "ENGINE": "hazardlog.site.postgresql",
        "OPTIONS": {"connect_timeout": 10, **found.get("OPTIONS", {})},
        "CONN_MAX_AGE": 300,
        "CONN_HEALTH_CHECKS": True,
    }


def _require_site_url(name: str, url: str) -> None:
    """An address made from a request's Host header would be whatever the sender liked."""
    if not url:
        raise _wrong(name, "this also needs HAZARDLOG_URL, the address at which people open the site.")


def mail(url: str) -> dict[str, Any]:
    if not (text := secret("HAZARDLOG_MAIL_URL")):
        return {"EMAIL_HOST": ""}
    server = _address("HAZARDLOG_MAIL_URL", text, tuple(MAIL_PORTS), "smtp+tls://user:password@mail.example.com:587")
    _require_site_url("HAZARDLOG_MAIL_URL", url)
    return {
        "EMAIL_HOST": server.hostname,
        "EMAIL_PORT": server.port or MAIL_PORTS[server.scheme],
        "EMAIL_HOST_USER": unquote(server.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(server.password or ""),
        "EMAIL_USE_TLS": server.scheme == "smtp+tls",
        "EMAIL_USE_SSL": server.scheme == "smtps",
        "EMAIL_TIMEOUT": 15,
        "DEFAULT_FROM_EMAIL": _text("HAZARDLOG_MAIL_FROM", f"hazardlog@{urlsplit(url).hostname}"),
    }


def oidc(url: str) -> dict[str, Any]:
    name = "HAZARDLOG_OIDC_ISSUER"
    if not (issuer := _text(name)):
        return {}
    parts = _address(name, issuer, ("http", "https"), "https://login.example.com/realms/staff")
    if parts.scheme == "http" and parts.hostname not in LOOPBACK:
        raise _wrong(name, "a provider on another machine must use https.")
    if not (client_id := _text("HAZARDLOG_OIDC_CLIENT_ID")):
        raise _wrong(name, "this also needs HAZARDLOG_OIDC_CLIENT_ID.")
    _require_site_url(name, url)
    _require_extra(name, "jwt", "oidc")
    _require_extra(name, "cryptography", "oidc")
    return {
        "issuer": issuer,
        "client_id": client_id,
        "client_secret": secret("HAZARDLOG_OIDC_CLIENT_SECRET"),
        "create_accounts": flag("HAZARDLOG_OIDC_CREATE_ACCOUNTS"),
    }


def time_zone() -> str:
    try:
        return ZoneInfo(_text("HAZARDLOG_TIME_ZONE", "UTC")).key
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise _wrong("HAZARDLOG_TIME_ZONE", "give a name such as Asia/Seoul.") from error


def log_level() -> str:
    if (level := _text("HAZARDLOG_LOG_LEVEL", "WARNING").upper()) not in LOG_LEVELS:
        raise _wrong("HAZARDLOG_LOG_LEVEL", f"give one of {', '.join(LOG_LEVELS)}.")
    return level


def log_handler() -> dict[str, str]:
    if not (path := _text("HAZARDLOG_LOG_FILE")):
        return {"class": "logging.StreamHandler"}
    try:
        Path(path).open("ab").close()
    except OSError as error:
        raise _wrong("HAZARDLOG_LOG_FILE", f"{path} cannot be written ({error.strerror}).") from error
    # Several processes append to it, so rotating it is left to the system. This handler follows a rotation.
    return {"class": "logging.handlers.WatchedFileHandler", "filename": path, "encoding": "utf-8"}
