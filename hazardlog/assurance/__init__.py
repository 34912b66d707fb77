"""Checks, sign-offs, findings and traceability."""
