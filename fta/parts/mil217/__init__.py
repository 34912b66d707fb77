"""Failure rates by MIL-HDBK-217F Notice 2, each with its working. Imports no Django.

Every function gives a `Prediction` for ONE part, PER HOUR; the caller multiplies by the quantity. Bad input raises
`InputError`, whose `field` is an input's name, or `part_type`, `family`, `environment` or `ambient`. Numbers may be
given as text (`"100 nF"`, `"50 %"`, `"20 years"`). A blank or None counts as not given.

    predict_count("r_RM", {"quality": "commercial"}, "GF")
    predict_stress("resistor", {"style": "RM", "power": 0.05, "rated_power": 0.125}, "GF", ambient=55)
    field_rate(failures=2, hours=1e6, confidence=0.9, source="Depot returns")    # chi-squared upper bound
    supplier_rate("120 FIT", source="Data sheet")

What can be chosen

    ENVIRONMENTS    {code: name}; `find_environment(text)` gives the code.
    part_types()    {key: PartType}; `find_part_type(key or description)`. A `PartType` has `group` (a key of
                    PART_GROUPS, which gives its name), `basis` (a key of CHECKS), `doubt` and `generic_rates`.
    FAMILIES        {key: Family}; `find_family(key or label)`. A `Family` has `formula`, `to_json()` and
                    `temperature`: the one it derives from the assembly's ambient ("junction", "case", "ambient",
                    "hot_spot", "insert"; `temperature_label` names it), or None where the handbook's model has none.
                    Parts count does not depend on the ambient either.

Forms and the API

`PartType` and `Family` are both a `Model`, with `key`, `label`, `section`, `inputs` (in form order) and `by_name`.
An `Input` has `name`, `label`, `help`, `unit`, `kind` ("choice", "number", "integer", "ratio", "hours"), `choices`
(each with `key` and `label`), `default`, `required`, `minimum`, `minimum_excluded`, `maximum`, and `only_for`: None,
or (the name of an earlier choice, the keys for which the input applies). `input.show(value)` is a value for display,
and `AMBIENT.read(text)` checks an assembly's temperature.

    model.clean(raw)      the dict to store: keys and numbers, defaults left out. Raises the first error.
    model.resolve(raw)    never raises: `.values` (with defaults), `.defaults` (names), `.errors` (all of them).

Both refuse unknown names and inputs that do not apply; `drop_unused=True` drops the latter, for a form that posts
hidden fields. Limits that involve several inputs or the ambient (most overstress) are checked by predicting, so a
stored part can be refused later, when its assembly gets hotter or moves to another environment.

The working

A `Prediction` has `rate`, `method` ("parts_count", "part_stress", "field", "supplier"), `model` (the key), `section`,
`formula`, `factors`, `inputs`, `defaults` (names), `warnings`, `environment`, `ambient` (None unless it was used),
`basis` and `doubt`. A `Factor` has `symbol`, `name`, `value`, `unit` (base rates stay per 10^6 h, as printed), `how`,
`section` and `checked` (a key of CHECKS, or ""). `to_json()` and `Prediction.from_json()` keep messages translatable;
`to_json(plain=True)` gives English strings. Texts are `Message`s, except for arithmetic and designations, which are
plain `str`. Doubts and the names of the handbook's rows are translated when shown, but are English in JSON.
"""

from fta.parts.mil217.environments import ENVIRONMENTS, find_environment
from fta.parts.mil217.inputs import Choice, Input, Value
from fta.parts.mil217.model import Model, Resolved
from fta.parts.mil217.observed import DEFAULT_CONFIDENCE, field_rate, supplier_rate
from fta.parts.mil217.parts_count import PART_GROUPS, PartType, find_part_type, part_types, predict_count
from fta.parts.mil217.prediction import Factor, Prediction
from fta.parts.mil217.stress import FAMILIES, find_family, predict_stress
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.stress.thermal import AMBIENT
from fta.parts.mil217.tables import CHECKS

__all__ = [
    "AMBIENT",
    "CHECKS",
    "DEFAULT_CONFIDENCE",
    "ENVIRONMENTS",
    "FAMILIES",
    "PART_GROUPS",
    "Choice",
    "Factor",
    "Family",
    "Input",
    "Model",
    "PartType",
    "Prediction",
    "Resolved",
    "Value",
    "field_rate",
    "find_environment",
    "find_family",
    "find_part_type",
    "part_types",
    "predict_count",
    "predict_stress",
    "supplier_rate",
]
