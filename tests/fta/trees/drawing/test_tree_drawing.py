import random
from collections import Counter
from itertools import pairwise

import pytest
from defusedxml import ElementTree

from fta.engine import GATE_KINDS
from fta.trees.drawing import Node, Shown, draw_pages, draw_tree, lay_out, split_pages
from fta.trees.drawing.paging import MORE
from hazardlog.core.messages import InputError
from hazardlog.core.svg import columns

SVG = "{http://www.w3.org/2000/svg}"


def named(*nodes):
    found = {node.name: node for node in nodes}
    return {name: Node(name, "basic") for node in nodes for name in node.inputs} | found


def random_tree(seed, gates=30):
    chance = random.Random(seed)
    inputs = {
        number: [f"E{chance.randrange(60)}" for _ in range(chance.choice([1, 2, 3, 9]))] for number in range(gates)
    }
    for number in range(1, gates):
        for _ in range(chance.choice([1, 1, 1, 2])):
            above = inputs[chance.randrange(number)]
            above.insert(chance.randrange(len(above) + 1), f"G{number}")
    kinds = ["and", "or", "inhibit"]
    return named(*(Node(f"G{n}", chance.choice(kinds), "", tuple(dict.fromkeys(inputs[n]))) for n in inputs))


def classes(svg):
    return Counter(item.get("class") for item in ElementTree.fromstring(svg).iter())


def texts(svg):
    return [item.text for item in ElementTree.fromstring(svg).iter() if item.text]


@pytest.mark.parametrize("seed", range(25))
def test_nothing_overlaps_no_lines_cross_and_gates_are_centred(seed):
    places = lay_out(random_tree(seed), "G0")
    for depth in {place.depth for place in places}:
        row = [place.column for place in places if place.depth == depth]
        assert all(right - left >= 1 - 1e-9 for left, right in pairwise(row))
    for place in places:
        if place.condition:
            beside = [other.column for other in places if other.depth == place.depth]
            assert not any(place.column < column < place.condition.column + 1 - 1e-9 for column in beside)
        if inputs := [child.column for child in place.children if child is not place.condition]:
            assert place.column == pytest.approx((inputs[0] + inputs[-1]) / 2)


def test_a_leaf_is_tucked_in_above_its_neighbours_inputs():
    nodes = named(Node("T", "or", "", ("A", "G")), Node("G", "and", "", ("B", "C", "D")))
    assert {p.node.name: p.column for p in lay_out(nodes, "T")} == {"T": 0.5, "A": 0, "G": 1, "B": 0, "C": 1, "D": 2}


def test_a_chain_5000_deep_is_drawn_and_split():
    nodes = named(*(Node(f"G{n}", "or", "", (f"E{n}", f"G{n + 1}")) for n in range(5000)))
    assert draw_tree(nodes, "G0", "Chain").count('class="box"') == 10_001
    assert len(split_pages(nodes, "G0", down=3)) == 2500


def test_every_kind_has_a_symbol_of_its_own():
    kinds = [*GATE_KINDS, "basic", "undeveloped", "house"]
    drawn = {draw_tree({"N": Node("N", kind, k=2, at_most=3)}, "N", "").replace(f"is-{kind}", "") for kind in kinds}
    assert len(drawn) == len(kinds)


def test_repeats_shared_gates_folds_and_conditions():
    nodes = named(
        Node("T", "or", "", ("L", "R", "F")),
        Node("L", "inhibit", "", ("S", "A", "C")),
        Node("R", "vote", "", ("S", "A", "B"), k=2, figures="1.000e-6 /h"),
        Node("S", "and", "", ("X", "Y")),
        Node("F", "and", "", ("B", "Z"), developed_in="FT02"),
    )
    svg = draw_tree(nodes, "T", "Tree", folded={"F"})
    assert [place.shown for place in lay_out(nodes, "T") if place.node.name == "S"] == [Shown.WHOLE, Shown.AGAIN]
    assert [classes(svg)[name] for name in ("is-transfer", "transfer-out", "is-condition")] == [2, 1, 1]
    # S and A twice each, and B, whose twin is folded away.
    assert texts(svg).count("×2") == 5
    assert {"≥2", "FT02", "1.000e-6 /h"} <= set(texts(svg))
    assert "Z" not in texts(svg)


def test_text_stays_text_and_hangul_is_wrapped_by_its_width():
    title = "연동장치 중앙처리장치 보드의 위험측 고장이 검출되지 않음"
    svg = draw_tree(named(Node("<T>", "or", "<script>\x01", ("K",)), Node("K", "basic", title)), "<T>", '"&')
    root = ElementTree.fromstring(svg)
    lines = [span.text for span in root.iter(SVG + "tspan")]
    assert lines[0] == "<script>\ufffd"
    assert " ".join(lines[1:]) == title
    assert max(map(columns, lines)) <= 26


@pytest.mark.parametrize("seed", range(15))
def test_the_sheets_hold_every_link_and_each_transfer_leads_to_its_gate(seed):
    nodes = random_tree(seed)
    pages, links = split_pages(nodes, "G0", across=5, down=4), []
    developed = [{p.node.name for p in lay_out(page.nodes, page.top, page.folded) if p.children} for page in pages]
    for page in pages:
        places = lay_out(page.nodes, page.top, page.folded)
        assert max(place.column for place in places) <= 4 + 1e-9
        assert max(place.depth for place in places) <= 3
        links += [(p.parent.node.name, p.node.name) for p in places if p.parent and p.node.name != MORE]
        for name in page.folded:
            number = int(page.nodes[name].developed_in.removeprefix("Sheet "))
            assert (page.top if name == MORE else name) in developed[number - 1]
    assert set(links) == {(node.name, name) for node in nodes.values() for name in node.inputs}
    assert all(count == 1 or nodes[gate].kind == "inhibit" for (gate, _), count in Counter(links).items())


def test_sheets_are_numbered_and_a_size_too_small_is_refused():
    nodes = named(Node("T", "or", "", tuple("ABCDEFGH")))
    first, second = draw_pages(nodes, "T", "Wide")
    assert {"Further inputs of T: 3", "Sheet 2", "Sheet 1 of 2"} <= set(texts(first))
    assert {"continued", "Sheet 1", "F", "G", "H"} <= set(texts(second))
    with pytest.raises(InputError, match="at least 3"):
        split_pages(nodes, "T", across=2)
