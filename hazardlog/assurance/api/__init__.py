from hazardlog.assurance.api.checks import CheckViewSet, FailureViewSet, WaiverViewSet
from hazardlog.assurance.api.findings import FindingViewSet, ReplyViewSet
from hazardlog.assurance.api.signatures import SignatureViewSet, SignOffViewSet
from hazardlog.assurance.api.tracing import TraceViewSet
from hazardlog.assurance.models import SigningPolicy
from hazardlog.core.api.viewsets import plain_viewsets

viewsets: list[type] = [
    CheckViewSet,
    FailureViewSet,
    WaiverViewSet,
    SignOffViewSet,
    SignatureViewSet,
    *plain_viewsets(SigningPolicy),
    FindingViewSet,
    ReplyViewSet,
    TraceViewSet,
]
