from hazardlog.core.services import accounts, notes, passwords, projects

__all__ = ["accounts", "notes", "passwords", "projects"]
