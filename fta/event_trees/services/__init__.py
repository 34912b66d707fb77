"""Event trees. Writing, inside a `Change`::

    tree = change.create(EventTree, hazard=hazard)  # it starts with one sequence
    barrier = add_barrier(change, tree, title="...", probability=0.1)  # asked where all earlier barriers have failed
    ask(change, branch, barrier), stop_asking(change, branch)  # reshape the branches
    change.update(branch, accident=accident)  # or safe=True
    go_back(change, tree, to, based_on)  # to one of `states_of(tree)`

Reading::

    sheet = sheets_of([tree])[0]  # barriers, sequences, outcomes and the stored answer, in a fixed number of queries
    sheet.sequences, sheet.outcomes  # each with its frequency per hour, or the cause of having none
    accident_total(accident)  # the same, added up over all hazards
"""

from fta.event_trees.services import following, rules
from fta.event_trees.services.reading import Sheet, accident_total, sheets_of
from fta.event_trees.services.shaping import add_barrier, ask, stop_asking
from fta.event_trees.services.states import go_back, states_of

__all__ = [
    "Sheet",
    "accident_total",
    "add_barrier",
    "ask",
    "following",
    "go_back",
    "rules",
    "sheets_of",
    "states_of",
    "stop_asking",
]
