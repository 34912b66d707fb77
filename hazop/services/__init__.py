"""HAZOP for other apps.

study = add_study(change, name="CTC/EI interface", hazard_prefix="HIA")
row = add_deviation(change, study, "Route request", "No", title="No request arrives", causes=["Link cut"])
make_hazard(change, row, sil=2)      # or join_hazard(change, row, hazard)
for line in worksheet(study): ...    # every row with its causes, consequences, safeguards, actions and hazards
coverage(study).unconsidered         # the (element, guide word) pairs that have no result
"""

from hazop.services.coverage import Coverage, coverage, record_nothing_credible
from hazop.services.hazards import join_hazard, leave_hazard, make_hazard
from hazop.services.rows import Line, add_deviation, worksheet
from hazop.services.studies import add_guide_words, add_study, element_named, guide_word_named

__all__ = [
    "Coverage",
    "Line",
    "add_deviation",
    "add_guide_words",
    "add_study",
    "coverage",
    "element_named",
    "guide_word_named",
    "join_hazard",
    "leave_hazard",
    "make_hazard",
    "record_nothing_credible",
    "worksheet",
]
