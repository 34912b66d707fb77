from typing import Any

from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages
from hazardlog.hazards import models
from hazardlog.hazards.forms.related import HazardMeasureForm
from hazardlog.hazards.views import hazards, home, matrix, pha, related

_PAGES: list[Pages[Any]] = [
    hazards.HazardPages(),
    matrix.MatrixPages(),
    related.CausePages(),
    related.AccidentPages(),
    related.MeasurePages(),
    related.EvidencePages(),
    related.ActionPages(),
    related.AssumptionPages(),
    related.SracPages(),
    related.SystemElementPages(),
    related.LinkPages(models.HazardOrigin),
    related.LinkPages(models.HazardCause),
    related.LinkPages(models.HazardAccident),
    related.LinkPages(models.HazardMeasure, HazardMeasureForm),
    related.LinkPages(models.HazardAssumption),
    related.LinkPages(models.HazardSrac),
    related.LinkPages(models.MeasureEvidence),
]

urlpatterns = [
    path("", home.home, name="project-home"),
    path("mine/", related.mine, name="mine"),
    *pha.urlpatterns,
    *(url for pages in _PAGES for url in pages.urls()),
]

add_nav(Section.OVERVIEW, _("Where we stand"), "project-home", 10)
add_nav(Section.OVERVIEW, _("Mine"), "mine", 20)
add_nav(
    Section.HAZARDS,
    _("Hazard log"),
    "hazard-list",
    10,
    also=[f"hazard-{end}s" for end in ("origin", "cause", "accident", "measure", "assumption", "srac")],
)
add_nav(Section.HAZARDS, _("Causes"), "cause-list", 20)
add_nav(Section.HAZARDS, _("Accidents"), "accident-list", 30)
add_nav(Section.HAZARDS, _("Measures"), "measure-list", 40, also=["measure-evidence"])
add_nav(Section.HAZARDS, _("Evidence"), "evidence-list", 50)
add_nav(Section.HAZARDS, _("Actions"), "action-list", 60)
add_nav(Section.HAZARDS, _("Assumptions"), "assumption-list", 70)
add_nav(Section.HAZARDS, _("SRACs"), "srac-list", 80)
add_nav(Section.HAZARDS, _("System breakdown"), "system-element-list", 90)
add_nav(Section.WORKSHEETS, _("PHA"), "pha-sheet-list", 10, also=["pha-entries"])
add_nav(Section.SETTINGS, _("Risk matrix"), "matrix", 30, also=["risk-matrices"])
