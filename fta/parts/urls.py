from typing import Any

from django.utils.translation import gettext_lazy as _

from fta.parts import models
from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages

_PAGES: list[Pages[Any]] = [
    type("Pages", (Pages,), {"model": model, "columns": [Column("ref", link=True)]})()
    for model in (models.Assembly, models.Part, models.LibraryPart, models.FailureMode)
]
urlpatterns = [url for pages in _PAGES for url in pages.urls()]

add_nav(Section.ANALYSIS, _("Assemblies"), "assembly-list", 20)
