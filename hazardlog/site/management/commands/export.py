from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import CommandParser
from django.utils import translation

from hazardlog.core.errors import by_field
from hazardlog.core.messages import InputError
from hazardlog.core.models import Project
from hazardlog.core.translation import say
from hazardlog.core.verification import Tampered
from hazardlog.site.management.base import DatabaseCommand, bad_input
from reports import services


class Command(DatabaseCommand):
    help = "Write a project's hazard log as an Excel workbook (.xlsx), or its safety report (.pdf)."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("project", help="its short name")
        parser.add_argument("file", type=Path)
        parser.add_argument("--baseline", default="", metavar="REF", help="as it was then; by default, today")
        parser.add_argument("--language", default="en", choices=list(dict(settings.LANGUAGES)), help="of the headings")
        parser.add_argument("--layout", default="", metavar="NAME", help="a saved choice of sheets and columns")
        parser.add_argument(
            "--filter", action="append", default=[], metavar="NAME=VALUE", help="as on the hazard log: status=open"
        )
        parser.add_argument("--section", action="append", default=[], metavar="KEY", help="of the report; default: all")
        parser.add_argument("--volume", type=int, metavar="N", help="of a report that is too large for one PDF")

    def handle(self, **options: Any) -> None:
        path: Path = options["file"]
        if path.suffix.lower() not in (".xlsx", ".pdf"):
            raise bad_input(f"{path}: the name must end in .xlsx or .pdf.")
        if not path.parent.is_dir():
            raise bad_input(f"{path}: there is no folder {path.parent}.")
        project = self.project(options["project"])
        try:
            as_pdf = path.suffix.lower() == ".pdf"
            path.write_bytes(_report(project, options, self.stderr.write) if as_pdf else _workbook(project, options))
        except OSError as error:
            raise bad_input(f"{path}: {error.strerror}.") from error
        except (InputError, Tampered) as error:
            raise bad_input(f"{project.slug}: {say(error.message)}") from error
        except ValidationError as error:
            name, causes = next(iter(by_field(error).items()))
            raise bad_input(f"--{name if name in options else 'filter'}: {' '.join(causes)}") from error
        self.stdout.write(f"Wrote {path}.")


def _workbook(project: Project, options: dict[str, Any]) -> bytes:
    if options["section"] or options["volume"] is not None:
        raise bad_input("--section and --volume are for the report, not for a workbook.")
    if wrong := [text for text in options["filter"] if "=" not in text]:
        raise bad_input(f"--filter {wrong[0]}: write it as NAME=VALUE.")
    query = dict(text.split("=", 1) for text in options["filter"])
    return services.workbook(project, "", query, options["baseline"], options["language"], options["layout"])[1]


def _report(project: Project, options: dict[str, Any], warn: Callable[[str], object]) -> bytes:
    from reports.pdf import safety_report

    if options["layout"] or options["filter"]:
        raise bad_input("--layout and --filter are for a workbook, not for the report.")
    baseline = services.baseline_named(project, options["baseline"])
    with translation.override(options["language"]):
        return safety_report(project, baseline, sections=options["section"], volume=options["volume"], warn=warn)
