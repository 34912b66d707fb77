from typing import Any

from django.urls import path
from django.utils.translation import gettext_lazy as _

from fta.trees.editor import urls as editor
from fta.trees.models import FaultTree, Gate
from fta.trees.views import files, records, results
from hazardlog.core.furniture import Section, add_nav
from hazardlog.core.views import Pages

_PAGES: list[Pages[Any]] = [
    records.TreePages(),
    records.GatePages(),
    records.EventPages(),
    records.GroupPages(),
    records.InputPages(),
    records.SharePages(),
]

urlpatterns = [
    *editor.urlpatterns,
    *(url for pages in _PAGES for url in pages.urls()),
    *(
        path(f"{model.route}/<uuid:pk>/{name}/", view, {"model": model}, name=f"{model.kind}-{name}")
        for model in (FaultTree, Gate)
        for name, view in (("results", results.results), ("open-psa", files.download))
    ),
    path("fault-trees/<uuid:pk>/apportionment/", results.apportion, name="fault-tree-apportionment"),
    path("fault-trees/upload/", files.upload, name="fault-tree-upload"),
    path("tree-runs/<uuid:pk>/", results.run_status, name="tree-run"),
    path("tree-runs/<uuid:pk>/control/", results.control_run, name="tree-run-control"),
]

add_nav(Section.ANALYSIS, _("Fault trees"), "fault-tree-list", 10, also=["rate-shares"])
add_nav(Section.ANALYSIS, _("Gates"), "gate-list", 11, also=["gate-inputs"])
add_nav(Section.ANALYSIS, _("Basic events"), "basic-event-list", 12)
add_nav(Section.ANALYSIS, _("Common causes"), "common-cause-group-list", 13)
