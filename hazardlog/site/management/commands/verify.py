from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from hazardlog.assurance.baselines.archive.format import Unreadable
from hazardlog.assurance.baselines.archive.reading import open_archive
from hazardlog.assurance.baselines.archive.recalculation import result_faults
from hazardlog.core.models import Project
from hazardlog.core.verification import Verification
from hazardlog.site.backups.restoring import verify_projects
from hazardlog.site.management.base import DatabaseCommand, bad_input


class Command(DatabaseCommand):
    help = (
        "Check each project's audit chain, and that every record equals its last entry. With FILE, check that archive "
        "instead and calculate its results again, without any database. Exits 1 if something was altered."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="a project archive")

    def execute(self, *args: Any, **options: Any) -> Any:
        return (BaseCommand if options.get("file") else DatabaseCommand).execute(self, *args, **options)

    def handle(self, file: Path | None, **options: Any) -> None:
        if faults := self._archive(file) if file else self._projects():
            raise CommandError(f"Verification failed. Faults: {faults}.", returncode=1)

    def _projects(self) -> int:
        if not Project.objects.exists():
            self.stdout.write("There are no projects to verify.")
        return self.report_verification(verify_projects())

    def _archive(self, path: Path) -> int:
        try:
            with path.open("rb") as file:
                archive = open_archive(file)
                wrong, notes = result_faults(archive) if archive.records else ([], [])
        except OSError as error:
            raise bad_input(f"{path}: {error.strerror}.") from error
        except Unreadable as error:
            raise bad_input(f"{path}: {error}") from error
        found = Verification(len(archive.entries), archive.manifest["head"], archive.faults + wrong)
        faults = self.report_verification({path.name: found})
        if not faults:
            counts = len(archive.records), len(archive.baselines), len(archive.evidence)
            self.stdout.write("Records: {}. Baselines: {}. Evidence files: {}.".format(*counts))
            self.stdout.write("The results were calculated again from the records.")
        for note in notes:
            self.stdout.write(f"Note: {note}")
        return faults
