from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.fields import ClauseField, HashField
from hazardlog.core.models import IndexEntry, Record


class Waiver(Record):
    """Sets one failure of a check aside, for as long as the subject and the failure are as `content_hash` says."""

    kind = "waiver"
    route = "waivers"
    parents = ("subject",)

    subject = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("record"))
    clause = ClauseField(_("check"), max_length=40)
    failure = models.TextField(_("what was waived"))
    justification = models.TextField(_("why it is waived"))
    waived_by = models.CharField(_("waived by"), max_length=150)
    content_hash = HashField(_("hash of what it covers"), max_length=64)

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("waiver")
        verbose_name_plural = _("waivers")

    @property
    def label(self) -> str:
        return self.failure
