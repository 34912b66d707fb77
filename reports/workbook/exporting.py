"""Make the workbook from one consistent moment of the project."""

from __future__ import annotations

from contextlib import ExitStack
from typing import NamedTuple

from django.utils import timezone, translation
from django.utils.translation import gettext as _

from fta.studies.models import Study
from fta.trees.models import FaultTree, Gate
from hazardlog.assurance.baselines.past import as_of
from hazardlog.core.models import Chain, Project
from hazardlog.core.verification import one_view
from reports.workbook.book import Book
from reports.workbook.cells import writable
from reports.workbook.issue import Issue, Order
from reports.workbook.parts import PARTS
from reports.workbook.records import Model, Records
from reports.workbook.selection import chosen_hazards
from reports.workbook.sheets import cover
from reports.workbook.sheets.registers import Registers

_LINKED_TO: dict[str, tuple[Model, ...]] = {"trees": (FaultTree, Gate), "studies": (Study,)}


class Issued(NamedTuple):
    name: str
    content: bytes


def export(project: Project, order: Order | None = None) -> Issued:
    """Raises `ValidationError` for a filter that cannot be read, and `Tampered` for a baseline that was altered."""
    order = order or Order()
    with ExitStack() as stack:
        stack.enter_context(translation.override(order.language or translation.get_language()))
        if order.baseline:
            project = stack.enter_context(as_of(order.baseline))
        stack.enter_context(one_view())
        chain, now = Chain.objects.select_related("project").get(project=project), timezone.now()
        project, day = chain.project, timezone.localdate(order.baseline.created_at if order.baseline else now)
        foot = f"{order.baseline.ref if order.baseline else cover.issue_name(None)} · {day} · {chain.head[:16]}"
        book, records = Book(stack, (project.name, foot)), Records(project)
        _write(Issue(order, book, records, chain, now, *chosen_hazards(records, order.query)))
        about = book.file.properties
        about.title, about.creator = writable(f"{_('Hazard log')}: {project.name}"), writable(order.user) or "Hazardlog"
        return Issued(f"{project.slug}-{order.baseline.ref if order.baseline else day}.xlsx", book.save())


def _write(issue: Issue) -> None:
    keys = [key for key in PARTS if issue.order.layout is None or key in issue.order.layout]
    registers = Registers(issue, [key for key in keys if PARTS[key].write is None])
    for key in keys:
        issue.book.coming |= {pk for model in _LINKED_TO.get(key, ()) for pk in issue.records.all(model)}
    for key in keys:
        part, before = PARTS[key], len(issue.contents)
        if part.write:
            part.write(issue, str(part.about))
        else:
            registers.write(key, str(part.about))
        if len(issue.contents) == before:
            issue.empty.append(str(part.label))
    cover.write(issue)
    registers.write_manifest()
