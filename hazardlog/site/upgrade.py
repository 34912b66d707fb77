"""Bring the database up to this release, after a backup of it as it was."""

from __future__ import annotations

import logging

from hazardlog.site.backups.writing import write_automatic_backup
from hazardlog.site.recalculation import recalculate_projects
from hazardlog.site.schema import Schema, all_or_nothing, alone

logger = logging.getLogger(__name__)


def back_up_before_migration(schema: Schema) -> None:
    if schema.applied and (path := write_automatic_backup(schema, "before-upgrade")):
        logger.warning("The database is being upgraded. A backup of it as it was is in %s", path)


def upgrade() -> None:
    with alone():
        schema = Schema()
        schema.require_known(schema.applied, "it")
        if schema.pending():
            with all_or_nothing():
                schema.lock_tables()
                back_up_before_migration(schema)
                schema.migrate()
                recalculate_projects()
