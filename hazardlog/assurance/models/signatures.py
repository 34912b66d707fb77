"""Signatures on hazards, and what is derived from them."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.fields import FigureField, HashField
from hazardlog.core.models import Record, Role
from hazardlog.core.models.records import slug_of
from hazardlog.hazards.models import Hazard, Verdict


class Stage(models.TextChoices):
    """In the order in which they are signed."""

    PREPARED = "prepared", _("Prepared")
    REVIEWED = "reviewed", _("Reviewed")
    APPROVED = "approved", _("Approved")


class Signature(Record):
    """Never changed. Retiring it is withdrawing it. `length` and `head` are the audit trail's when it was signed."""

    kind = "signature"
    route = "signatures"
    parents = ("hazard",)

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="signatures", verbose_name=_("hazard"))
    stage = models.CharField(_("signed as"), max_length=10, choices=Stage)
    signer = models.CharField(_("signed by"), max_length=150)
    signer_name = models.CharField(_("full name"), max_length=150, blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    remark = models.TextField(_("remark"), blank=True)
    relaxed = models.BooleanField(_("one person may sign several stages"), default=False)
    length = models.PositiveBigIntegerField(_("audit entries"))
    head = HashField(_("head hash"), max_length=64)
    content_hash = HashField(_("hash of what it covers"), max_length=64)
    verdict = models.CharField(_("verdict"), max_length=20, choices=Verdict)
    figure = FigureField(_("rate per hour, or PFDavg"), null=True, blank=True)

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("signature")
        verbose_name_plural = _("signatures")

    def __str__(self) -> str:
        return f"{self.get_stage_display()}: {self.person}"

    @property
    def label(self) -> str:
        return self.signer

    @property
    def person(self) -> str:
        return f"{self.signer_name} ({self.signer})" if self.signer_name else self.signer

    @classmethod
    def valid(cls) -> models.QuerySet[Any]:
        return cls.objects.live().filter(suspicion=None)

    @classmethod
    def unrenewed(cls) -> models.QuerySet[Any]:
        """The suspect ones whose stage has not been signed again."""
        renewed = cls.valid().filter(hazard=models.OuterRef("hazard"), stage=models.OuterRef("stage"))
        return cls.objects.live().filter(suspicion__isnull=False).exclude(models.Exists(renewed))


class SigningPolicy(Record):
    """A project has at most one. Without it, every stage needs another person."""

    kind = "signing-policy"
    route = "signing-policies"

    relaxed = models.BooleanField(
        _("one person may sign several stages"),
        default=False,
        help_text=_("For a project in which fewer than three people can sign. Every such signature says so."),
    )

    class Meta:
        verbose_name = _("rule for signing")
        verbose_name_plural = _("rules for signing")

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    def get_absolute_url(self) -> str:
        return reverse("sign-offs", args=[slug_of(self.project_id)])


class Suspicion(models.Model):
    """Derived: one for each live signature that no longer matches what it covers."""

    signature = models.OneToOneField(Signature, models.PROTECT, primary_key=True, related_name="suspicion")

    def __str__(self) -> str:
        return str(self.signature_id)


class Covered(models.Model):
    """Derived: each record that a signed hazard rests on, so that a write finds its signatures in one look-up."""

    transient = True

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="+")
    record_id = models.UUIDField(db_index=True)
    #: Whether its children and links are covered too. An assembly above a covered part is covered without them.
    whole = models.BooleanField()

    def __str__(self) -> str:
        return f"{self.hazard_id}: {self.record_id}"
