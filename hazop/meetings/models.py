"""A meeting, what it reviews, who attends, and the questions that are put aside."""

from __future__ import annotations

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, IndexEntry, Link, Record, User


class Phase(models.TextChoices):
    PLANNED = "planned", _("Not started")
    RUNNING = "running", _("In progress")
    LAPSED = "lapsed", _("Never ended")
    ENDED = "ended", _("Ended")


class Meeting(Cited):
    kind = "meeting"
    route = "meetings"
    prefix = "MTG"

    title = models.TextField(_("title"))
    date = models.DateField(_("date"), default=timezone.localdate)
    place = models.CharField(_("place"), max_length=300, blank=True)
    chair = models.CharField(_("chair"), max_length=300, blank=True)
    scribe = models.CharField(_("scribe"), max_length=300, blank=True)
    agenda = models.TextField(_("agenda"), blank=True)
    notes = models.TextField(
        _("notes"), blank=True, help_text=_("Conclusions, and anything else for the minutes that no record holds.")
    )
    started_at = models.DateTimeField(_("started"), null=True, blank=True)
    ended_at = models.DateTimeField(_("ended"), null=True, blank=True)
    lapses_at = models.DateTimeField(_("stops collecting edits"), null=True, blank=True)

    class Meta:
        ordering = ["-date", "-created_at"]
        verbose_name = _("meeting")
        verbose_name_plural = _("meetings")

    @property
    def phase(self) -> Phase:
        if self.started_at is None:
            return Phase.PLANNED
        if self.ended_at:
            return Phase.ENDED
        return Phase.RUNNING if self.in_time else Phase.LAPSED

    @property
    def in_time(self) -> bool:
        return self.lapses_at is not None and timezone.now() < self.lapses_at

    @property
    def can_resume(self) -> bool:
        """One that ran over, or was ended by mistake. The minutes of an earlier day's meeting stay closed."""
        return self.phase == Phase.LAPSED or (self.phase == Phase.ENDED and self.in_time)


class MeetingSubject(Link):
    kind = "meeting-subject"
    route = "meeting-subjects"
    parents = ("meeting", "worksheet")

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="subject_links", verbose_name=_("meeting"))
    worksheet = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("worksheet"))

    class Meta(Link.Meta):
        verbose_name = _("subject of a meeting")
        verbose_name_plural = _("subjects of meetings")


class Attendee(Record):
    kind = "attendee"
    route = "attendees"
    parents = ("meeting",)

    class Presence(models.TextChoices):
        PRESENT = "present", _("Present")
        APOLOGIES = "apologies", _("Apologies")

    meeting = models.ForeignKey(Meeting, models.PROTECT, related_name="attendees", verbose_name=_("meeting"))
    name = models.CharField(_("name"), max_length=300, blank=True)
    account = models.ForeignKey(
        User,
        models.PROTECT,
        to_field="username",
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("account"),
        help_text=_("Leave empty for a guest."),
    )
    role = models.CharField(_("role or organisation"), max_length=300, blank=True)
    presence = models.CharField(_("attendance"), max_length=20, choices=Presence, default=Presence.PRESENT)
    taking_part = models.BooleanField(
        _("edits go into the minutes"),
        default=True,
        blank=True,
        help_text=_("For someone who is present and has an account."),
    )

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("attendee")
        verbose_name_plural = _("attendees")

    def get_absolute_url(self) -> str:
        return self.meeting.get_absolute_url() + "#attendance"


class ParkedItem(Cited):
    """It stays in the project's parking lot, from one meeting to the next, until it is settled."""

    kind = "parked-item"
    route = "parked-items"
    prefix = "PK"
    parents = ("meeting",)

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        RESOLVED = "resolved", _("Resolved")
        ACTION = "action", _("Became an action")
        HAZARD = "hazard", _("Became a hazard")

    title = models.TextField(_("question"))
    meeting = models.ForeignKey(
        Meeting, models.PROTECT, null=True, blank=True, related_name="parked_items", verbose_name=_("meeting")
    )
    status = models.CharField(_("status"), max_length=20, choices=State, default=State.OPEN)
    outcome = models.TextField(_("outcome"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("parked item")
        verbose_name_plural = _("parked items")


class ParkedLink(Link):
    """What an item is about, or what it became. As a link, it never keeps that record from being retired."""

    kind = "parked-link"
    route = "parked-links"
    parents = ("item", "record")

    class Relation(models.TextChoices):
        CONCERNS = "concerns", _("Concerns")
        BECAME = "became", _("Became")

    item = models.ForeignKey(ParkedItem, models.PROTECT, related_name="links", verbose_name=_("parked item"))
    record = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("record"))
    relation = models.CharField(_("relation"), max_length=20, choices=Relation, default=Relation.CONCERNS)

    class Meta(Link.Meta):
        verbose_name = _("link from a parked item")
        verbose_name_plural = _("links from parked items")
