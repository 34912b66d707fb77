from django.utils.translation import gettext_lazy as _

from fta.studies.views import PAGES
from hazardlog.core.furniture import Section, add_nav

urlpatterns = PAGES.urls()

add_nav(Section.ANALYSIS, _("Studies"), "reliability-study-list", 60)
