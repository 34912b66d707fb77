from django.urls import path

from fta.studies.models import Study
from hazardlog.site.bridges import fault_trees, printed

urlpatterns = [
    path("printed-figures/", printed.page, name="printed-figures"),
    path(f"{Study.route}/<uuid:pk>/fault-tree/", fault_trees.page, name=f"{Study.kind}-fault-tree"),
]
