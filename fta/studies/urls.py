from django.utils.translation import gettext_lazy as _

from fta.studies.views import PAGES
from hazardlog.core.furniture import Section, add_nav

urlpatterns = PAGES.urls()

add_nav(Section.ANALYSIS, _("Redundancy and diagnostics"), "reliability-study-list", 60)
