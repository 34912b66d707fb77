from fta.parts.services import library, results, rules

__all__ = ["library", "results", "rules"]
