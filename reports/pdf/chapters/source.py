"""What several chapters read, read once, and the ways in which they all show a record."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from fta.trees.services import Network
from hazardlog.assurance import services as assurance
from hazardlog.assurance.checks import Report
from hazardlog.core.display import field_label, shown
from hazardlog.core.models import ExtraField, IndexEntry, Project, Record
from hazardlog.core.state import state_fields
from hazardlog.core.units import format_exact
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.services.matrix import matrix_of
from reports.pdf.printing import Block, Heading, Paragraph, Run, joined
from reports.pdf.printing.setting import shorten


class Source:
    def __init__(self, project: Project) -> None:
        self.project = project

    @cached_property
    def matrix(self) -> Matrix:
        return matrix_of(self.project)

    @cached_property
    def hazards(self) -> list[Hazard]:
        related = ("standing", "rate_source", "element", "duplicate_of")
        return list(Hazard.objects.of(self.project).select_related(*related))

    @cached_property
    def rated_by(self) -> dict[UUID | None, list[Hazard]]:
        return grouped(self.hazards, "rate_source_id")

    @cached_property
    def network(self) -> Network:
        return Network(self.project.pk)

    @cached_property
    def checks(self) -> Report:
        return assurance.run_checks(self.project)

    @cached_property
    def sign_offs(self) -> dict[UUID, assurance.SignOff]:
        return assurance.sign_offs(self.hazards)

    @cached_property
    def ids(self) -> dict[str, str]:
        """By reference."""
        entries = IndexEntry.objects.filter(project=self.project).exclude(ref="")
        return {ref: str(pk) for ref, pk in entries.values_list("ref", "pk")}

    @cached_property
    def _extra_fields(self) -> dict[str, list[ExtraField]]:
        return grouped(ExtraField.objects.of(self.project), "applies_to")

    def extras(self, record: Any) -> list[tuple[str, Any]]:
        """The values of the project's own fields."""
        found = ((field.name, record.extra.get(field.key)) for field in self._extra_fields[record.kind])
        return [(name, format_exact(v) if isinstance(v, float) else v) for name, v in found if v is not None]


def grouped(rows: Iterable[Any], key: str) -> dict[Any, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[getattr(row, key)].append(row)
    return found


def value(record: Record, name: str) -> Any:
    found, field = getattr(record, name), state_fields(type(record))[name]
    return found if isinstance(found, Record | IndexEntry) else shown(field, found)


def fields(record: Record, names: str) -> list[tuple[str, Any]]:
    return [(field_label(type(record), name), value(record, name)) for name in names.split()]


def labels(model: type[Record], names: str) -> list[str]:
    return [field_label(model, name) for name in names.split()]


def labelled(rows: Iterable[tuple[str, Any]]) -> list[Run]:
    """Labels and values in one cell, each on its line."""
    return joined(([Run(f"{label}: ", "muted"), found] for label, found in rows if found), "\n")


def cite(record: Any) -> Run:
    return Run(getattr(record, "ref", "") or str(record), to=str(record.pk))


def cited(records: Iterable[Any]) -> list[Run]:
    return joined(map(cite, records))


def opening(record: Record, level: int = 2, new_page: bool = False, anchored: bool = True) -> Iterator[Block]:
    """The record's heading, and its whole title if that is too long for one."""
    name = " ".join(str(record).split())
    yield Heading(name, level, record.pk if anchored else "", new_page)
    if shorten(name) != name:
        yield Paragraph(record.label)


def provenance(stored: Any) -> tuple[str, Any]:
    """Of a stored result."""
    return _("Hash of the inputs"), [stored.inputs_hash[:16], Run(f" (Hazardlog {stored.software_version})", "muted")]
