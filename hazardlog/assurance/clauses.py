"""The ten checks' titles, and the clauses that each is made of."""

from django.utils.translation import gettext_lazy as _

TITLES = {
    1: _("Hazards have an origin, an owner, a cause and a consequence, and no reference is gone"),
    2: _("Risks are scored in the matrix, and each reduction has a measure"),
    3: _("Hazards name their acceptance principle"),
    4: _("Measures have a requirement and evidence"),
    5: _("Closed hazards still have all that closing needs"),
    6: _("Undesirable risks are justified and accepted by name"),
    7: _("Transfers and SRACs are accepted, and assumptions confirmed"),
    8: _("HAZOP studies are complete, and their deviations are in the log"),
    9: _("Rates are within target, current and sourced; single points are known; AND gates are argued"),
    10: _("Changes are accounted for, issues can be reproduced, and signatures match"),
}
#: Each clause's check. Waivers store these names, so they do not change.
CLAUSES = {
    clause: number
    for number, clauses in {
        1: "origin owner cause consequence survivor vanished",
        2: "score residual-score reduction",
        3: "principle principle-argument",
        4: "requirement evidence",
        5: "status",
        6: "justification acceptance",
        7: "transfer srac assumption",
        8: "study-scope team drawing-revision guide-words deviation",
        9: "target reliability-target current data-source single-points independence",
        10: "trail reasons baseline baseline-altered signature",
    }.items()
    for clause in clauses.split()
}
