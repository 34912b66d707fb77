import pytest

from hazardlog.core.display import field_label, shown
from hazardlog.hazards.models import Hazard


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ([0.1, 0.05], "0.1, 0.05"),
        ([["I", "II"], ["II"]], "(I, II), (II)"),
        ({"rate": ["mul", 2, {"of": "λ"}]}, "rate: (mul, 2, (of: λ))"),
    ],
)
def test_lists_and_objects_are_shown_as_words(value, text):
    assert shown(None, value) == text


def test_the_key_of_an_extra_field_stands_in_for_its_name():
    assert field_label(Hazard, "extra.track_section") == "Track section"
