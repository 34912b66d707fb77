"""`check PROJECT` runs the assessor's checks. Django has a command of the same name, which must go on working."""

from __future__ import annotations

import json
from typing import Any

from django.apps import apps
from django.core.management import CommandError, CommandParser
from django.core.management.commands import check

from hazardlog.assurance.api.checks import CheckFailureSerializer, CheckReportSerializer
from hazardlog.assurance.checks import Report, run_checks
from hazardlog.core.models import Project
from hazardlog.site.management.base import DatabaseCommand, bad_input, prepare_database

_DJANGOS_OPTIONS = ("deploy", "list_tags", "tags", "databases")


class Command(check.Command):
    help = (
        "check PROJECT [--json] runs the assessor's ten checks on a project, and exits 1 if any fails. "
        "With no PROJECT, or with --deploy, it checks the installation instead."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--json", action="store_true", help="Print the project's results as one JSON value.")
        for argument in parser._actions:
            if argument.dest == "args":
                argument.metavar, argument.help = "PROJECT", "The project's short name."

    def handle(self, *names: Any, **options: Any) -> None:
        if not options["json"] and (any(options[name] for name in _DJANGOS_OPTIONS) or self._are_apps(names)):
            super().handle(*names, **options)
            return
        if len(names) != 1:
            raise bad_input("Name one project: hazardlog check PROJECT [--json]")
        prepare_database()
        project = DatabaseCommand().project(names[0])
        report = run_checks(project)
        self.stdout.write(_as_json(project, report) if options["json"] else _as_text(project, report))
        if not report.passed:
            failing = ", ".join(str(result.number) for result in report.results if not result.passed)
            raise CommandError(f"Checks that fail: {failing}.", returncode=1)

    def _are_apps(self, names: tuple[str, ...]) -> bool:
        """A project that is called `hazop` or `parts` comes before the app of that name."""
        if not names:
            return True
        if not set(names) <= apps.app_configs.keys():
            return False
        prepare_database()
        return not Project.objects.filter(slug__in=names).exists()


def _as_json(project: Project, report: Report) -> str:
    found = {"project": project.slug, **CheckReportSerializer(report).data}
    for shown, result in zip(found["checks"], report.results, strict=True):
        shown["failures"] = CheckFailureSerializer(result.failures, many=True).data
        shown["waived"] = CheckFailureSerializer(result.waived, many=True).data
    return json.dumps(found, indent=2)


def _as_text(project: Project, report: Report) -> str:
    lines = [f"{project.slug}: {report.length} entries, head {report.head}"]
    for result in report.results:
        lines.append(f"{result.number:>2} {'pass' if result.passed else 'FAIL'}  {result.title}")
        for failure in (*result.failures, *result.waived):
            line = f"{getattr(failure.subject, 'ref', project.slug)}: {failure.text}"
            if failure.waiver:
                line += f" Waived by {failure.waiver.waived_by}: {failure.waiver.justification}"
            elif failure.lapsed:
                line += " Its waiver has lapsed."
            lines.append(" " * 9 + " ".join(line.split()))
    return "\n".join([*lines, "The checks say that something is recorded, not that it is adequate."])
