"""The real command with the real settings."""

import json
import re
import shutil
import sqlite3
import sys
from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlencode

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import OperationalError

from hazardlog.site import environment
from tests.browser import PASSWORD
from tests.site.installations import OWN_KIND, empty_database, greeting, run, start

URL = "https://hazardlog.example.com"
PROXY = {"Host": "hazardlog.example.com", "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7"}


def ask(port, path, headers, body=None):
    with closing(HTTPConnection("127.0.0.1", port, timeout=120)) as connection:
        connection.request("GET" if body is None else "POST", path, body, headers)
        response = connection.getresponse()
        return response, response.read().decode()


def test_the_set_up_behind_a_tls_proxy_passes_the_deployment_check(tmp_path):
    code, said = run(tmp_path, "check", "--deploy", "--fail-level", "WARNING", HAZARDLOG_URL=URL)
    assert (code, "no issues" in said) == (0, True), said


def test_two_servers_start_together_on_an_empty_database_behind_a_proxy(db, tmp_path):
    log = tmp_path / "hazardlog.log"
    with empty_database(OWN_KIND) as database, ExitStack() as stack:
        options = {"DATABASE_URL": database, "HAZARDLOG_URL": URL, "HAZARDLOG_LOG_LEVEL": "info"}
        options["HAZARDLOG_LOG_FILE"] = str(log)
        servers = []
        for proxy in ("127.0.0.1", "127.0.0.1", "192.0.2.1"):
            server = start(tmp_path, "serve", "--port", "0", "--no-worker", HAZARDLOG_PROXY=proxy, **options)
            servers.append(stack.enter_context(server))
            stack.callback(server.kill)
        (one, said), (two, _), (distrustful, _) = map(greeting, servers)
        first = re.search(f"{URL}(/accounts/first/\\S+)", said)[1]

        assert json.loads(ask(one, "/health/", {"Host": "10.0.0.5"})[1])["status"] == "ok"
        assert ask(one, "/", {})[0].headers["Location"] == f"{URL}/"
        assert ask(distrustful, first, PROXY)[0].status == 301
        assert ask(one, "/", PROXY | {"Host": "elsewhere.example"})[0].status == 400
        assert ask(one, "/accounts/first/", PROXY | {"Host": "localhost"})[0].status == 403
        assert ask(one, "/", PROXY | {"Content-Length": str(61 * 2**20)}, b"")[0].status == 413

        page = ask(one, first, PROXY)[0]
        assert "max-age=31536000" in page.headers["Strict-Transport-Security"]
        token = re.match(r"csrftoken=(\w+);.*Secure", page.headers["Set-Cookie"])[1]
        form = {"username": "lead", "password1": PASSWORD, "password2": PASSWORD, "csrfmiddlewaretoken": token}
        sent = {"Origin": URL, "Cookie": f"csrftoken={token}", "Content-Type": "application/x-www-form-urlencoded"}
        cookies = ask(two, first, PROXY | sent, urlencode(form))[0].headers.get_all("Set-Cookie")
        session = re.search(r"(sessionid=\w+);[^\n]*Secure", "\n".join(cookies))[1]
        assert json.loads(ask(one, "/api/v1/accounts/me/", PROXY | {"Cookie": session})[1])["username"] == "lead"
        ask(one, "/accounts/reset/MQ/the-secret/", PROXY)
    lines = log.read_text(encoding="utf-8")
    assert "192.0.2.7 lead GET /api/v1/accounts/me/ 200" in lines
    assert "Signed in: 'lead', by '192.0.2.7'" in lines
    assert not any(secret in lines for secret in (PASSWORD, "the-secret", first.partition("=")[2]))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signal that asks a process to stop.")
def test_a_stopped_servers_database_file_holds_everything_by_itself(tmp_path):
    with start(tmp_path, "serve", "--port", "0", DATABASE_URL="") as server:
        try:
            port, said = greeting(server)
            token = "t" * 32
            form = {"username": "lead", "password1": PASSWORD, "password2": PASSWORD, "csrfmiddlewaretoken": token}
            sent = {"Cookie": f"csrftoken={token}", "Content-Type": "application/x-www-form-urlencoded"}
            assert ask(port, re.search(r"/accounts/first/\S+", said)[0], sent, urlencode(form))[0].status == 302
        finally:
            server.terminate()
    copy = shutil.copy(next(tmp_path.rglob("hazardlog.sqlite3")), tmp_path / "copy.sqlite3")
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("SELECT username FROM core_user").fetchall() == [("lead",)]


def test_a_wrong_setting_stops_the_start_with_one_line(tmp_path):
    code, said = run(tmp_path, "serve", DATABASE_URL="mysql://user:hidden@localhost/log")
    assert (code, said.count("\n"), "DATABASE_URL" in said, "hidden" in said) == (2, 1, True, False)


@pytest.mark.parametrize(
    "name, value, read",
    [
        ("HAZARDLOG_URL", "hazardlog.example.com", environment.site_url),
        ("HAZARDLOG_URL", "https://example.com/hazardlog", environment.site_url),
        ("HAZARDLOG_URL", "https://example.com:port", environment.site_url),
        ("HAZARDLOG_TIME_ZONE", "Seoul", environment.time_zone),
        ("HAZARDLOG_LOG_LEVEL", "loud", environment.log_level),
        ("HAZARDLOG_LOG_FILE", ".", environment.log_handler),
        ("HAZARDLOG_LOCKOUT_MINUTES", "0", lambda: environment.number("HAZARDLOG_LOCKOUT_MINUTES", 1)),
        ("HAZARDLOG_SECRET_KEY_FILE", "absent", lambda: environment.secret("HAZARDLOG_SECRET_KEY")),
        ("HAZARDLOG_MAIL_URL", "smtp://localhost", lambda: environment.mail("")),
        ("HAZARDLOG_OIDC_ISSUER", "http://login.example.com", lambda: environment.oidc(URL)),
        ("HAZARDLOG_OIDC_ISSUER", "https://login.example.com", lambda: environment.oidc(URL)),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, name, value, read):
    monkeypatch.setenv(name, value)
    with pytest.raises(ImproperlyConfigured, match=name):
        read()


def test_a_secret_can_come_from_a_file(monkeypatch, tmp_path):
    (tmp_path / "mail").write_text("smtp+tls://log%40example.com:p%2Fw@mail.example.com\n", encoding="utf-8")
    monkeypatch.setenv("HAZARDLOG_MAIL_URL_FILE", str(tmp_path / "mail"))
    found = environment.mail(URL)
    names = ("HOST", "PORT", "HOST_USER", "HOST_PASSWORD", "USE_TLS")
    assert [found[f"EMAIL_{name}"] for name in names] == ["mail.example.com", 587, "log@example.com", "p/w", True]


def test_health_says_what_is_failing(db, client, settings, tmp_path, monkeypatch):
    def down():
        raise OperationalError("down")

    healthy = {"status": "ok", "database": "ok", "data_folder": "ok", "longest_wait_seconds": 0}
    assert client.get("/health/").json() == healthy
    settings.DATA_FOLDER = tmp_path / "unmounted"
    assert client.get("/health/").json() == healthy | {"status": "failing", "data_folder": "failing"}
    monkeypatch.setattr("django_tasks_db.models.DBTaskResult.objects.ready", down)
    assert (client.get("/health/").status_code, client.get("/health/").json()["database"]) == (503, "failing")
