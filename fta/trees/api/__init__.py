from fta.trees.api import records, runs
from fta.trees.editor import api as editor
from fta.trees.models import GateInput, RateShare
from hazardlog.core.api.viewsets import plain_viewsets

viewsets = [
    records.FaultTreeViewSet,
    records.GateViewSet,
    records.BasicEventViewSet,
    records.CommonCauseGroupViewSet,
    *plain_viewsets(GateInput, RateShare),
    runs.RunViewSet,
    *editor.viewsets,
]
