"""Open-PSA Model Exchange Format files."""
