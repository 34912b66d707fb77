import secrets
import tempfile
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.db import transaction

from hazardlog.assurance.baselines.archive.loading import load_archive
from hazardlog.assurance.baselines.archive.writing import write_archive
from hazardlog.assurance.baselines.forms import ArchiveForm
from hazardlog.core.models import User
from hazardlog.core.verification import Tampered
from hazardlog.site.management.base import DatabaseCommand, bad_input


class Command(DatabaseCommand):
    help = "Write a project's archive, or load one. `hazardlog verify FILE` checks one without loading it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True)
        write = actions.add_parser("write", help="write a project, with its history and evidence, to one file")
        write.add_argument("project", metavar="PROJECT")
        write.add_argument("file", type=Path, metavar="FILE")
        load = actions.add_parser("load", help="make an archive a project of this installation")
        load.add_argument("file", type=Path, metavar="FILE")
        load.add_argument("--manager", default="", help="the account that manages it; by default the administrator")
        load.add_argument("--slug", default="", help="its short name here; by default its own")

    def handle(self, action: str, file: Path, **options: Any) -> None:
        try:
            if action == "write":
                self._write(options["project"], file)
            else:
                self._load(file, options["manager"], options["slug"])
        except OSError as error:
            raise bad_input(f"{file}: {error.strerror}.") from error
        except ValidationError as error:
            raise bad_input(f"{file}: {' '.join(error.messages)}") from error
        except Tampered as error:
            raise CommandError(f"Nothing was written, as the project does not verify. {error}", returncode=1) from error

    def _write(self, slug: str, path: Path) -> None:
        project = self.project(slug)
        # An earlier archive of this name stays until the new one is whole.
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "draft"
            with draft.open("wb") as file:
                chain = write_archive(project, file)
            draft.replace(path)
        self.stdout.write(f"{path}: {chain.length} entries, head {chain.head}")

    def _load(self, path: Path, name: str, slug: str) -> None:
        slug = ArchiveForm.base_fields["slug"].clean(slug)
        with path.open("rb") as file:
            if User.objects.exists():
                manager = self._manager(name)
                project = load_archive(file, manager, slug)
            else:
                manager, password = User(username=name or "administrator", is_superuser=True), secrets.token_urlsafe(15)
                manager.set_password(password)
                manager.full_clean()
                with transaction.atomic():
                    manager.save()
                    project = load_archive(file, manager, slug)
                self.stdout.write(f"There was no account here. Sign in as {manager} with the password {password}")
        self.stdout.write(f"Loaded as {project.slug}. Its only member is {manager}, who can add the others.")

    def _manager(self, name: str) -> User:
        wanted = {"username": name} if name else {"is_superuser": True}
        found = list(User.objects.filter(is_active=True, **wanted))
        if len(found) != 1:
            raise bad_input(f"There is no active account {name!r}." if name else "Name its manager with --manager.")
        return found[0]
