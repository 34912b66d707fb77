from typing import Any

from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages
from hazop.meetings.views import bar, meetings, parking

_PAGES: list[Pages[Any]] = [
    meetings.MeetingPages(),
    meetings.SubjectPages(),
    meetings.AttendeePages(),
    parking.ParkedItemPages(),
    parking.ParkedLinkPages(),
]

urlpatterns = [*bar.urlpatterns, *(url for pages in _PAGES for url in pages.urls())]

add_nav(Section.WORKSHEETS, _("Meetings"), "meeting-list", 80, also=["attendees", "meeting-subjects"])
add_nav(Section.WORKSHEETS, _("Parking lot"), "parked-item-list", 90, also=["parked-links"])
