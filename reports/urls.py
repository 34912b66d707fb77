from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from reports import views

urlpatterns = [
    path("export/", views.export_page, name="export"),
    path("export/workbook/", views.download, name="export-workbook"),
    path("export/layouts/new/", views.edit_layout, name="layout-new"),
    path("export/layouts/<int:pk>/", views.edit_layout, name="layout-edit"),
    path("export/layouts/<int:pk>/delete/", views.delete_layout, name="layout-delete"),
]

add_nav(Section.FILES, _("Export"), "export", 10)
