"""The parts of a workbook, in their order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from reports.workbook.issue import Issue
from reports.workbook.sheets import assurance, history, matrices, studies, trees


class Part(NamedTuple):
    """Without `write`, it is a register: a sheet of records, whose columns can be chosen."""

    label: Any
    about: Any
    write: Callable[[Issue, str], None] | None = None


PARTS = {
    "hazards": Part(_("Hazard log"), _("Each hazard with its causes, risk, measures, target and verdict")),
    "pha": Part("PHA", ""),
    "matrices": Part(_("Risk matrices"), _("The hazards before and after their measures"), matrices.write),
    "hazop": Part("HAZOP", ""),
    "measures": Part(_("Measures"), _("What controls the hazards, and the evidence for it")),
    "actions": Part(_("Actions"), _("Who is to do what, and by when")),
    "sracs": Part(_("SRACs"), _("Safety-related application conditions")),
    "assumptions": Part(_("Assumptions"), _("What the acceptance of hazards depends on")),
    "causes": Part(_("Causes"), _("What leads to the hazards")),
    "accidents": Part(_("Accidents"), _("What the hazards lead to")),
    "elements": Part(_("System elements"), _("The breakdown of the system")),
    "fmeca": Part("FMECA", _("Failure modes, their effects and their criticality")),
    "assemblies": Part(_("Assemblies"), _("Total failure rates and MTBF")),
    "parts": Part(_("Parts"), _("Each part's failure rate, and where it comes from")),
    "library": Part(_("Part library"), _("Rate data that several parts share")),
    "trees": Part(_("Fault trees"), _("The result of each fault tree"), trees.write),
    "studies": Part(_("Studies"), _("Redundancy and diagnostics studies"), studies.write),
    "signatures": Part(
        _("Signatures"), _("Who has prepared, reviewed and approved each hazard"), assurance.write_signatures
    ),
    "findings": Part(_("Findings"), _("The assessor's findings, and the answers to them"), assurance.write_findings),
    "changes": Part(_("Changes since the last baseline"), "", history.write_changes),
    "history": Part(_("Audit trail"), _("Who changed what, when and why"), history.write_trail),
}
