"""Kinds of field that a history or a comparison would otherwise show as they are stored."""

from __future__ import annotations

from typing import TYPE_CHECKING

from django.db import models

from hazardlog.assurance.clauses import CLAUSES, TITLES
from hazardlog.core.models import NumberField

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField


class HashField(_CharField):
    def shown(self, value: str) -> str:
        """Enough to look it up by. The record's own page has all of it."""
        return f"{value[:16]}…"


class ClauseField(_CharField):
    def shown(self, value: str) -> str:
        return f"{CLAUSES[value]}. {TITLES[CLAUSES[value]]}" if value in CLAUSES else value


class FigureField(NumberField):
    def shown(self, value: float) -> str:
        """To the seven digits that a signature covers."""
        return self.typed(float(f"{value:.7g}"))
