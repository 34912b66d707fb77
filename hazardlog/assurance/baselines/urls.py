from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.baselines.views import BaselinePages
from hazardlog.core.furniture import Section, add_nav

urlpatterns = BaselinePages().urls()

add_nav(Section.ASSURANCE, _("Baselines"), "baseline-list", 70)
