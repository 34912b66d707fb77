from django.urls import path

from fta.diagnostics import views
from fta.studies.models import Study

urlpatterns = [
    path(f"{Study.route}/<uuid:pk>/hazard/", views.raise_hazard, name=f"{Study.kind}-hazard"),
    path(f"{Study.route}/<uuid:pk>/replay/", views.replay, name=f"{Study.kind}-replay"),
]
