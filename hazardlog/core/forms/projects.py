"""Forms for a project's settings."""

from __future__ import annotations

from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.forms import PageForm, RecordForm
from hazardlog.core.models import Comment, Extensible, ExtraField, Member, Project, User
from hazardlog.core.rules import kinds_of, record_models


class NewProjectForm(PageForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(forms.fields_for_model(Project, ["name", "slug", "description"]))


class ProjectForm(RecordForm[Project]):
    model = Project
    show = ("name", "description")


class MemberForm(RecordForm[Member]):
    model = Member
    show = ("user", "role")

    def form_field(self, field: models.Field[Any, Any]) -> forms.Field:
        if field.name != "user":
            return super().form_field(field)
        members = Member.objects.of(self.project).values("user")
        return forms.ModelChoiceField(
            User.objects.filter(is_active=True).exclude(username__in=members),
            to_field_name="username",
            label=_("Account"),
            help_text=_("Somebody missing? An administrator makes accounts on the Accounts page."),
        )


class ExtraFieldForm(RecordForm[ExtraField]):
    model = ExtraField
    show = ("applies_to", "name", "type", "options")
    shown_when = {"options": ("type", [ExtraField.Type.CHOICE])}

    applies_to = forms.ChoiceField(
        label=_("Applies to"),
        choices=lambda: [(k, capfirst(record_models()[k]._meta.verbose_name_plural)) for k in kinds_of(Extensible)],
    )


class CommentForm(RecordForm[Comment]):
    model = Comment
    show = ("subject", "text")
