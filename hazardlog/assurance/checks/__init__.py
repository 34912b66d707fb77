"""The assessor's ten checks. They say that something is recorded, never that it is adequate."""

from hazardlog.assurance.checks.failures import CLAUSES, TITLES, Failure
from hazardlog.assurance.checks.running import Report, Result, failure_of, failures_of, run_checks

__all__ = ["CLAUSES", "TITLES", "Failure", "Report", "Result", "failure_of", "failures_of", "run_checks"]
