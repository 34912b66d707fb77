from hazardlog.core.api.audit import AuditViewSet
from hazardlog.core.api.earlier import viewsets_of_the_trail
from hazardlog.core.api.projects import CommentViewSet, ExtraFieldViewSet, MemberViewSet
from hazardlog.core.api.serializers import MessageField, RecordSerializer, VersionedSerializer, WriteSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin, RecordViewSet, plain_viewsets

__all__ = [
    "MessageField",
    "ProjectViewMixin",
    "RecordSerializer",
    "RecordViewSet",
    "VersionedSerializer",
    "WriteSerializer",
    "plain_viewsets",
]

viewsets = [MemberViewSet, CommentViewSet, ExtraFieldViewSet, AuditViewSet, *viewsets_of_the_trail]
