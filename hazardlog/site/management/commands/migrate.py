from typing import Any

from django.core.management.commands import migrate

from hazardlog.site.management.base import plain_refusals
from hazardlog.site.recalculation import recalculate_projects
from hazardlog.site.schema import Schema, alone
from hazardlog.site.upgrade import back_up_before_migration


class Command(migrate.Command):
    help = "Django's migrate, after a backup. Every other command migrates by itself."

    def handle(self, *args: Any, **options: Any) -> None:
        with alone():
            schema = Schema()
            changes = schema.pending() or options["migration_name"]
            if changes and not (options["plan"] or options["check_unapplied"]):
                with plain_refusals("The database was left as it is"):
                    back_up_before_migration(schema)
            super().handle(*args, **options)
            if schema.applied and schema.pending() and not Schema().pending():
                recalculate_projects()
