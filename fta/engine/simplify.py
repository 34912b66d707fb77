"""Rewrite logic into an equal form whose decision diagram is smaller, and find its independent parts."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence

from fta.engine.logic import TRUE, Logic
from fta.engine.ordering import AND

_ROUNDS = 4
Rule = Callable[[Logic, int, Callable[[int], int]], int]
"""Makes a node anew in the new logic, given a way to carry old literals over."""


def _rewritten(logic: Logic, roots: Sequence[int], nodes: Iterable[int], rule: Rule) -> tuple[Logic, list[int]]:
    new = Logic(logic.leaves)
    literals = {node: 2 * node for node in range(logic.leaves + 1)}

    def carried(literal: int) -> int:
        return literals[literal >> 1] ^ (literal & 1)

    for node in nodes:
        if logic.operators[node] == AND:
            literals[node] = rule(new, node, carried)
        else:
            literals[node] = new.make(logic.operators[node], [carried(literal) for literal in logic.inputs[node]])
    return new, [carried(root) for root in roots]


def _uses(logic: Logic, roots: Sequence[int], nodes: Sequence[int]) -> Counter[int]:
    return Counter(literal >> 1 for literals in (roots, *(logic.inputs[n] for n in nodes)) for literal in literals)


def _flatten(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int]]:
    """Merge an AND that has one user into that user, if it is an AND too. By De Morgan this covers ORs."""
    nodes = logic.walk(roots)
    uses = _uses(logic, roots, nodes)
    ands = {2 * node for node in nodes if logic.operators[node] == AND}
    merged = {inner for outer in ands for inner in logic.inputs[outer >> 1] if inner in ands and uses[inner >> 1] == 1}

    def rule(new: Logic, node: int, carried: Callable[[int], int]) -> int:
        inputs, stack = [], list(logic.inputs[node][::-1])
        while stack:
            literal = stack.pop()
            if literal in merged:
                stack.extend(logic.inputs[literal >> 1][::-1])
            else:
                inputs.append(carried(literal))
        return new.all_of(inputs)

    return _rewritten(logic, roots, [node for node in nodes if 2 * node not in merged], rule)


def _factor(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int]]:
    """Absorb, and take common inputs out of brackets: a (a + b) = a, and (a + b)(a + c) = a + b c."""
    nodes = logic.walk(roots)
    uses = _uses(logic, roots, nodes)

    def rule(new: Logic, node: int, carried: Callable[[int], int]) -> int:
        given = {carried(literal) for literal in logic.inputs[node]}
        inputs: list[int] = []
        brackets: dict[int, list[int]] = {}
        for old in logic.inputs[node]:
            literal = carried(old)
            terms = new.inputs[literal >> 1] if literal & 1 and new.operators[literal >> 1] == AND else ()
            if any(term ^ 1 in given for term in terms):
                continue
            if terms and uses[old >> 1] == 1:
                brackets[len(inputs)] = [term for term in terms if term not in given]
                literal = new.all_of(brackets[len(inputs)]) ^ 1
            inputs.append(literal)
        holders = defaultdict(list)
        for place, bracket in brackets.items():
            for term in bracket:
                holders[term].append(place)
        for found in sorted(holders.values(), key=len, reverse=True):
            places = [place for place in found if place in brackets]
            if len(places) > 1:
                group = [brackets.pop(place) for place in places]
                common = set(group[0]).intersection(*group)
                rests = [new.all_of([term for term in bracket if term not in common]) for bracket in group]
                for place in places:
                    inputs[place] = TRUE
                inputs[places[0]] = new.all_of([*sorted(common), new.any_of(rests)]) ^ 1
        return new.all_of(inputs)

    return _rewritten(logic, roots, nodes, rule)


def _join_companions(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int]]:
    """Inputs that only ever appear together become one node, and so often one variable."""
    nodes = logic.walk(roots)
    users = defaultdict(list)
    for node in nodes:
        for literal in logic.inputs[node]:
            users[literal].append(node)
    company = {literal: tuple(found) for literal, found in users.items() if len(found) > 1}

    def rule(new: Logic, node: int, carried: Callable[[int], int]) -> int:
        groups = defaultdict(list)
        for literal in logic.inputs[node]:
            groups[company.get(literal, literal)].append(carried(literal))
        return new.all_of([new.all_of(group) for group in groups.values()])

    return _rewritten(logic, roots, nodes, rule)


class _Visits:
    """Dates of a depth-first walk, from which modules follow in linear time (Dutuit and Rauzy, 1996)."""

    def __init__(self, logic: Logic, roots: Sequence[int]) -> None:
        self.entered: dict[int, int] = {}
        self.left: dict[int, int] = {}
        last: dict[int, int] = {}
        date = 0
        # A root that lies under another must not count as a second use of it, so the highest roots go first.
        for root in sorted({literal >> 1 for literal in roots}, reverse=True):
            stack = [] if root in self.entered else [root]
            while stack:
                node = stack.pop()
                date += 1
                if node < 0:
                    self.left[~node] = last[~node] = date
                elif node in self.entered:
                    last[node] = date
                else:
                    self.entered[node] = date
                    stack.append(~node)
                    stack.extend([literal >> 1 for literal in logic.inputs[node]])
        self.span: dict[int, tuple[int, int]] = {}
        self.modules = set()
        for node in self.left:
            first, final = self.entered[node], last[node]
            if spans := [self.span[literal >> 1] for literal in logic.inputs[node]]:
                low, high = min(spans)[0], max([span[1] for span in spans])
                if self.within(node, low, high):
                    self.modules.add(node)
                first, final = min(first, low), max(final, high)
            self.span[node] = first, final

    def within(self, node: int, low: int, high: int) -> bool:
        return self.entered[node] < low and high < self.left[node]


def _gather_independent(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int]]:
    """Those inputs of an AND that share nothing with the rest of the tree become a module."""
    visits = _Visits(logic, roots)

    def rule(new: Logic, node: int, carried: Callable[[int], int]) -> int:
        clusters: list[list[int]] = []
        spans: list[list[int]] = []
        for (low, high), literal in sorted((visits.span[literal >> 1], literal) for literal in logic.inputs[node]):
            if not spans or low > spans[-1][1]:
                clusters.append([])
                spans.append([low, high])
            clusters[-1].append(literal)
            spans[-1][1] = max(spans[-1][1], high)
        free = [cluster for cluster, span in zip(clusters, spans, strict=True) if visits.within(node, *span)]
        moved = {literal for cluster in free for literal in cluster}
        module = new.all_of([new.all_of(map(carried, cluster[::-1])) for cluster in free[::-1]])
        return new.all_of([module, *(carried(literal) for literal in logic.inputs[node] if literal not in moved)])

    return _rewritten(logic, roots, logic.walk(roots), rule)


def _assume_inputs(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int]]:
    """Inside a module that is an AND, its own inputs may be taken as true wherever else they appear."""
    if len(roots) > 1:
        return logic, list(roots)
    owners = {node for node in _Visits(logic, roots).modules if logic.operators[node] == AND}
    known = {literal ^ sign: TRUE ^ sign for node in owners for literal in logic.inputs[node] for sign in (0, 1)}

    def rule(new: Logic, node: int, carried: Callable[[int], int]) -> int:
        inputs = logic.inputs[node]
        return new.all_of(
            map(carried, inputs if node in owners else [known.get(literal, literal) for literal in inputs])
        )

    return _rewritten(logic, roots, logic.walk(roots), rule)


def simplify(logic: Logic, roots: Sequence[int]) -> tuple[Logic, list[int], set[int]]:
    """Equal logic, the roots in it, and its modules: the nodes that share nothing under them with any other part."""
    simpler = list(roots)
    for _ in range(_ROUNDS):
        size = sum(map(len, logic.inputs))
        for step in (_flatten, _assume_inputs, _factor):
            logic, simpler = step(logic, simpler)
        if sum(map(len, logic.inputs)) == size:
            break
    for step in (_flatten, _join_companions, _gather_independent):
        logic, simpler = step(logic, simpler)
    return logic, simpler, _Visits(logic, simpler).modules
