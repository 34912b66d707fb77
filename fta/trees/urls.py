from typing import Any

from django.utils.translation import gettext_lazy as _

from fta.trees.views import basic
from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages

_PAGES: list[Pages[Any]] = [basic.TreePages(), basic.GatePages(), basic.EventPages(), basic.GroupPages()]

urlpatterns = [url for pages in _PAGES for url in pages.urls()]

add_nav(Section.ANALYSIS, _("Fault trees"), "fault-tree-list", 10)
