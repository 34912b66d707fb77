"""The sections of the safety report, in their order. They read stored results; only `tree_questions` calculates."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from django.utils.translation import gettext_lazy as _

from reports.pdf.chapters import (
    assurance,
    event_trees,
    fault_trees,
    hazards,
    matrices,
    rates,
    registers,
    studies,
    summary,
    worksheets,
)
from reports.pdf.chapters.source import Source
from reports.pdf.printing import Block


class Chapter(NamedTuple):
    title: Any
    blocks: Callable[[Source], Iterable[Block]]
    landscape: bool = False


CHAPTERS = {
    "summary": Chapter(_("Summary"), summary.summary),
    "matrices": Chapter(_("Risk matrices"), matrices.matrices),
    "log": Chapter(_("Hazard log"), hazards.log, landscape=True),
    "sheets": Chapter(_("Hazard sheets"), hazards.sheets),
    "measures": Chapter(_("Measures, evidence and actions"), registers.measures, landscape=True),
    "pha": Chapter(_("PHA sheets"), worksheets.pha, landscape=True),
    "hazop": Chapter(_("HAZOP worksheets"), worksheets.hazop, landscape=True),
    "fmeca": Chapter(_("FMECA worksheets"), worksheets.fmeca, landscape=True),
    "trees": Chapter(_("Fault trees and cut sets"), fault_trees.fault_trees, landscape=True),
    "event-trees": Chapter(_("Event trees"), event_trees.event_trees, landscape=True),
    "events": Chapter(_("Data of the basic events"), rates.events),
    "parts": Chapter(_("Failure rates of parts"), rates.assemblies),
    "studies": Chapter(_("Redundancy and diagnostics studies"), studies.studies),
    "assumptions": Chapter(_("Assumptions"), registers.assumptions),
    "sracs": Chapter(_("Safety-related application conditions"), registers.sracs),
    "checks": Chapter(_("Checks"), assurance.checks),
    "findings": Chapter(_("Findings"), assurance.findings),
    "signatures": Chapter(_("Signatures"), assurance.signatures),
}
