from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from hazop.models import Deviation, Element, GuideWord
from hazop.views import DeviationPages, PlainPages, StudyPages

urlpatterns = [
    *StudyPages().urls(),
    *DeviationPages().urls(),
    *PlainPages(Element).urls(),
    *PlainPages(GuideWord).urls(),
]

add_nav(Section.WORKSHEETS, _("HAZOP"), "hazop-study-list", 20, also=[Deviation.route, Element.route, GuideWord.route])
