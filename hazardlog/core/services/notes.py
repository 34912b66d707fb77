"""Rules for comments and for a project's extra fields."""

from __future__ import annotations

from django.core.exceptions import PermissionDenied
from django.utils.text import slugify
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Comment, Extensible, ExtraField
from hazardlog.core.rules import Rules, kinds_of, register
from hazardlog.core.state import State


@register
class CommentRules(Rules[Comment]):
    model = Comment
    fixed = ("subject",)
    sealed = ("author",)

    def check(self, change: Change, record: Comment, before: State | None) -> None:
        if before is None:
            record.author = change.user_name
        elif not before["retired"]:
            self.check_retire(change, record)

    def check_retire(self, change: Change, record: Comment) -> None:
        if record.author != change.user_name:
            raise PermissionDenied(_("Only its author can change a comment."))


@register
class ExtraFieldRules(Rules[ExtraField]):
    """Key and type are fixed because records hold values under them. A retired field's values stay in the records."""

    model = ExtraField
    fixed = ("applies_to", "key", "type")

    def check(self, change: Change, record: ExtraField, before: State | None) -> None:
        if record.applies_to not in kinds_of(Extensible):
            kinds = ", ".join(kinds_of(Extensible))
            raise refuse("applies_to", _("Extra fields can be added to: {kinds}.").format(kinds=kinds))
        if record.type == ExtraField.Type.CHOICE and not record.choices:
            raise refuse("options", _("List the choices, one on each line."))
        others = ExtraField.objects.filter(project=change.project, applies_to=record.applies_to).exclude(pk=record.pk)
        if others.live().filter(name=record.name).exists():
            raise refuse("name", _("There is a field of this name already."))
        taken = set(others.values_list("key", flat=True))
        if record.key in taken:
            raise refuse("key", _("Another field, perhaps a retired one, has this key."))
        stem = record.key or slugify(record.name, allow_unicode=True).replace("-", "_")[:200] or "field"
        keys = (stem if number == 1 else f"{stem}_{number}" for number in range(1, len(taken) + 2))
        record.key = next(key for key in keys if key not in taken)
