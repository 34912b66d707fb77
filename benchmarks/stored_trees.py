"""How the cost of one edit to a stored fault tree grows with the tree. Run it with no arguments."""

import itertools
import sys
from collections.abc import Callable
from typing import Any

from harness import new_project, report, start_site, timed


def editable_tree(events: int) -> tuple[Callable[[], object], Callable[[], object]]:
    """An OR of 2-out-of-4 subsystems. Returns an edit of one rate, and a visit to the results."""
    from fta.trees.models import BasicEvent, FaultTree, Gate
    from fta.trees.services import figures_of, set_inputs
    from hazardlog.core.changes import changing

    project, user, client = new_project(f"{events} events")
    with changing(project, user) as change:
        made: list[Any] = [change.create(BasicEvent, title="Channel", rate=1e-7) for _ in range(events)]
        votes = [change.create(Gate, title="Subsystem", type="vote", k=2) for _ in range(events // 4)]
        for number, vote in enumerate(votes):
            set_inputs(change, vote, made[4 * number : 4 * number + 4])
        top = change.create(Gate, title="Top")
        set_inputs(change, top, votes)
        tree = change.create(FaultTree, title="Tree", top=top)
    rates = (number * 1e-8 for number in itertools.count(11))

    def edit() -> None:
        with changing(project, user) as change:
            change.update(made[0], rate=next(rates))
        if figures_of(tree).top is None:
            sys.exit("The tree went to the worker, so there is nothing to compare. Try on a quieter machine.")

    return edit, lambda: client.get(tree.url("results"))


def main() -> int:
    start_site()
    (small_edit, small_page), (large_edit, large_page) = editable_tree(100), editable_tree(1000)
    edits, pages = timed(small_edit, large_edit), timed(small_page, large_page)
    held = [
        report("One rate changed, 1,000 events against 100", edits[0], edits[1], 12),
        report("Results page, 1,000 events against 100", pages[0], pages[1], 12),
    ]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
