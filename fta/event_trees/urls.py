from typing import Any

from django.utils.translation import gettext_lazy as _

from fta.event_trees import views
from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages

_PAGES: list[Pages[Any]] = [views.EventTreePages(), views.BarrierPages(), views.BranchPages()]

urlpatterns = [url for pages in _PAGES for url in pages.urls()]

add_nav(Section.ANALYSIS, _("Event trees"), "event-tree-list", 19, also=["barriers", "event-tree-branches"])
