"""What a project can add to any record: comments and fields of its own."""

from typing import TYPE_CHECKING

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models.index import IndexEntry
from hazardlog.core.models.records import Record, slug_of

if TYPE_CHECKING:
    _CharField = models.CharField[str, str]
else:
    _CharField = models.CharField


class Comment(Record):
    kind = "comment"
    route = "comments"
    parents = ("subject",)

    subject = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("record"))
    author = models.CharField(_("author"), max_length=150, blank=True)
    text = models.TextField(_("comment"))

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("comment")
        verbose_name_plural = _("comments")

    def get_absolute_url(self) -> str:
        return reverse("record-go", args=[slug_of(self.project_id), self.subject_id]) + "#comments"

    @property
    def label(self) -> str:
        return self.text


class Extensible(models.Model):
    """`extra` holds the values of the project's own fields by their keys. Each key merges and conflicts by itself."""

    extra = models.JSONField(_("extra fields"), default=dict, blank=True)

    class Meta:
        abstract = True


class KindField(_CharField):
    def shown(self, value: str) -> str:
        names = (model._meta.verbose_name_plural for model in apps.get_models() if vars(model).get("kind") == value)
        return capfirst(str(next(names, value)))


class ExtraField(Record):
    kind = "extra-field"
    route = "extra-fields"

    class Type(models.TextChoices):
        TEXT = "text", _("Text")
        NUMBER = "number", _("Number")
        DATE = "date", _("Date")
        CHOICE = "choice", _("One of a list")

    applies_to = KindField(_("applies to"), max_length=40)
    name = models.CharField(_("name"), max_length=200)
    key = models.CharField(
        _("key"), max_length=220, blank=True, help_text=_("Its name in the API. Leave empty to make it from the name.")
    )
    type = models.CharField(_("type"), max_length=10, choices=Type, default=Type.TEXT)
    options = models.TextField(_("choices"), blank=True, help_text=_("For a list: one choice on each line."))

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("extra field")
        verbose_name_plural = _("extra fields")

    @property
    def choices(self) -> list[str]:
        return [line.strip() for line in self.options.splitlines() if line.strip()]
