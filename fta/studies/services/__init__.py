from fta.studies.services import results, studies

__all__ = ["results", "studies"]
