"""JSON columns are text here, not jsonb.

jsonb reorders keys and rewrites numbers: 1e23 comes back as an integer that is not equal to it. Records are compared
with their audit entries and results with their hashes, so a value must come back exactly as it was written.
No query of ours looks inside a JSON column.
"""

import json
from typing import Any

from django.db.backends.postgresql import base, operations


def _json_column(field: dict[str, Any]) -> str:
    """The job queue's own migrations look inside its columns."""
    return "jsonb" if "model" in field and field["model"]._meta.app_label == "django_tasks_database" else "text"


class DatabaseOperations(operations.DatabaseOperations):
    def adapt_json_value(self, value: Any, encoder: type[json.JSONEncoder] | None) -> str:
        return json.dumps(value, cls=encoder)


class DatabaseWrapper(base.DatabaseWrapper):
    data_types: dict[str, Any] = {**base.DatabaseWrapper.data_types, "JSONField": _json_column}
    ops_class = DatabaseOperations
