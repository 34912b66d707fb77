from fta.trees.api import records, runs
from fta.trees.editor import api as editor
from fta.trees.models import RateShare
from hazardlog.core.api.viewsets import plain_viewsets

viewsets = [
    records.FaultTreeViewSet,
    records.GateViewSet,
    records.BasicEventViewSet,
    records.CommonCauseGroupViewSet,
    records.GateInputViewSet,
    *plain_viewsets(RateShare),
    runs.RunViewSet,
    *editor.viewsets,
]
