from hazardlog.hazards.models.conditions import Assumption, HazardAssumption, HazardSrac, Srac
from hazardlog.hazards.models.hazard import Hazard, HazardOrigin, Status, SystemElement
from hazardlog.hazards.models.matrix import RiskMatrix
from hazardlog.hazards.models.measures import Action, Evidence, HazardMeasure, Measure, MeasureEvidence
from hazardlog.hazards.models.pha import PhaEntry, PhaSheet
from hazardlog.hazards.models.scenario import Accident, Cause, HazardAccident, HazardCause
from hazardlog.hazards.models.standing import HazardRateSource, Standing, Verdict

__all__ = [
    "Accident",
    "Action",
    "Assumption",
    "Cause",
    "Evidence",
    "Hazard",
    "HazardAccident",
    "HazardAssumption",
    "HazardCause",
    "HazardMeasure",
    "HazardOrigin",
    "HazardRateSource",
    "HazardSrac",
    "Measure",
    "MeasureEvidence",
    "PhaEntry",
    "PhaSheet",
    "RiskMatrix",
    "Srac",
    "Standing",
    "Status",
    "SystemElement",
    "Verdict",
]
