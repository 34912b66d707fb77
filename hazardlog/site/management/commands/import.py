import json
from pathlib import Path
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.core.management import CommandParser
from django.db import transaction

from hazardlog.core.messages import InputError
from hazardlog.core.models import Project, Role, User
from hazardlog.core.services.projects import create_project
from hazardlog.core.translation import say
from hazardlog.site.management.base import DatabaseCommand, bad_input
from reports.imports import services
from reports.imports.reporting import COUNTS, Report, extra_columns, placed, spoken
from reports.reading.kinds import KINDS
from reports.reading.limits import check_size

NOBODY = "command line"


class Command(DatabaseCommand):
    help = "Import a hazard log, HAZOP worksheet, FMECA sheet, parts list or Open PHA study (.xlsx, .xls, .ods, .csv)."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--project", help="its short name; by default, a new project named after the file")
        parser.add_argument("--kind", choices=list(KINDS), help="by default it is found from the headings")
        parser.add_argument("--dry-run", action="store_true", help="show what would happen, and write nothing")
        parser.add_argument("--json", action="store_true")
        parser.add_argument("--encoding", default="", help="of a text file that does not say, such as cp949")
        parser.add_argument("--answer", action="append", default=[], metavar="KEY=VALUE", help="answer a question")
        parser.add_argument("--reason", default="", help="why; a change to a signed or closed record needs it")
        parser.add_argument("--user", help=f"the account to act as; by default the trail says “{NOBODY}”")

    def handle(self, **options: Any) -> None:
        path: Path = options["file"]
        try:
            check_size(path.stat().st_size)
            data = path.read_bytes()
            if options["project"]:
                report = self._import(self.project(options["project"]), data, options)
            else:
                # A project is left behind only by an import that succeeds.
                with transaction.atomic():
                    report = self._import(self._new_project(path, options["user"]), data, options)
                    transaction.set_rollback(options["dry_run"])
        except OSError as error:
            raise bad_input(f"{path}: {error.strerror}.") from error
        except InputError as error:
            raise bad_input(f"{path}: {say(error.message)}") from error
        except ValidationError as error:
            raise bad_input(f"{path}: {' '.join(error.messages)}") from error
        except PermissionDenied as error:
            raise bad_input(f"{path}: {error}") from error
        self._show(report, options)

    def _account(self, name: str | None) -> User:
        # No account has the id 0. This one only lends its name to the audit trail, and is never stored.
        user = User.objects.filter(username=name, is_active=True).first() if name else User(id=0, username=NOBODY)
        if user is None:
            raise bad_input(f"There is no active account {name!r}.")
        return user

    def _new_project(self, path: Path, name: str | None) -> Project:
        """It is managed by the account that is named, or else by the first administrator."""
        administrator = User.objects.filter(is_superuser=True, is_active=True).order_by("pk").first()
        title = path.stem.encode(errors="replace").decode()[:200].strip() or "Import"
        return create_project(self._account(name) if name or not administrator else administrator, title)

    def _import(self, project: Project, data: bytes, options: dict[str, Any]) -> Report:
        user = self._account(options["user"])
        role = project.role_of(user) if user.pk else Role.MANAGER
        if role is None:
            raise bad_input(f"{user} is not a member of {project.slug}.")
        answers = {key: value for key, _, value in (text.rpartition("=") for text in options["answer"])}
        choices = {"kind": options["kind"] or "", "encoding": options["encoding"], "answers": answers}
        upload = services.draw_up(project, user, role, options["file"].name, data, choices)
        plan = services.plan_for(upload, role)
        _check(upload.report, answers)
        if not options["dry_run"]:
            services.apply(upload, user, role, reason=options["reason"], plan=plan)
        made = options["project"] or not options["dry_run"]
        return {"project": project.slug if made else None} | dict(upload.report)

    def _show(self, report: Report, options: dict[str, Any]) -> None:
        warnings = [placed(note, note["text"]) for note in report["warnings"]]
        if options["json"]:
            result = {name: spoken(report[name]) for name in ("kind", *COUNTS, "skipped_rows")}
            self.stdout.write(json.dumps(result | {"warnings": warnings, "project": report["project"]}, indent=1))
            return
        counts = ", ".join(f"{report[name]} {name}" for name in COUNTS)
        lines = [f"{say(KINDS[report['kind']].records)}: {counts}."]
        lines += [f"Columns kept as extra fields: {', '.join(extras)}."] if (extras := extra_columns(report)) else []
        lines += [f"Skipped. {placed(note, note['reason'])}" for note in report["skipped_rows"]]
        lines += [f"Warning. {text}" for text in warnings]
        if options["dry_run"]:
            lines += [f"Question. {_asked(each)}" for each in report["questions"]]
        lines.append("Nothing was written." if options["dry_run"] else f"Imported into {report['project']}.")
        # A Windows console may not have every letter of the file.
        encoding = getattr(self.stdout, "encoding", None) or "utf-8"
        self.stdout.write("\n".join(lines).encode(encoding, "replace").decode(encoding))


def _asked(question: dict[str, Any]) -> str:
    labels = {choice["value"]: say(choice["label"]) for choice in question["choices"]}
    if question["answer"] is None:
        how = " or ".join(f'--answer "{question["key"]}={value}" ({label})' for value, label in labels.items())
    else:
        how = f'{labels[question["answer"]]} (--answer "{question["key"]}={question["answer"]}")'
    return placed(question, f"{say(question['text'])} {how}")


def _check(report: Report, answers: dict[str, str]) -> None:
    if report["problem"]:
        raise InputError(f"{say(report['problem'])} The site's import page lets you do that.")
    given = {question["key"]: question["answer"] for question in report["questions"]}
    if waiting := [question for question in report["questions"] if question["answer"] is None]:
        raise InputError("\n".join(map(_asked, waiting[:20])))
    if wrong := [f"{key}={value}" for key, value in answers.items() if given.get(key) != value]:
        raise InputError(f"No question takes the answer {wrong[0]!r}. --dry-run lists the questions.")
