from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.studies.models import Study
from hazardlog.core.models import IndexEntry, Link


class FaultFollowUp(Link):
    """The hazard or worksheet row that was made of a fault which a link study does not detect."""

    kind = "fault-follow-up"
    route = "fault-follow-ups"
    parents = ("study", "record")

    study = models.ForeignKey(Study, models.PROTECT, related_name="follow_ups", verbose_name=_("study"))
    record = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("taken up in"))
    fault = models.CharField(_("fault"), max_length=300)

    class Meta(Link.Meta):
        verbose_name = _("follow-up of an undetected fault")
        verbose_name_plural = _("follow-ups of undetected faults")
