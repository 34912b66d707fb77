from typing import Any

from django.utils.translation import gettext_lazy as _

from fta.parts.views.assemblies import AssemblyPages
from fta.parts.views.fmeca import FailureModePages
from fta.parts.views.parts import LibraryPages, PartPages
from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages

_PAGES: list[Pages[Any]] = [AssemblyPages(), PartPages(), LibraryPages(), FailureModePages()]

urlpatterns = [url for pages in _PAGES for url in pages.urls()]

add_nav(Section.ANALYSIS, _("Assemblies"), "assembly-list", 20)
add_nav(Section.ANALYSIS, _("Parts"), "part-list", 21)
add_nav(Section.ANALYSIS, _("Parts library"), "library-part-list", 22)
add_nav(Section.ANALYSIS, _("Failure modes"), "failure-mode-list", 23)
