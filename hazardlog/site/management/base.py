"""What the commands that use the database share."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.management import BaseCommand, CommandError
from django.db import DatabaseError

from hazardlog.core.messages import InputError
from hazardlog.core.models import Project
from hazardlog.core.verification import Verification
from hazardlog.site.upgrade import upgrade


def bad_input(message: str) -> CommandError:
    return CommandError(message, returncode=2)


@contextmanager
def plain_refusals(subject: object) -> Iterator[None]:
    """Trouble with a file or the database ends in one message."""
    try:
        yield
    except InputError as error:
        raise bad_input(f"{subject}: {error}") from error
    except DatabaseError as error:
        raise bad_input(f"The database cannot be used: {error}") from error
    except OSError as error:
        raise bad_input(f"{subject}: {error.strerror or error}.") from error


def prepare_database() -> None:
    """Create the database, or bring it up to this release."""
    with plain_refusals("The database was left as it is"):
        upgrade()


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
        self.prepare()
        return super().execute(*args, **options)

    def prepare(self) -> None:
        prepare_database()

    def project(self, slug: str) -> Project:
        project = Project.objects.filter(slug=slug).first()
        if project is None:
            known = ", ".join(Project.objects.values_list("slug", flat=True)) or "none"
            raise bad_input(f"There is no project {slug!r}. Projects here: {known}.")
        return project

    def report_verification(self, projects: Mapping[str, Verification]) -> int:
        """Returns the number of faults."""
        for name, found in projects.items():
            for line in found.faults or [f"verified, {found.entries} entries, head {found.head}"]:
                self.stdout.write(f"{name}: {line}")
        return sum(len(found.faults) for found in projects.values())
