"""Projects, members, records, the audit trail and shared page furniture."""
