from hazardlog.hazards.services import evidence, hazards, matrix, measures, pha, standings

__all__ = ["evidence", "hazards", "matrix", "measures", "pha", "standings"]
