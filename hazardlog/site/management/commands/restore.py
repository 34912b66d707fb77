from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from hazardlog.site.backups.restoring import Unverified, restore
from hazardlog.site.management.base import DatabaseCommand, plain_refusals


class Command(DatabaseCommand):
    help = (
        "Make this installation what a backup holds, all or nothing. Stop the servers and workers first. "
        "Exits 1 if a project in it does not verify, and 2 if the file is damaged or the installation is not empty."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--replace", action="store_true", help="back up what is here, then replace all of it")
        parser.add_argument("--despite-faults", action="store_true", help="restore it even if it does not verify")

    def prepare(self) -> None:
        """The tables are made as they were at the backup."""

    def handle(self, file: Path, replace: bool, despite_faults: bool, **options: Any) -> None:
        try:
            with plain_refusals(file):
                restored = restore(file, replace, despite_faults)
        except Unverified as error:
            faults = self.report_verification(error.projects)
            message = f"Nothing was restored. Faults: {faults}. --despite-faults restores it all the same."
            raise CommandError(message, returncode=1) from error
        if restored.replaced:
            self.stdout.write(f"What was here before is in {restored.replaced}")
        if faults := self.report_verification(restored.projects):
            raise CommandError(f"{file} is restored, with faults: {faults}.", returncode=1)
        self.stdout.write(f"{file} is restored. Projects: {len(restored.projects)}.")
