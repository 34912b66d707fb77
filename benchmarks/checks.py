"""What the assessor's side costs as a project grows.

python benchmarks/checks.py [SMALL]    # 1,000 hazards against 10,000 by default
"""

import gc
import sys
from collections.abc import Callable
from itertools import count
from uuid import uuid4

from harness import new_project, report, start_site, timed

Steps = dict[str, tuple[Callable[[], object], float]]


def steps(size: int) -> Steps:
    """Every hazard fails some checks. A fifth have a measure, a tenth a rate, and a tenth are signed."""
    from django.core.cache import cache

    from fta.trees.models import BasicEvent, FaultTree
    from fta.trees.services import add_input
    from hazardlog.assurance.services import bases_of, run_checks, sign
    from hazardlog.core.batches import batches
    from hazardlog.core.bulk import create_many
    from hazardlog.core.changes import changing
    from hazardlog.hazards.models import Hazard, HazardMeasure, Measure

    project, user, client = new_project(f"{size} hazards")
    ids, measures = [uuid4() for _ in range(size)], [uuid4() for _ in range(size // 5)]
    with changing(project, user) as change:
        tree = change.create(FaultTree, title="Wrong aspect")
        add_input(change, tree.top, change.create(BasicEvent, title="Relay welds", rate=4e-7))
        rows = (
            {"id": pk, "title": f"Signal {n}", "rate_source": None if n % 10 else tree.pk} for n, pk in enumerate(ids)
        )
        create_many(change, Hazard, (row | {"sil": 2} for row in rows))
        create_many(change, Measure, ({"id": pk, "title": f"Prove {n}"} for n, pk in enumerate(measures)))
        create_many(
            change, HazardMeasure, ({"hazard": h, "measure": m} for h, m in zip(ids[::5], measures, strict=True))
        )
    for some in batches(ids[::10], 100):
        with changing(project, user) as change:
            bases = bases_of(list(Hazard.objects.filter(pk__in=some)))
            sign(change, "prepared", {pk: basis.token for pk, basis in bases.items()})
    signed, unsigned, numbers = Hazard.objects.get(pk=ids[0]), Hazard.objects.get(pk=ids[1]), count()

    def page(address: str) -> Callable[[], None]:
        def get() -> None:
            cache.clear()
            assert client.get(address).status_code == 200

        get()
        return get

    def edit(hazard: Hazard, reason: str) -> None:
        with changing(project, user, reason) as change:
            change.update(hazard, owner=f"Owner {next(numbers)}")

    home = project.get_absolute_url()
    return {
        "all ten checks": (lambda: run_checks(project), 12),
        "traceability": (page(f"{home}traceability/"), 12),
        "home page, without the checks' summary": (page(home), 4),
        "hazard log": (page(f"{home}hazards/"), 4),
        "a signed hazard's page": (page(signed.get_absolute_url()), 2),
        "edit an unsigned hazard": (lambda: edit(unsigned, ""), 2),
        "edit a signed hazard": (lambda: edit(signed, "Review"), 2),
    }


def main() -> int:
    start_site()
    from hazardlog.assurance.checks import summary

    # The smaller project would wait for its summary, which would flatter the ratio.
    summary.QUICK_ENTRIES = 0
    size = int(sys.argv[1]) if sys.argv[1:] else 1000
    small, large = steps(size), steps(10 * size)
    print(f"{10 * size} hazards against {size}")
    held = []
    for name, (step, limit) in small.items():
        # Collecting in between keeps the garbage of one step out of the time of the next.
        timings = timed(gc.collect, step, gc.collect, large[name][0])[1::2]
        held.append(report(f"{name} (CPU {timings[1].cpu:.3f} s against {timings[0].cpu:.3f} s)", *timings, limit))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
