"""Restore a backup: make the tables as they were then, fill them, migrate and verify, all in one transaction."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection

import hazardlog
from hazardlog.core.messages import InputError
from hazardlog.core.models import Project
from hazardlog.core.models.records import SLUGS
from hazardlog.core.verification import Verification, verify
from hazardlog.hazards.services.evidence import store
from hazardlog.site.backups import container, rows
from hazardlog.site.backups.writing import holds_work, write_automatic_backup
from hazardlog.site.recalculation import recalculate_projects
from hazardlog.site.schema import Schema, all_or_nothing, alone


@dataclass(frozen=True)
class Restored:
    projects: dict[str, Verification]
    #: The backup of the installation that was replaced.
    replaced: Path | None


class Unverified(Exception):
    def __init__(self, projects: dict[str, Verification]) -> None:
        super().__init__("The backup's projects do not verify.")
        self.projects = projects


def verify_projects() -> dict[str, Verification]:
    return {project.slug: verify(project) for project in Project.objects.order_by("slug")}


def _fill(backup: container.Backup) -> None:
    tables = {name: table for name, table in Schema().tables().items() if not name.startswith(container.NOT_KEPT)}
    written = backup.manifest["tables"]
    for name in sorted({*tables, *written}):
        if name not in tables or sorted(map(str, written.get(name) or [])) != sorted(rows.columns(tables[name])):
            raise InputError(f"the table {name} is not the one that the backup's migrations make.")
        try:
            rows.replace_rows(tables[name], written[name], backup.lines(name))
        except (DatabaseError, ValidationError, ValueError, TypeError, OverflowError) as error:
            raise InputError(f"a row of the table {name} cannot be stored: {error}") from error
        if rows.fingerprint(rows.lines(tables[name], written[name])) != rows.fingerprint(backup.lines(name)):
            raise InputError(f"the table {name} does not read back as it is in the backup.")
    connection.check_constraints(list(tables))
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), list(tables.values())):
            cursor.execute(statement)


def _put_key(backup: container.Backup) -> None:
    with tempfile.NamedTemporaryFile(dir=settings.DATA_FOLDER, delete=False) as draft:
        draft.writelines(backup.chunks(container.SECRET_KEY))
    Path(draft.name).replace(settings.DATA_FOLDER / container.SECRET_KEY)


def restore(path: Path, replace: bool = False, despite_faults: bool = False) -> Restored:
    """If it raises, the database is as it was."""
    with container.open_backup(path) as backup, alone():
        with all_or_nothing():
            present = Schema()
            present.require_known(backup.migrations, "this backup")
            present.require_known(present.applied, "restore it into an empty database. The one here")
            present.lock_tables()
            if not replace and holds_work(present.tables()):
                raise InputError("this installation is not empty. --replace backs it up and then replaces all of it.")
            replaced = write_automatic_backup(present, "before-restore")
            present.drop_tables()
            Schema().migrate_to(backup.migrations)
            _fill(backup)
            # Files are named by their content, so these harm nothing if the rest is undone.
            for name in backup.evidence:
                store(backup.chunks(name))
            SLUGS.clear()
            (restored := Schema()).migrate()
            if restored.pending() or backup.manifest["software_version"] != hazardlog.__version__:
                recalculate_projects()
            projects = verify_projects()
            if not despite_faults and any(found.faults for found in projects.values()):
                raise Unverified(projects)
        if container.SECRET_KEY in backup.manifest["files"]:
            _put_key(backup)
    return Restored(projects, replaced)
