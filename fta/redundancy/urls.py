from django.urls import path

from fta.redundancy import views
from fta.studies.models import Study

urlpatterns = [path(f"{Study.route}/<uuid:pk>/own-states/", views.own_states, name=f"{Study.kind}-own-states")]
