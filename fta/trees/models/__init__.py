from fta.trees.models.events import BasicEvent, CommonCauseGroup
from fta.trees.models.runs import Run, StoredDiagram
from fta.trees.models.structure import FaultTree, Gate, GateInput, RateShare

__all__ = ["BasicEvent", "CommonCauseGroup", "FaultTree", "Gate", "GateInput", "RateShare", "Run", "StoredDiagram"]
