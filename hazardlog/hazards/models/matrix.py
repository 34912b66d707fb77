from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Record
from hazardlog.hazards.matrix import Matrix, read_matrix

DEFINITION = ("name", "source", "severity_first", "severities", "frequencies", "classes", "cells")


class RiskMatrix(Record):
    """Each project has exactly one."""

    kind = "risk-matrix"
    route = "risk-matrices"

    name = models.CharField(_("name"), max_length=200)
    source = models.TextField(_("source"), blank=True)
    severity_first = models.BooleanField(_("name cells by severity first"), default=False)
    severities = models.JSONField(_("severities"))
    frequencies = models.JSONField(_("frequencies"))
    classes = models.JSONField(_("risk classes"))
    cells = models.JSONField(_("cells"))

    class Meta:
        verbose_name = _("risk matrix")
        verbose_name_plural = _("risk matrices")

    def table(self) -> Matrix:
        return read_matrix({name: getattr(self, name) for name in DEFINITION})
