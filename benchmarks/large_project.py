"""The main pages with 10,000 hazards and 50,000 worksheet rows, against a tenth of that.

Each size has an installation of its own, in a process of its own, so that the small one gains nothing from the large
one's tables being there. The two take turns.

    python benchmarks/large_project.py
"""

import multiprocessing
import statistics
import sys
from typing import Any
from uuid import uuid4

from harness import Timing, new_project, report, start_site, timed

SIZES = (1_000, 10_000)
ROWS_PER_HAZARD = 5
RUNS = 15
# Name, address under the project, limit of the ratio.
PAGES = [
    ("hazard log", "hazards/", 2),
    ("hazard log, filtered", "hazards/?risk_class=II&verdict=not_met", 2),
    ("hazard log, searched", "hazards/?q=signal", 2),
    ("hazard page", "hazards/{hazard}/", 2),
    ("search, common word", "search/?q=signal", 2),
    ("search, rare word", "search/?q=lubrication", 2),
    ("home page", "", 4),
]
THINGS = ("signal", "point machine", "track circuit", "balise", "axle counter")


def fill(change: Any, size: int) -> Any:
    """Each hazard has a score, a target, a shared tree, a measure and five rows. One in ten has an open action."""
    from fta.trees.models import BasicEvent, FaultTree
    from fta.trees.services import add_input
    from hazardlog.core.bulk import create_many
    from hazardlog.hazards.models import Action, Hazard, HazardMeasure, HazardOrigin, Measure
    from hazop.models import Deviation
    from hazop.services import add_study, element_named

    tree = change.create(FaultTree, title="Shared")
    add_input(change, tree.top, change.create(BasicEvent, title="Board fails", rate=5e-7))
    study = add_study(change, name="Large")
    words = list(study.guide_words.all())
    elements = [element_named(change, study, f"Element {n}") for n in range(size // 100)]
    hazards, measures = ([uuid4() for _ in range(size)] for _ in range(2))
    rows = [uuid4() for _ in range(size * ROWS_PER_HAZARD)]

    def hazard(n: int) -> dict[str, Any]:
        title = f"The {THINGS[n % 5]} {n} fails" + (" for lack of lubrication" if n < 10 else "")
        scores = {"severity": "ABCD"[n % 4], "frequency": "123456"[n // 4 % 6]}
        return {"id": hazards[n], "title": title, "sil": n % 3 + 1, "rate_source": tree.pk, **scores}

    def row(n: int) -> dict[str, Any]:
        place = {"study": study.pk, "element": elements[n // 500].pk, "guide_word": words[n % 11].pk}
        return {"id": rows[n], "title": f"Message {n} to the {THINGS[n % 5]} is wrong", "position": n + 1, **place}

    create_many(change, Hazard, map(hazard, range(size)))
    create_many(change, Measure, ({"id": pk, "title": f"Inspection {n}"} for n, pk in enumerate(measures)))
    create_many(change, HazardMeasure, ({"hazard": h, "measure": m} for h, m in zip(hazards, measures, strict=True)))
    create_many(change, Action, ({"title": "Look into it", "subject": pk} for pk in hazards[::10]))
    create_many(change, Deviation, map(row, range(len(rows))))
    origins = zip(hazards, rows[::ROWS_PER_HAZARD], strict=True)
    create_many(change, HazardOrigin, ({"hazard": h, "source": r} for h, r in origins))
    return hazards[size // 2]


def installation(size: int, pipe: Any) -> None:
    start_site()
    from hazardlog.core.changes import changing

    project, user, client = new_project("Large")
    with changing(project, user) as change:
        hazard = fill(change, size)

    def visit(address: str) -> None:
        assert client.get(f"/p/large/{address.format(hazard=hazard)}").status_code == 200

    pipe.send("ready")
    for address in iter(pipe.recv, None):
        pipe.send(timed(lambda address=address: visit(address), runs=1)[0])


def main() -> int:
    pipes = []
    for size in SIZES:
        ours, theirs = multiprocessing.Pipe()
        multiprocessing.Process(target=installation, args=(size, theirs)).start()
        theirs.close()
        pipes.append(ours)
    for pipe in pipes:
        pipe.recv()
    holds = []
    for name, address, limit in PAGES:
        taken: list[list[Timing]] = [[], []]
        for _ in range(RUNS):
            for pipe, timings in zip(pipes, taken, strict=True):
                pipe.send(address)
                timings.append(pipe.recv())
        small, large = (
            Timing(statistics.median(t.wall for t in ts), statistics.median(t.cpu for t in ts)) for ts in taken
        )
        holds.append(report(name, small, large, limit))
    for pipe in pipes:
        pipe.send(None)
    return 0 if all(holds) else 1


if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    sys.exit(main())
