"""What the commands that use the database share."""

from __future__ import annotations

from typing import Any

from django.core.management import BaseCommand, CommandError, call_command
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor

from hazardlog.core.models import Project


def bad_input(message: str) -> CommandError:
    return CommandError(message, returncode=2)


def prepare_database() -> None:
    """Create the database, or bring it up to this release."""
    try:
        executor = MigrationExecutor(connection)
    except OperationalError as error:
        raise bad_input(f"The database cannot be opened: {error}") from error
    if executor.migration_plan(executor.loader.graph.leaf_nodes()):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


class DatabaseCommand(BaseCommand):
    requires_system_checks: list[str] = []
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--no-color",
        "--force-color",
    }

    def execute(self, *args: Any, **options: Any) -> Any:
        prepare_database()
        return super().execute(*args, **options)

    def project(self, slug: str) -> Project:
        project = Project.objects.filter(slug=slug).first()
        if project is None:
            known = ", ".join(Project.objects.values_list("slug", flat=True)) or "none"
            raise bad_input(f"There is no project {slug!r}. Projects here: {known}.")
        return project
