"""Which numbers of an event are uncertain, as expressions that can be sampled or exported."""

from __future__ import annotations

import math
from dataclasses import replace

from fta.engine.expressions import value
from fta.engine.failures import Computed, Expression, main_field
from fta.engine.model import Model


def random_fields(model: Model) -> dict[str, tuple[dict[str, Expression], dict[str, Expression]]]:
    """For each event that has any, the expressions by field of its failure and of its detected part.

    An event's two parts move together, and so do those members of a common-cause group that have one distribution.
    """
    groups = {member: group.name for group in model.groups.values() for member in group.members}
    found = {}
    for name, event in model.events.items():
        if not event.failure or isinstance(event.failure, Computed):
            continue
        fields, detected = {}, {}
        for field, expression in event.expressions.items():
            # The event's own number may have been edited since the import. It stays the mean.
            given, mean = getattr(event.failure, field, None), float(value(expression))
            if given is not None and math.isclose(given, mean):
                fields[field] = expression
            elif given and mean:
                fields[field] = Expression("mul", (given / mean, expression))
        if spread := event.uncertainty:
            if not spread.shared and (name in groups or event.detected):
                owner = f"group {groups[name]}" if name in groups else f"event {name}"
                spread = replace(spread, shared=f"{spread.kind} {spread.spread!r} of {owner}")
            field = main_field(event.failure)
            fields[field] = spread.around(getattr(event.failure, field))
            if event.detected:
                detected["rate"] = spread.around(event.detected.rate)
        if fields:
            found[name] = fields, detected
    return found
