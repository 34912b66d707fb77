"""Ten times the hazards may take at most twelve times as long: baselines, comparison, checks and verification.

python benchmarks/assurance.py [SMALL]    # 1,000 hazards against 10,000 by default
"""

import shutil
import sys
from collections.abc import Callable

from harness import new_project, report, start_site, timed

LIMIT = 12


def steps(size: int) -> dict[str, Callable[[], object]]:
    """A fifth of the hazards have a measure, and a tenth a rate. Then that rate moves and a tenth are reworded."""
    from fta.trees.models import BasicEvent, FaultTree
    from fta.trees.services import add_input
    from hazardlog.assurance.baselines import past
    from hazardlog.assurance.baselines.comparison import compare
    from hazardlog.assurance.baselines.services import take_baseline
    from hazardlog.assurance.services import run_checks
    from hazardlog.core.changes import changing
    from hazardlog.core.verification import verify
    from hazardlog.hazards.models import Hazard, HazardMeasure, Measure

    project, user, _client = new_project(f"{size} hazards")
    with changing(project, user) as change:
        tree = change.create(FaultTree, title="Wrong aspect")
        event = change.create(BasicEvent, title="Relay welds", rate=4e-7)
        add_input(change, tree.top, event)
        hazards = [
            change.create(Hazard, title=f"Signal {n} clears early", sil=2, rate_source=None if n % 10 else tree.pk)
            for n in range(size)
        ]
        for hazard in hazards[::5]:
            change.create(HazardMeasure, hazard=hazard, measure=change.create(Measure, title=f"Prove {hazard.ref}"))

    def take() -> object:
        with changing(project, user) as change:
            return take_baseline(change, title="Issue")

    first = take()
    with changing(project, user) as change:
        change.update(event, rate=4e-6)
        for hazard in hazards[1::10]:
            change.update(hazard, title=hazard.title.replace("early", "late"))

    def open_first() -> None:
        shutil.rmtree(past.cache_folder(), ignore_errors=True)
        with past.as_of(first) as was:
            assert Hazard.objects.of(was).count() == size

    def compare_with_today() -> None:
        found = compare(project, first, None)
        assert (len(found.rates), len(found.records)) == (size // 10 + 1, size // 10 + 1)

    def verify_all() -> None:
        assert not verify(project).faults

    return {
        "verify": verify_all,
        "checks": lambda: run_checks(project),
        "compare with today": compare_with_today,
        "open a baseline for the first time": open_first,
        "take a baseline": take,
    }


def main() -> int:
    start_site()
    size = int(sys.argv[1]) if sys.argv[1:] else 1000
    small, large = steps(size), steps(10 * size)
    print(f"{10 * size} hazards against {size}")
    held = []
    for name in small:
        timings = timed(small[name], large[name], runs=3)
        held.append(report(f"{name} (CPU {timings[1].cpu:.2f} s against {timings[0].cpu:.2f} s)", *timings, LIMIT))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
