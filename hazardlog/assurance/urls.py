from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.views import checks, findings, reasons, signatures, signing, tracing
from hazardlog.core.furniture import Section, add_nav
from hazardlog.hazards.views.hazards import LOG_COLUMNS

urlpatterns = [
    path("checks/", checks.checks, name="checks"),
    path("checks/summary/", checks.summary, name="checks-summary"),
    path("sign-offs/", signatures.sign_off_list, name="sign-offs"),
    path("sign-offs/sign/", signing.sign, name="sign"),
    path("sign-offs/rule/", signatures.policy, name="signing-policy"),
    path("reason/", reasons.set_reason, name="standing-reason"),
    path("traceability/", tracing.traceability, name="traceability"),
    *checks.WaiverPages().urls(),
    *signatures.SignaturePages().urls(),
    *findings.FindingPages().urls(),
]

LOG_COLUMNS.append(signatures.LOG_COLUMN)
add_nav(Section.ASSURANCE, _("Checks"), "checks", 10)
add_nav(Section.ASSURANCE, _("Waivers"), "waiver-list", 15)
add_nav(Section.ASSURANCE, _("Traceability"), "traceability", 20)
add_nav(Section.ASSURANCE, _("Sign-offs"), "sign-offs", 30, also=["signatures"])
add_nav(Section.ASSURANCE, _("Findings"), "finding-list", 40)
