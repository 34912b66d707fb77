from hazop.meetings.services import attendance, parking, sittings

__all__ = ["attendance", "parking", "sittings"]
