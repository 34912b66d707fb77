"""Read a project as it was at a baseline, through the ordinary models.

The past is a read-only SQLite file built from the audit trail and the frozen results. It is only a cache: one that is
missing, altered, or made by another release is built again.
"""

from __future__ import annotations

import hashlib
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import DEFAULT_DB_ALIAS, connections, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.shortcuts import get_object_or_404
from django.utils.crypto import salted_hmac

import hazardlog
from hazardlog.assurance.baselines import databases, issued, replay, results
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.access import shown_baseline
from hazardlog.core.changes import changing
from hazardlog.core.collecting import collecting_seldom
from hazardlog.core.hashing import digest
from hazardlog.core.models import AuditEntry, Project, User
from hazardlog.core.models.records import slug_of

KEPT_COPIES = 20

_real_database: ContextVar[BaseDatabaseWrapper | None] = ContextVar("real_database", default=None)
_building = threading.Lock()


@contextmanager
def _holding(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


@contextmanager
def today() -> Iterator[None]:
    """Step out of `as_of`, if it is in force."""
    real = _real_database.get() or connections[DEFAULT_DB_ALIAS]
    with databases.standing_in(real), _holding(shown_baseline, None), _holding(_real_database, None):
        yield


@contextmanager
def as_of(baseline: Baseline) -> Iterator[Project]:
    with ExitStack() as stack:
        stack.enter_context(today())
        baseline = Baseline.objects.select_related("project").get(pk=baseline.pk)
        issued.require_audited(baseline)
        slug = slug_of(baseline.project_id)
        stack.enter_context(_holding(_real_database, connections[DEFAULT_DB_ALIAS]))
        stack.enter_context(_holding(shown_baseline, (slug, baseline.ref)))
        stack.enter_context(databases.read_only_database(_copy_of(baseline)))
        project = Project.objects.get(pk=baseline.project_id)
        # It may have had another in the installation that it was loaded from.
        project.slug = slug
        yield project


@contextmanager
def visiting(project: Project, ref: str) -> Iterator[tuple[Baseline, Project]]:
    baseline = get_object_or_404(Baseline, project=project, ref=ref)
    with as_of(baseline) as past:
        yield baseline, past


def fill(entries: Sequence[AuditEntry], tables: results.Tables) -> Project:
    """Make the empty stand-in database hold the project as these entries and results leave it."""
    with transaction.atomic():
        project = replay.put_project(entries, replay.records_after(entries))
        if results.derived_tables().keys() - tables.keys():
            # A later release has results of a new kind. Its pages need them; the frozen ones still prevail.
            with changing(project, None) as change:
                results.recompute(change)
        replay.put_results(tables)
    return project


def cache_folder() -> Path:
    return Path(settings.DATA_FOLDER) / "cache" / "baselines"


@lru_cache(maxsize=2 * KEPT_COPIES)
def _seal(path: Path, key: str, _stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        content = hashlib.file_digest(file, "sha256").hexdigest()
    return salted_hmac("hazardlog.baseline", key + content, algorithm="sha256").hexdigest()[:32]


def _right_name(path: Path, key: str) -> str:
    """A copy is named after its content. It is read again only when the file system says that it was touched."""
    stat = path.stat()
    return f"{key}-{_seal(path, key, (stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))}.sqlite3"


def _cached(key: str) -> Path | None:
    with suppress(OSError):
        return next((path for path in cache_folder().glob(f"{key}-*") if path.name == _right_name(path, key)), None)
    return None


def _copy_of(baseline: Baseline) -> Path:
    made_from = [baseline.head, baseline.results_hash, hazardlog.__version__, databases.schema()]
    key = digest(made_from)[:32]
    if found := _cached(key):
        return found
    with _building:
        return _cached(key) or _build(baseline, key)


@collecting_seldom()
def _build(baseline: Baseline, key: str) -> Path:
    entries = list(issued.entries_until(baseline.project, baseline.length, baseline.head))
    tables = results.thaw(issued.frozen_results(baseline))
    accounts = {user.username: (user.full_name, user.is_active) for user in User.objects.all()}
    folder = cache_folder()
    folder.mkdir(parents=True, exist_ok=True)
    # Windows keeps a file that is in use, and another process may be tidying too.
    with suppress(OSError):
        for old in sorted(folder.glob("*.sqlite3"), key=lambda path: -path.stat().st_mtime)[KEPT_COPIES - 1 :]:
            old.unlink()
    with tempfile.TemporaryDirectory(dir=folder) as drafts:
        draft = Path(drafts) / "draft"
        with databases.new_database(draft):
            fill(entries, tables)
            for user in User.objects.all():
                user.full_name, user.is_active = accounts.get(user.username, ("", False))
                user.save()
        return draft.replace(folder / _right_name(draft, key))
