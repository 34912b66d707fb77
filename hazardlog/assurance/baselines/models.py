"""A baseline names a place in the audit trail, and the results as they stood there."""

from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.fields import HashField
from hazardlog.core.models import Cited
from hazardlog.core.models.records import slug_of


class Baseline(Cited):
    kind = "baseline"
    route = "baselines"
    prefix = "BL"

    ref = models.CharField(
        _("reference"),
        max_length=60,
        blank=True,
        help_text=_("Leave empty for the next free number."),
        validators=[
            RegexValidator(r"\A[-a-zA-Z0-9_.]+\Z", _("It stands in addresses, so use only A to Z, digits and - _ ."))
        ],
    )
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(_("description"), blank=True)
    taken_by = models.CharField(_("taken by"), max_length=150, blank=True)
    length = models.PositiveBigIntegerField(_("audit entries"), default=0)
    head = HashField(_("head hash"), max_length=64, blank=True)
    results_hash = HashField(_("hash of the results"), max_length=64, blank=True)
    software_version = models.CharField(_("software version"), max_length=40, blank=True)

    class Meta:
        ordering = ["-length"]
        verbose_name = _("baseline")
        verbose_name_plural = _("baselines")

    @property
    def address(self) -> str:
        """What stands for the project's slug in the addresses of this baseline's pages."""
        return f"{slug_of(self.project_id)}@{self.ref}"

    @property
    def browse_url(self) -> str:
        return reverse("project-home", args=[self.address])


class FrozenResults(models.Model):
    """The rows of the derived tables as compressed JSON. The baseline, which is audited, holds their hash."""

    baseline = models.OneToOneField(Baseline, models.PROTECT, primary_key=True, related_name="frozen")
    content = models.BinaryField()

    def __str__(self) -> str:
        return str(self.baseline_id)
