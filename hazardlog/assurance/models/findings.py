"""What an assessor has found, and the thread that follows."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Record, Role
from hazardlog.core.models.records import slug_of


class Finding(Cited):
    kind = "finding"
    route = "findings"
    prefix = "F"

    class Grade(models.TextChoices):
        MAJOR = "major", _("Major finding")
        MINOR = "minor", _("Minor finding")
        OBSERVATION = "observation", _("Observation")

    class State(models.TextChoices):
        OPEN = "open", _("Awaits an answer")
        ANSWERED = "answered", _("Answered")
        CLOSED = "closed", _("Closed")

    # Not a foreign key, which would either retire the finding with its subject or keep the subject from retiring.
    subject = models.UUIDField(_("raised on"), db_index=True, help_text=_("The id of any record of the project."))
    subject_version = models.PositiveIntegerField(_("version that it was raised on"), default=0)
    title = models.TextField(_("finding"))
    description = models.TextField(_("description"), blank=True)
    grade = models.CharField(_("grade"), max_length=20, choices=Grade, default=Grade.MINOR)
    owner = models.CharField(
        _("to be answered by"),
        max_length=300,
        blank=True,
        help_text=_("If empty, it shows under “Mine” for every engineer and manager."),
    )
    raised_by = models.CharField(_("raised by"), max_length=150, blank=True)
    status = models.CharField(_("status"), max_length=20, choices=State, default=State.OPEN)

    class Meta(Cited.Meta):
        verbose_name = _("finding")
        verbose_name_plural = _("findings")

    def parent_ids(self) -> list[Any]:
        """It shows in its subject's history."""
        return [self.subject]

    @property
    def tone(self) -> str:
        return {"open": "bad", "answered": "warn", "closed": "good"}[self.status]

    @property
    def is_closed(self) -> bool:
        return self.status == self.State.CLOSED


class Reply(Record):
    """One step of a finding's thread. It is never changed."""

    kind = "finding-reply"
    route = "finding-replies"
    parents = ("finding",)

    class Step(models.TextChoices):
        ANSWER = "answer", _("Answer to the finding")
        RETURN = "return", _("Further question")
        CLOSE = "close", _("Closure")
        REOPEN = "reopen", _("Reopening")

    finding = models.ForeignKey(Finding, models.PROTECT, related_name="replies", verbose_name=_("finding"))
    step = models.CharField(_("step"), max_length=10, choices=Step)
    text = models.TextField(_("text"))
    author = models.CharField(_("author"), max_length=150, blank=True)
    role = models.CharField(_("role"), max_length=20, choices=Role, blank=True)

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("reply to a finding")
        verbose_name_plural = _("replies to findings")

    def get_absolute_url(self) -> str:
        return reverse("finding-detail", args=[slug_of(self.project_id), self.finding_id]) + "#thread"

    @property
    def label(self) -> str:
        return self.text
