"""Plan the import of a spreadsheet that a team has made itself."""

from __future__ import annotations

from reports.imports.models import SavedMapping
from reports.imports.planning.draft import Draft
from reports.imports.planning.fmeca import plan_fmeca
from reports.imports.planning.hazards import plan_hazards
from reports.imports.planning.parts import plan_parts
from reports.imports.planning.worksheets import plan_worksheet
from reports.imports.plans import Plan, Source, planners
from reports.reading.layout import find_layout
from reports.reading.limits import check_file
from reports.reading.lines import read_lines

_BY_KIND = {"hazards": plan_hazards, "hazop": plan_worksheet, "fmeca": plan_fmeca, "parts": plan_parts}


def make_plan(source: Source) -> Plan:
    """Nothing is written. Raises `InputError` for a file that cannot be read."""
    check_file(source.data)
    for planner in planners:
        if plan := planner(source):
            return plan
    saved = {mapping.kind: mapping for mapping in SavedMapping.objects.filter(project=source.project)}
    known = {kind: mapping.columns for kind, mapping in saved.items()}
    layout = find_layout(source.book, source.options.get("kind", ""), source.options.get("sheets"), known)
    plan = source.new_plan(layout.kind.key)
    plan.layout = layout
    if not layout.problem:
        levels = saved[plan.kind].levels if plan.kind in saved else {}
        _BY_KIND[plan.kind](Draft(source, plan, layout, levels), read_lines(layout, plan.account))
    return plan
