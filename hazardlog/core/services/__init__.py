from hazardlog.core.services import accounts, notes, projects

__all__ = ["accounts", "notes", "projects"]
