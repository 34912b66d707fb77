"""A record as a request would send it, and the places in it that take another record's id."""

from django.db import models

from hazardlog.core.hashing import plain
from hazardlog.core.models import IndexEntry, Record
from hazardlog.core.rules import record_models, rules_for
from hazardlog.core.state import state_fields


def model_at(route):
    return next(model for model in record_models().values() if model.route == route)


def pointers_of(route, ids):
    """For each field that takes an id, the name of a record that it could point at."""
    model, names, found = model_at(route), {pk: name for name, pk in ids.items()}, {}
    record = model.objects.get(pk=ids[route])
    for name, field in state_fields(model).items():
        target = field.related_model
        if target is IndexEntry or isinstance(field, models.UUIDField):
            found[name] = names.get(str(getattr(record, field.attname)), "fault-trees")
        elif target and issubclass(target, Record):
            found[name] = target.route
    return {name: target for name, target in found.items() if name not in rules_for(model).sealed}


def twin_of(route, ids):
    """The body that would make another record like the project's own."""
    model = model_at(route)
    record, left_out = model.objects.get(pk=ids[route]), ("ref", "retired", *rules_for(model).sealed)
    return {
        name: plain(getattr(record, field.attname))
        for name, field in state_fields(model).items()
        if name not in left_out
    }
