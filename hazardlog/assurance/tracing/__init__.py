"""Traceability: origin, hazard, measure, requirement, evidence; and hazard, tree, event, part. Both read both ways."""

from hazardlog.assurance.tracing.lines import GAPS, Line, Trace
from hazardlog.assurance.tracing.query import TraceForm, named

__all__ = ["GAPS", "Line", "Trace", "TraceForm", "named"]
