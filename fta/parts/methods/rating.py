"""The rates that one piece can have side by side: predicted, from its supplier, and from the field."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

from fta.parts import mil217
from fta.parts.mil217 import Model, Prediction, Value
from fta.parts.mil217.model import is_blank
from hazardlog.core.messages import InputError, Message

PREDICTED, SUPPLIER, FIELD = "predicted", "supplier", "field"


@dataclass(frozen=True)
class Rating:
    """The rate of one piece with its working, or the `cause` why there is none and the input at `fault`."""

    prediction: Prediction | None = None
    cause: Message | None = None
    fault: str = ""


@dataclass(frozen=True)
class RateData:
    """All that is known of a piece's rate, wherever it is used."""

    rate_used: str = ""
    part_type: str = ""
    family: str = ""
    inputs: Mapping[str, Value] = field(default_factory=dict)
    type_confirmed: bool = True
    supplier_rate: float | None = None
    supplier_source: str = ""
    field_failures: int | None = None
    field_hours: float | None = None
    field_confidence: float | None = None
    field_source: str = ""

    @property
    def model(self) -> Model | None:
        if self.part_type:
            return mil217.find_part_type(self.part_type)
        return mil217.find_family(self.family) if self.family else None

    @property
    def available(self) -> list[str]:
        given = {
            PREDICTED: bool(self.part_type or self.family),
            SUPPLIER: self.supplier_rate is not None,
            FIELD: self.field_failures is not None or self.field_hours is not None,
        }
        return [kind for kind in given if given[kind]]

    def in_use(self, own: Mapping[str, Value]) -> RateData:
        """A library part with the inputs of one use laid over its own. Those that no longer apply are left out."""
        if not own or (model := self.model) is None:
            return self
        applying = model.resolve({**self.inputs, **own}, drop_unused=True).values
        return replace(self, inputs={name: v for name, v in self.inputs.items() if name in applying} | dict(own))

    def rating(self, kind: str, environment: str, ambient: float | None) -> Rating:
        if kind == SUPPLIER:
            return _tried(mil217.supplier_rate, self.supplier_rate, self.supplier_source)
        if kind == FIELD:
            observed = self.field_failures, self.field_hours, self.field_confidence, self.field_source
            return _tried(mil217.field_rate, *observed)
        return _predicted(self.part_type, self.family, tuple(sorted(self.inputs.items())), environment, ambient)

    def used(self, environment: str, ambient: float | None) -> Rating:
        """The rate that counts. If it cannot be had, no other stands in for it."""
        if self.rate_used not in self.available:
            return Rating(cause=Message("It has no part type or rate yet."))
        if self.rate_used == PREDICTED and not self.type_confirmed:
            return Rating(cause=Message("Its part type is not confirmed yet."))
        return self.rating(self.rate_used, environment, ambient)


def _tried(predict: Callable[..., Prediction], *arguments: Any) -> Rating:
    try:
        return Rating(predict(*arguments))
    except InputError as error:
        return Rating(cause=as_message(error.message), fault=error.field)


# A parts list repeats a few kinds of part many times.
@lru_cache(maxsize=1024)
def _predicted(
    part_type: str, family: str, inputs: tuple[tuple[str, Value], ...], environment: str, ambient: float | None
) -> Rating:
    if not environment:
        return Rating(cause=Message("Neither its assembly nor one above it has an environment."), fault="environment")
    if part_type:
        return _tried(mil217.predict_count, part_type, dict(inputs), environment)
    rating = _tried(mil217.predict_stress, family, dict(inputs), environment, ambient)
    if rating.fault == "ambient" and ambient is None:
        return replace(rating, cause=Message("Neither its assembly nor one above it has an ambient temperature."))
    return rating


def as_message(text: str) -> Message:
    return text if isinstance(text, Message) else Message("{text}", text=text)


def read_inputs(
    model: Model, raw: Mapping[str, object], shared: Mapping[str, Value]
) -> tuple[dict[str, Value], list[InputError]]:
    """The inputs to store, and what is wrong with them. `shared` are the library part's.

    A missing input is not an error here: the part can be stored, and has no rate until it is given.
    """
    given = {name: value for name, value in raw.items() if not is_blank(value)}
    resolved = model.resolve({**shared, **given})
    errors = [error for error in resolved.errors if error.field in given]
    read = {name: v for name, v in resolved.values.items() if name not in resolved.defaults and name not in shared}
    for name in given.keys() - {error.field for error in errors}:
        try:
            read[name] = model.by_name[name].read(given[name])
        except InputError as error:
            errors.append(error)
    return read, errors


def why_steady(prediction: Prediction) -> Message | None:
    """Why the rate does not respond to the assembly's temperature, or None if it does."""
    if prediction.ambient is not None:
        return None
    if prediction.method == "parts_count":
        return Message("Parts count stands for typical temperatures")
    if prediction.method != "part_stress":
        return Message("A supplier, entered or field rate is taken as it is")
    if any(name in prediction.inputs for name in ("junction_temperature", "case_temperature")):
        return Message("The part's own temperature is given as a fixed value")
    return Message("The handbook's model has no term for the ambient temperature")


def method_of(prediction: Prediction) -> Message:
    if prediction.method == "parts_count":
        return Message("MIL-HDBK-217F Notice 2 parts count")
    if prediction.method == "part_stress":
        return Message("MIL-HDBK-217F Notice 2 part stress, section {section}", section=prediction.section)
    source = str(prediction.inputs["source"])
    if prediction.method == "field":
        return Message("Upper bound from field data ({source})", source=source)
    return Message("Supplier or entered rate ({source})", source=source)
