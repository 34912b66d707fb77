"""A whole installation in one file that either database can restore. docs/backup.md describes the file."""
