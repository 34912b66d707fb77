from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.diagnostics.methods.findings import FAULTS
from fta.studies.models import Study
from hazardlog.core.models import IndexEntry, Link
from hazardlog.core.translation import say


class FaultKeyField(models.CharField):
    """The `key` of an undetected fault, as in `silent_signal:Doors locked`."""

    def shown(self, value: str) -> str:
        kind, _colon, element = value.partition(":")
        return f"{say(FAULTS[kind].label)}: {element}" if kind in FAULTS else value


class FaultFollowUp(Link):
    """The hazard or worksheet row that was made of a fault which a link study does not detect."""

    kind = "fault-follow-up"
    route = "fault-follow-ups"
    parents = ("study", "record")

    study = models.ForeignKey(Study, models.PROTECT, related_name="follow_ups", verbose_name=_("study"))
    record = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("taken up in"))
    fault = FaultKeyField(_("fault"), max_length=300)

    class Meta(Link.Meta):
        verbose_name = _("follow-up of an undetected fault")
        verbose_name_plural = _("follow-ups of undetected faults")
