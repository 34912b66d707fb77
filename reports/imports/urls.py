from django.urls import path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.furniture import Section, add_nav
from reports.imports import views

urlpatterns = [
    path("imports/", views.upload_list, name="import-list"),
    path("imports/<uuid:pk>/", views.detail, name="import-detail"),
    path("imports/<uuid:pk>/file/", views.download, name="import-file"),
    path("imports/<uuid:pk>/discard/", views.discard, name="import-discard"),
    path("imports/<uuid:pk>/undo/", views.undo, name="import-undo"),
    path("imports/mappings/<slug:kind>/forget/", views.forget, name="import-forget"),
]

add_nav(Section.FILES, _("Import"), "import-list", 20)
