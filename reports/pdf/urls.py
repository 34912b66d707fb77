from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from reports.pdf import views

urlpatterns = [
    path("safety-report/", views.report_page, name="safety-report"),
    path("safety-report/pdf/", views.report, name="safety-report-pdf"),
    path("meetings/<uuid:pk>/minutes/pdf/", views.minutes, name="meeting-minutes-pdf"),
]

add_nav(Section.FILES, _("Safety report"), "safety-report", 15)
