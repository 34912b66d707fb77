"""Root URLs: each app's `urls.urlpatterns` under a project's address, and its `api.viewsets` under the API's."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path, register_converter
from django.views.i18n import set_language
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView
from rest_framework.routers import SimpleRouter

from hazardlog.assurance.baselines.archive import views as archive
from hazardlog.assurance.baselines.archive.api import ArchiveLoadingViewSet
from hazardlog.core.access import ProjectAddress
from hazardlog.core.api.accounts import AccountViewSet, TokenViewSet
from hazardlog.core.api.projects import ProjectViewSet
from hazardlog.core.urls import site_urlpatterns


def _from_apps(module: str, name: str) -> list[Any]:
    return [item for app in settings.HAZARDLOG_APPS for item in getattr(import_module(f"{app}.{module}"), name)]


register_converter(ProjectAddress, "project")
site_api, project_api = SimpleRouter(), SimpleRouter()
site_api.register("accounts", AccountViewSet, "api-accounts")
site_api.register("tokens", TokenViewSet, "api-tokens")
site_api.register("projects", ProjectViewSet, "api-projects")
site_api.register("archives", ArchiveLoadingViewSet, "api-archives")
for viewset in _from_apps("api", "viewsets"):
    project_api.register(viewset.route, viewset, viewset.route_name())

urlpatterns = [
    *site_urlpatterns,
    path("projects/load/", archive.load, name="archive-load"),
    path("language/", login_not_required(set_language), name="set_language"),
    path("p/<project:project_slug>/", include(_from_apps("urls", "urlpatterns"))),
    path("api/v1/schema/", SpectacularAPIView.as_view(), name="api-schema"),
    path("api/v1/docs/", SpectacularSwaggerSplitView.as_view(url_name="api-schema"), name="api-docs"),
    path("api/v1/", include(site_api.urls)),
    path("api/v1/projects/<project:slug>/", include(project_api.urls)),
]
