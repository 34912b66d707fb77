"""Saved layouts, and the order for a workbook. Pages, the API and the command all come through here."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.past import today
from hazardlog.core.errors import refuse
from hazardlog.core.models import Project, Role
from reports.imports.plans import Plan, Source, planner
from reports.imports.services.uploads import require_editor
from reports.models import SavedLayout


@planner
def merge_workbook(source: Source) -> Plan | None:
    # The workbook's libraries are slow to import, and every command loads this module.
    from reports.merge.planner import plan_merge

    return plan_merge(source)


def layouts_of(project: Project) -> list[SavedLayout]:
    """Today's, within a baseline too."""
    with today():
        return list(SavedLayout.objects.filter(project=project))


def choices_of(project: Project) -> dict[str, tuple[str, dict[str, str]]]:
    """Each part's label, and the label of each of its columns that can be chosen."""
    from reports.workbook.parts import PARTS
    from reports.workbook.records import Records
    from reports.workbook.registers import columns_of

    records = Records(project)
    return {key: (str(part.label), {} if part.write else columns_of(records, key)) for key, part in PARTS.items()}


def check_parts(project: Project, parts: Any) -> None:
    choices = choices_of(project)
    if not (isinstance(parts, dict) and parts):
        raise refuse("parts", _("Choose at least one sheet."))
    for key, columns in parts.items():
        if key not in choices:
            raise refuse("parts", _unknown(key, choices))
        if columns is not None and not (isinstance(columns, list) and columns):
            raise refuse("parts", _("{sheet}: choose at least one column.").format(sheet=choices[key][0]))
        if wrong := [column for column in columns or () if str(column) not in choices[key][1]]:
            raise refuse("parts", f"{key}: {_unknown(wrong[0], choices[key][1])}")


def _unknown(name: Any, known: Any) -> str:
    return _("There is no “{name}”. Choose from: {names}.").format(name=name, names=", ".join(known) or "–")


def save_layout(project: Project, role: Role, name: str, parts: Any, layout: SavedLayout | None = None) -> SavedLayout:
    require_editor(role)
    check_parts(project, parts)
    layout = layout or SavedLayout(project=project)
    if SavedLayout.objects.filter(project=project, name=name).exclude(pk=layout.pk).exists():
        raise refuse("name", _("The project has a layout of this name already."))
    layout.name, layout.parts = name, parts
    layout.save()
    return layout


def delete_layout(role: Role, layout: SavedLayout) -> None:
    require_editor(role)
    layout.delete()


def baselines_of(project: Project) -> list[Baseline]:
    with today():
        return list(Baseline.objects.of(project))


def _named(field: str, name: str, known: Mapping[str, Any]) -> Any:
    if name and name not in known:
        raise refuse(field, _unknown(name, known))
    return known.get(name)


def baseline_named(project: Project, ref: str) -> Baseline | None:
    found: Baseline | None = _named("baseline", ref, {each.ref: each for each in baselines_of(project)})
    return found


def workbook(
    project: Project, user: str, query: Mapping[str, str], baseline: str = "", language: str = "", layout: str = ""
) -> tuple[str, bytes]:
    """The file's name and content. The baseline and the layout are given by name."""
    from reports.workbook.exporting import export
    from reports.workbook.issue import Order

    _named("language", language, dict(settings.LANGUAGES))
    saved = _named("layout", layout, {each.name: each.parts for each in layouts_of(project)})
    return export(project, Order(language, baseline_named(project, baseline), saved, query, user))
