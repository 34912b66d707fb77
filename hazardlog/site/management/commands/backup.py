from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError, CommandParser

from hazardlog.site.backups.restoring import verify_projects
from hazardlog.site.backups.writing import write_backup
from hazardlog.site.management.base import DatabaseCommand, bad_input, plain_refusals


class Command(DatabaseCommand):
    help = (
        "Write everything to one file that either database can restore. The site may be in use meanwhile. "
        "Exits 1, with the file written, if a project does not verify."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--without-key", action="store_true", help="leave out the installation's secret key")

    def handle(self, file: Path, without_key: bool, **options: Any) -> None:
        with plain_refusals(file):
            if file.exists() and not _may_be_replaced(file):
                raise bad_input(f"{file}: this is not a file that a backup may replace. Choose another name.")
            write_backup(file, with_key=not without_key)
            self.stdout.write(f"{file}: written and read back, {file.stat().st_size / 2**20:.1f} MB.")
            if faults := self.report_verification(verify_projects()):
                raise CommandError(f"The backup is written, but what it holds has faults: {faults}.", returncode=1)


def _may_be_replaced(file: Path) -> bool:
    """Not a folder, a device, or one of the installation's own files."""
    folder, path = settings.DATA_FOLDER, file.resolve()
    own = [*folder.glob("hazardlog.sqlite3*"), folder / "secret-key", Path(settings.DATABASES["default"]["NAME"])]
    return path.is_file() and path not in own and path.parent != folder / "evidence"
