from django.urls import path

from fta.studies.models import Study
from hazardlog.site.bridges import fault_trees, hazop_rows, printed

urlpatterns = [
    path("printed-figures/", printed.page, name="printed-figures"),
    path(f"{Study.route}/<uuid:pk>/fault-tree/", fault_trees.page, name=f"{Study.kind}-fault-tree"),
    path(f"{Study.route}/<uuid:pk>/hazop-row/", hazop_rows.add, name=f"{Study.kind}-hazop-row"),
]
