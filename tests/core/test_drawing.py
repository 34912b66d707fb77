import re
from xml.etree import ElementTree

import pytest

from hazardlog.core import plots, sil, svg


def test_text_and_attributes_stay_text():
    text = '<b>&"\x07'
    parsed = ElementTree.fromstring(svg.element("text", text, aria_label=text))
    assert parsed.text == parsed.get("aria-label") == '<b>&"\ufffd'


def test_hangul_wraps_at_double_width():
    assert svg.wrap("진로 설정 요청이 전달되지 않음", 10, 2) == ["진로 설정", "요청이 전…"]
    assert svg.wrap("unbreakable", 4, 5) == ["unbr", "eaka", "ble"]


def curve(chart):
    path = next(p for p in ElementTree.fromstring(chart).findall("{*}path") if p.find("{*}title") is not None)
    return [(pen, float(x), float(y)) for pen, x, y in re.findall(r"([ML])([\d.]+) ([\d.]+)", path.get("d"))]


def test_decades_are_evenly_spaced_and_a_missing_value_leaves_a_gap():
    series = plots.Series("rate", [0, 1, 2, 3], [1e-8, 1e-7, None, 1e-6])
    points = curve(plots.line_chart("t", [series], "x", "y", log_y=True, bands=sil.RATE_LIMITS))
    assert [pen for pen, _x, _y in points] == ["M", "L", "M"]
    assert points[0][2] - points[1][2] == pytest.approx(points[1][2] - points[2][2], abs=0.2)


def test_thinning_keeps_a_single_peak():
    values = [1.0] * 10_000
    values[4321] = 10.0
    points = curve(plots.line_chart("t", [plots.Series("s", range(10_000), values)], "x", "y"))
    assert len(points) <= plots.MOST_POINTS
    assert min(y for _pen, _x, y in points) == plots.TOP


@pytest.mark.parametrize("values", [[], [0.0], [0.0, 0.0], [1e-32, 1e-32], [None], [float("inf"), 1.0]])
@pytest.mark.parametrize("log", [False, True])
def test_degenerate_series_still_draw(values, log):
    chart = plots.line_chart("t", [plots.Series("s", range(len(values)), values)], "x", "y", log_y=log)
    assert ElementTree.fromstring(chart).tag.endswith("svg")
    assert "nan" not in chart
