"""The order of rows in a sheet."""

from typing import Any

from django.db import models


def last_position(rows: models.QuerySet[Any]) -> float:
    return float(rows.order_by("-position").values_list("position", flat=True).first() or 0)
