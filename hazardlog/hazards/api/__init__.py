from hazardlog.core.api import plain_viewsets
from hazardlog.hazards import models
from hazardlog.hazards.api import hazards, matrix, overview, related

viewsets = [
    overview.SummaryViewSet,
    overview.MineViewSet,
    overview.SearchViewSet,
    hazards.HazardViewSet,
    matrix.RiskMatrixViewSet,
    related.MeasureViewSet,
    related.EvidenceViewSet,
    related.ActionViewSet,
    related.AssumptionViewSet,
    related.PhaSheetViewSet,
    *plain_viewsets(
        models.Cause,
        models.Accident,
        models.Srac,
        models.SystemElement,
        models.PhaEntry,
        models.HazardOrigin,
        models.HazardCause,
        models.HazardAccident,
        models.HazardMeasure,
        models.HazardAssumption,
        models.HazardSrac,
        models.MeasureEvidence,
    ),
]
