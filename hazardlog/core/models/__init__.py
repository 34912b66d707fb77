from hazardlog.core.models.accounts import ApiToken, User
from hazardlog.core.models.audit import AuditEntry, Chain
from hazardlog.core.models.fields import FractionField, HoursField, NumberField, RateField
from hazardlog.core.models.index import Counter, IndexEntry
from hazardlog.core.models.notes import Comment, Extensible, ExtraField
from hazardlog.core.models.projects import EDITORS, Member, Project, Role
from hazardlog.core.models.records import Cited, Link, Positioned, Record, RecordQuerySet

__all__ = [
    "EDITORS",
    "ApiToken",
    "AuditEntry",
    "Chain",
    "Cited",
    "Comment",
    "Counter",
    "Extensible",
    "ExtraField",
    "FractionField",
    "HoursField",
    "IndexEntry",
    "Link",
    "Member",
    "NumberField",
    "Positioned",
    "Project",
    "RateField",
    "Record",
    "RecordQuerySet",
    "Role",
    "User",
]
