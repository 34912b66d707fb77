from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.baselines.archive import views as archive
from hazardlog.assurance.baselines.views import BaselinePages
from hazardlog.core.furniture import Section, add_nav

urlpatterns = [
    *BaselinePages().urls(),
    path("archive/", archive.archive_page, name="archive"),
    path("archive/download/", archive.download, name="archive-download"),
]

add_nav(Section.ASSURANCE, _("Baselines"), "baseline-list", 70)
add_nav(Section.FILES, _("Archive"), "archive", 80)
