"""Drawings show every state, transition and unit, with none on top of another."""

import itertools

import pytest
from defusedxml import ElementTree

from fta.redundancy.drawings.blocks import draw_diagram
from fta.redundancy.drawings.markov import draw_model
from fta.redundancy.methods import calculate

SVG = "{http://www.w3.org/2000/svg}"


def titled_boxes(svg):
    groups = [g for g in ElementTree.fromstring(svg).iter(f"{SVG}g") if g.find(f"{SVG}title") is not None]
    keys = ("x", "y", "width", "height")
    return [(g.find(f"{SVG}title").text, [float(g.find(f"{SVG}rect").get(key)) for key in keys]) for g in groups]


def assert_apart(boxes):
    for (first, (x, y, w, h)), (second, (u, v, p, q)) in itertools.combinations(boxes, 2):
        assert x + w <= u or u + p <= x or y + h <= v or v + q <= y, (first, second)


@pytest.mark.parametrize(
    ("design", "count"),
    [
        ({"template": "single"}, 2 + 1),
        ({"template": "active_dual", "coverage": 0.9}, 4 + 5),
        ({"template": "cold_spares", "spares": 50}, 52 + 51),
    ],
)
def test_templates(design, count):
    boxes = titled_boxes(draw_model(calculate({"kind": "markov", "lambda": 1e-6, **design})["model"]))
    assert len(boxes) == count
    assert_apart(boxes)


def test_every_state_joined_to_every_other():
    states = [{"name": name, "condition": "dangerous" if name == "D" else "up"} for name in "ABCDE"]
    arrows = [{"from": a, "to": b, "rate": 1} for a, b in itertools.permutations("ABCD", 2)]
    boxes = titled_boxes(draw_model(calculate({"kind": "markov", "states": states, "transitions": arrows})["model"]))
    assert len(boxes) == 5 + 12
    assert_apart(boxes)


def test_nested_blocks_with_a_shared_unit():
    a, b, c, d = ({"name": name, "rate": 1e-6} for name in "ABCD")
    diagram = {
        "series": [a, {"k": 2, "of": [b, {"series": [c, {"parallel": [d, {"same_as": "B"}]}]}, {"same_as": "A"}]}]
    }
    svg = draw_diagram(calculate({"kind": "block_diagram", "diagram": diagram})["diagram"])
    assert [name for name, _box in titled_boxes(svg)] == list("ABCDBA")
    assert_apart(titled_boxes(svg))
    assert "2/3" in svg
    assert svg.count("/h *") == 4
