from fta.parts.models.records import Assembly, FailureMode, LibraryPart, Part, Rated
from fta.parts.models.results import AssemblyResult, ModeResult, PartResult, Result

__all__ = [
    "Assembly",
    "AssemblyResult",
    "FailureMode",
    "LibraryPart",
    "ModeResult",
    "Part",
    "PartResult",
    "Rated",
    "Result",
]
