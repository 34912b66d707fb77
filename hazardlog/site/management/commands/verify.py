from typing import Any

from django.core.management import CommandError

from hazardlog.core.models import Project
from hazardlog.core.verification import verify
from hazardlog.site.management.base import DatabaseCommand


class Command(DatabaseCommand):
    help = "Check each project's audit chain, and that every record equals its last entry. Exits 1 if not."

    def handle(self, **options: Any) -> None:
        faults = 0
        for project in Project.objects.all():
            found = verify(project)
            faults += len(found.faults)
            for fault in found.faults:
                self.stdout.write(f"{project.slug}: {fault}")
            if not found.faults:
                self.stdout.write(f"{project.slug}: verified, {found.entries} entries, head {found.head}")
        if not Project.objects.exists():
            self.stdout.write("There are no projects to verify.")
        if faults:
            raise CommandError(f"Verification failed. Faults: {faults}.", returncode=1)
