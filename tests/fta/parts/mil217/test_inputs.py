import json

import pytest

from fta.parts.mil217 import FAMILIES, part_types
from hazardlog.core.messages import InputError


@pytest.mark.parametrize("model", [*FAMILIES.values(), part_types()["mos_up_8"]], ids=lambda model: model.key)
def test_a_description_is_fit_to_build_a_form_from(model):
    earlier = {}
    for item in model.inputs:
        assert item.name not in earlier
        if item.default is not None:
            assert item.read(item.default) == item.default
        for choice in item.choices:
            assert item.read(choice.key) == item.read(choice.label) == choice.key
        if item.only_for:
            name, keys = item.only_for
            assert set(keys) < {choice.key for choice in earlier[name].choices}
        earlier[item.name] = item


def test_description_as_json():
    described = json.loads(json.dumps(FAMILIES["capacitor"].to_json()))
    resistance = next(item for item in described["inputs"] if item["name"] == "circuit_resistance")
    assert described["temperature"] == "ambient"
    assert resistance["only_for"] == {"input": "style", "choices": ["CSR", "CWR"]}
    assert (resistance["unit"], resistance["default"], resistance["required"]) == ("Ω/V", 0.1, False)


@pytest.mark.parametrize(
    ("family", "name", "text", "value"),
    [
        ("capacitor", "capacitance", "100 nF", 0.1),
        ("capacitor", "capacitance", "4,7µF", 4.7),
        ("capacitor", "voltage_stress", "48 %", 0.48),
        ("resistor", "power", "50mW", 0.05),
        ("resistor", "case_temperature", "−5 ℃", -5),
        ("crystal", "frequency", "32.768 kHz", 0.032768),
        ("connector", "matings", "2 /1000 h", 2),
        ("connector", "gauge", 20.0, "20"),
        ("memory", "bits", "64 Kbit", 65536),
        ("surface_mount_board", "joint_height", "0.127 mm", 5),
    ],
)
def test_values_as_people_type_them(family, name, text, value):
    assert FAMILIES[family].by_name[name].read(text) == value


@pytest.mark.parametrize("raw", ["5 V", "1,200", "nan", float("nan"), float("inf"), 10**400, True, [1], {"a": 1}])
def test_unusable_values(raw):
    with pytest.raises(InputError, match="Power dissipated: ") as error:
        FAMILIES["resistor"].by_name["power"].read(raw)
    assert error.value.field == "power"


def test_resolve_gives_every_error_once():
    errors = FAMILIES["capacitor"].resolve({"style": "XX", "circuit_resistance": 1, "colour": "red"}).errors
    assert [error.field for error in errors] == ["colour", "style", "capacitance"]
    assert FAMILIES["fuse"].resolve([1]).errors[0].field == "inputs"


def test_clean_drops_hidden_fields_only_when_asked_and_never_stores_defaults():
    posted = {"style": "ck", "capacitance": "10 nF", "circuit_resistance": "0.1", "quality": ""}
    assert FAMILIES["capacitor"].clean(posted, drop_unused=True) == {"style": "CK", "capacitance": 0.01}
    with pytest.raises(InputError, match="applies only"):
        FAMILIES["capacitor"].clean(posted)
