"""Records as JSON. Serializers only read and write the form of a value: the services validate it."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from hazardlog.core.models import NumberField, Record
from hazardlog.core.rules import rules_for
from hazardlog.core.state import state_fields
from hazardlog.core.translation import say


@extend_schema_field({"oneOf": [{"type": "number"}, {"type": "string"}]})
class SpelledNumber(serializers.Field):
    """Sent as a number, or as text with a unit (`"1000 FIT"`, `"99 %"`). Always returned as a number."""

    def to_internal_value(self, data: Any) -> Any:
        return data

    def to_representation(self, value: float) -> float:
        return value


@extend_schema_field(str)
class MessageField(serializers.ReadOnlyField):
    """A stored `Message`, in the client's language."""

    def to_representation(self, value: Any) -> str:
        return say(value)


def refuse_unknown(sent: Iterable[str], known: Container[str]) -> None:
    if unknown := [name.encode(errors="replace").decode() for name in sent if name not in known]:
        raise serializers.ValidationError({name: [_("There is no such field.")] for name in unknown})


class StrictSerializer(serializers.Serializer):
    """A misspelt field is an error, not an edit that silently did nothing."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict):
            refuse_unknown(data, self.fields)
        return super().to_internal_value(data)


class WriteSerializer(StrictSerializer):
    """The base for the body of any request that writes."""

    reason = serializers.CharField(write_only=True, required=False, allow_blank=True, help_text="For the audit trail.")


class VersionedSerializer(WriteSerializer):
    version = serializers.IntegerField(min_value=1, max_value=2**31 - 1)


class RecordSerializer(WriteSerializer, serializers.ModelSerializer):
    """Give `Meta.model`. All its fields are included, and any that the subclass declares. A pointer is an id."""

    version = serializers.IntegerField(
        required=False, min_value=1, max_value=2**31 - 1, help_text="A PATCH must send the version it was based on."
    )

    @property
    def record_model(self) -> type[Record]:
        model: Any = self.Meta.model
        return model

    def get_field_names(self, declared_fields: Any, info: Any) -> list[str]:
        names = ["id", "version", *state_fields(self.record_model), *declared_fields, "created_at", "updated_at"]
        return list(dict.fromkeys(names))

    def get_validators(self) -> list[Any]:
        return []

    def build_field(self, field_name: str, info: Any, model_class: type[Record], nested_depth: int) -> Any:
        field = state_fields(model_class).get(field_name)
        kind, options = super().build_field(field_name, info, model_class, nested_depth)
        if isinstance(field, NumberField | models.ForeignKey):
            options = {k: v for k, v in options.items() if k in ("required", "allow_null", "label", "help_text")}
            kind = SpelledNumber
        if isinstance(field, models.ForeignKey):
            kind = serializers.UUIDField if isinstance(field.target_field, models.UUIDField) else serializers.CharField
            options["source"] = field.attname
        options.pop("validators", None)
        if field_name in rules_for(model_class).sealed:
            options["read_only"] = True
            options.pop("required", None)
        return kind, options

    def values(self) -> dict[str, Any]:
        """What was sent, by field name, as a `Change` takes it."""
        names = {field.attname: name for name, field in state_fields(self.record_model).items()}
        sent = self.validated_data.items()
        return {names.get(key, key): value for key, value in sent if key not in ("version", "reason")}

    def based_on(self) -> int:
        if "version" not in self.validated_data:
            raise serializers.ValidationError({"version": [_("Send the version that this change is based on.")]})
        return int(self.validated_data["version"])

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # Sending back a record that was read is fine. Trying to change a sealed field must not seem to have worked.
        for name in rules_for(self.record_model).sealed:
            field = self.fields[name]
            held = (
                field.get_attribute(self.instance)
                if self.instance
                else state_fields(self.record_model)[name].get_default()
            )
            sent = getattr(self, "initial_data", {})
            if name in sent and sent[name] != (None if held is None else field.to_representation(held)):
                raise serializers.ValidationError({name: [_("This field is set by its own action, not by editing.")]})
        return attrs


def serializer_for(model: type[Record]) -> type[RecordSerializer]:
    return type(f"{model.__name__}Serializer", (RecordSerializer,), {"Meta": type("Meta", (), {"model": model})})
