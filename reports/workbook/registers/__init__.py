"""The sheets that list records. These are the ones that can be edited and imported again."""

from __future__ import annotations

from collections.abc import Callable

from hazardlog.core.state import snapshot
from hazardlog.hazards.models import PhaSheet
from hazop.models import Study
from reports.workbook.columns import Register
from reports.workbook.records import Model, Records
from reports.workbook.registers import hazards, parts, worksheets

#: By key. Those in `PARENTS` take the state of their sheet or study too.
MAKERS: dict[str, Callable[..., Register]] = {
    "hazards": hazards.log,
    "pha": worksheets.pha,
    "hazop": worksheets.hazop,
    "measures": hazards.measures,
    "actions": hazards.actions,
    "sracs": hazards.sracs,
    "assumptions": hazards.assumptions,
    "causes": hazards.causes,
    "accidents": hazards.accidents,
    "elements": hazards.elements,
    "fmeca": parts.fmeca,
    "assemblies": parts.assemblies,
    "parts": parts.parts,
    "library": parts.library,
}
PARENTS: dict[str, Model] = {"pha": PhaSheet, "hazop": Study}


def registers(records: Records, key: str) -> list[Register]:
    if key in PARENTS:
        return [MAKERS[key](records, parent) for parent in records.live(PARENTS[key])]
    return [MAKERS[key](records)]


def columns_of(records: Records, key: str) -> dict[str, str]:
    """The heading of each column by its key, whether or not the project has such a sheet yet."""
    parent = [snapshot(PARENTS[key]()) | {"id": ""}] if key in PARENTS else []
    return {column.key: column.heading.label for column in MAKERS[key](records, *parent).columns}
