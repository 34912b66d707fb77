"""Send one request as one person, see what it wrote to any table, and undo that."""

import io
import re
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass

from django.db import connection, transaction
from django.test import Client

from hazardlog.core.models import AuditEntry, User
from hazardlog.core.services.accounts import issue_token
from tests.access import samples
from tests.access.routes import PAGE
from tests.access.world import build
from tests.browser import PASSWORD

ROLES = ("manager", "engineer", "assessor", "viewer")
PEOPLE = dict(zip("meavos", [*ROLES, "outsider", "administrator"], strict=True))
_WRITE = re.compile(r'(?:INSERT (?:OR \w+ )?INTO|UPDATE|DELETE FROM) "(\w+)"')
#: Sessions, and answers that are kept only to save working them out again.
_NOT_DATA = {"django_session", "trees_storeddiagram", "imports_upload.report", "imports_upload.report_basis"}


@dataclass
class Visit:
    status: int
    text: str
    location: str
    #: The tables that it changed.
    changed: set
    #: What it added to any project's audit trail.
    entries: list


class Site:
    """One project, `line`, with its people. `ids` names its records."""

    def __init__(self):
        self.users = {
            name: User.objects.create_user(name, password=PASSWORD, is_superuser=name == "administrator")
            for name in PEOPLE.values()
        }
        self.browsers = {who: Client(raise_request_exception=False) for who in [*PEOPLE, "n"]}
        self.scripts = {"n": Client(raise_request_exception=False)}
        for who, name in PEOPLE.items():
            self.browsers[who].force_login(self.users[name])
            headers = {"Authorization": f"Token {issue_token(self.users[name], 'test')}"}
            self.scripts[who] = Client(raise_request_exception=False, headers=headers)
        viewer = self.users["viewer"]
        self.ids = self.add("line", "Ourword", self.users) | {"account": viewer.pk, "token": viewer.tokens.get().pk}

    def add(self, slug, word, users):
        ids = build(slug, word, users)
        self._last_entry = AuditEntry.objects.latest("pk").pk
        return ids | {"word": word}

    def ask(self, who, method, route, url=None, body=None, query=None):
        """By default with the route's usual address, body and query."""
        ids = self.ids | {"user": PEOPLE.get(who, "")}
        body = samples.filled(samples.usual_body(route, method) if body is None else body, ids)
        query = samples.filled(samples.usual_query(route), ids) if query is None else query
        client = (self.scripts if route.is_api else self.browsers)[who]
        as_json = route.is_api or (route.area == PAGE and route.path in samples.SCRIPTS)
        options = {} if method == "GET" else {"data": body} | ({"content_type": "application/json"} if as_json else {})
        cookies = client.cookies.output(attrs=[], header="", sep=";")
        with transaction.atomic():
            with _watching() as written:
                answer = getattr(client, method.lower())(f"{url or route.url(ids)}?{query}", **options)
                content = answer.getvalue()
            after = {table: _rows(table) for table in written - _NOT_DATA}
            entries = list(AuditEntry.objects.filter(pk__gt=self._last_entry)) if written else []
            transaction.set_rollback(True)
        # Messages would pile up, and signing out must be undone too.
        client.cookies = type(client.cookies)(cookies)
        changed = {table for table, rows in after.items() if rows != _rows(table)}
        return Visit(answer.status_code, _readable(content), answer.get("Location", ""), changed, entries)


@contextmanager
def _watching():
    written = set()

    def watch(execute, sql, *rest):
        written.update(_WRITE.findall(sql))
        return execute(sql, *rest)

    with connection.execute_wrapper(watch):
        yield written


def _rows(table):
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT * FROM "{table}" ORDER BY 1')
        kept = [place for place, column in enumerate(cursor.description) if f"{table}.{column[0]}" not in _NOT_DATA]
        return [[row[place] for place in kept] for row in cursor.fetchall()]


def _readable(content):
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as files:
            content = b"".join(files.read(name) for name in files.namelist())
    return content.decode(errors="replace")
