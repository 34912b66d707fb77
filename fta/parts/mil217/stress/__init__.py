"""The part-stress method of MIL-HDBK-217F Notice 2."""

from __future__ import annotations

from collections.abc import Mapping

from fta.parts.mil217.prediction import Prediction
from fta.parts.mil217.spelling import fold
from fta.parts.mil217.stress import contacts, interconnections, microcircuits, passives, semiconductors
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.working import Working
from hazardlog.core.messages import InputError, Message

FAMILIES: Mapping[str, Family] = {
    family.key: family
    for family in sorted(
        (
            f
            for module in (microcircuits, semiconductors, passives, contacts, interconnections)
            for f in module.FAMILIES
        ),
        key=lambda family: [int(number) for number in family.section.split(".")],
    )
}
_BY_SPELLING = {fold(spelling): family for family in FAMILIES.values() for spelling in (family.key, family.label)}


def find_family(text: str) -> Family:
    """The family with this key or label."""
    if family := _BY_SPELLING.get(fold(str(text))):
        return family
    raise InputError(
        Message("“{text}” is not a part-stress family. Use one of: {keys}.", text=text, keys=", ".join(FAMILIES)),
        "family",
    )


def predict_stress(family: str, inputs: Mapping[str, object], environment: str, ambient: object = None) -> Prediction:
    """The rate of one part, per hour. `ambient` is its assembly's temperature in °C."""
    model = find_family(family)
    working = Working(model, inputs, environment, ambient)
    return working.conclude("part_stress", model.formula, model.rate(working))
