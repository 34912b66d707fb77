import json
import math
import subprocess
import sys

import pytest

from fta.engine import (
    Analysis,
    CommonCause,
    Distribution,
    Event,
    Fixed,
    Gate,
    Model,
    Repairable,
    Tested,
    Unrepaired,
    from_json,
    to_json,
)
from hazardlog.core.messages import InputError, Message
from tests.fta.engine.support import ROOT, tree


@pytest.mark.parametrize(
    ("gates", "events", "field", "words"),
    [
        ({"top": "or a g", "g": "and a h", "h": "or top a"}, {}, "top", "top → g → h → top"),
        ({"top": "or"}, {}, "top", "no inputs"),
        ({"top": "or a z"}, {}, "top", "z, which is not defined"),
        ({"top": "vote:3 a b"}, {}, "top", "from 1 to 2"),
        ({"top": "vote:2 a a b"}, {}, "top", "twice"),
        ({"top": "not a b"}, {}, "top", "takes 1"),
        ({"top": "inhibit a"}, {}, "top", "condition"),
        ({"a": "or b"}, {}, "a", "defined twice"),
        ({}, {"a": 1.5}, "a", "between 0 and 1"),
        ({}, {"a": Unrepaired(-1)}, "a", "zero or more"),
        ({}, {"a": Unrepaired(math.nan)}, "a", "finite"),
        ({}, {"a": Tested(1e-6, 0)}, "a", "test interval"),
        ({}, {"a": Event("a", Fixed(0.1), uncertainty=Distribution("lognormal", 0.5))}, "a", "spread"),
        ({}, {"groups": [CommonCause("cc", "beta", "ab", [2])]}, "cc", "between 0 and 1"),
        ({}, {"groups": [CommonCause("cc", "alpha", "ab", [0.5, 0.1])]}, "cc", "add up"),
        ({}, {"groups": [CommonCause("cc", "mgl", "ab", [0.5, 0.1])]}, "cc", "takes 1 to 1"),
        ({}, {"groups": [CommonCause("cc", "beta", "az", [0.1])]}, "cc", "z is not a basic event"),
        ({}, {"groups": [CommonCause("cc", "beta", "ab", [0.1])], "a": Unrepaired(1e-6)}, "cc", "of one kind"),
    ],
)
def test_errors_name_the_item(gates, events, field, words):
    with pytest.raises(InputError, match=words) as caught:
        tree(gates, **{"a": 0.1, "b": 0.1, **events})
    assert caught.value.field == field
    assert isinstance(caught.value.message, Message)


def test_a_model_cannot_be_changed():
    model = tree({"top": "or a b"}, a=0.1, b=0.1)
    with pytest.raises(TypeError):
        model.gates["other"] = Gate("other", "or", ["a"])
    with pytest.raises(AttributeError):
        model.name = "other"


def test_tops_and_impact():
    model = tree({"one": "or g b", "two": "and a b", "g": "transfer a"}, a=0.1, b=0.1)
    assert model.impact("a") == {"g": ["a", "g"], "two": ["a", "two"], "one": ["a", "g", "one"]}
    with pytest.raises(InputError, match="one, two"):
        Analysis(model)
    with pytest.raises(InputError, match="no gates"):
        Analysis(Model([]))


def test_models_and_results_survive_strict_json():
    event = Event("a", Tested(1e-6, 730), "채널", detected=Repairable(1e-5, 8), uncertainty=Distribution("gamma", 2))
    model = tree({"top": "and a b on"}, a=event, b=0.1, on=True)
    analysis = Analysis(model)
    for item in (model, analysis.result(), analysis.cut_sets(), analysis.importance(), analysis.uncertainty(20)):
        assert from_json(json.loads(json.dumps(to_json(item), allow_nan=False))) == item
    assert isinstance(from_json(to_json(analysis.result())).method, Message)
    with pytest.raises(InputError):
        from_json({"type": "read_open_psa", "sources": []})


def test_making_a_model_imports_nothing_heavy():
    code = "import sys, fta.engine.command; from fta.engine import Model; Model([]); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True)
    assert not {"numpy", "oxidd", "networkx", "scipy", "django"} & set(output.split())
