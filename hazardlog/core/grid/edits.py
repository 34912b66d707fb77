"""Apply the edits that a browser sends, each in a change of its own."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from hazardlog.core.changes import Change, changing
from hazardlog.core.errors import Conflict
from hazardlog.core.grid.columns import CellConflictError, Column
from hazardlog.core.messages import InputError
from hazardlog.core.models import AuditEntry, IndexEntry, User
from hazardlog.core.positions import position_after
from hazardlog.core.rules import rules_for
from hazardlog.core.translation import say

if TYPE_CHECKING:
    from hazardlog.core.grid.sheet import Grid

Edit = Mapping[str, Any]


class _Text(serializers.Field):
    """Any text. What cannot be stored is refused with its cell, so that it does not hold up the other edits."""

    def to_internal_value(self, data: Any) -> str:
        if not isinstance(data, str):
            raise serializers.ValidationError(_("This value is of the wrong type."))
        return data


class EditShape(serializers.Serializer):
    id = serializers.UUIDField()
    op = serializers.ChoiceField(["set", "add", "move", "remove", "restore"])
    row = serializers.UUIDField()
    column = _Text(default="")
    was = _Text(default="")
    text = _Text(default="")
    renames = serializers.BooleanField(default=False)
    confirm = _Text(default="")
    after = serializers.UUIDField(allow_null=True, default=None)
    cells = serializers.DictField(child=_Text(), default=dict)
    marks = serializers.DictField(child=serializers.UUIDField(), default=dict)
    seen = serializers.IntegerField(min_value=0, max_value=2**62, default=0)


class HeldError(Exception):
    """The edit waits for its writer, who reads `message` and `lines`. If they agree, it comes again with `confirm`."""

    def __init__(self, message: str, lines: list[str], confirm: str) -> None:
        super().__init__(message)
        self.answer = {"outcome": "held", "message": message, "lines": lines, "confirm": confirm}


class _RowGoneError(Exception):
    pass


def apply(grid: Grid[Any], user: User, edit: Edit) -> dict[str, Any]:
    """The outcome: `saved`, `held`, `conflict`, `gone` or `refused`. Unless it is `saved`, nothing was written."""
    try:
        with changing(grid.project, user, change_id=edit["id"]) as change:
            change.require(rules_for(grid.model).writers)
            if not AuditEntry.objects.filter(change_id=change.id).exists():
                with grid.reviewing(change, edit):
                    _apply(grid, change, edit)
    except HeldError as held:
        return held.answer
    except (CellConflictError, Conflict):
        return {"outcome": "conflict"}
    except _RowGoneError:
        return {"outcome": "gone"}
    except ValidationError as error:
        message = " ".join(error.messages)
    except InputError as error:
        message = say(error.message)
    except PermissionDenied as error:
        message = str(error)
    else:
        return {"outcome": "saved"}
    return {"outcome": "refused", "message": message}


def _apply(grid: Grid[Any], change: Change, edit: Edit) -> None:
    # Read again under the lock: an earlier edit, or somebody else, may have added a choice.
    grid.forget_columns()
    row = next(iter(grid.find([edit["row"]])), None)
    if edit["op"] == "add":
        if row is None:
            _add(grid, change, edit)
    elif row is None:
        raise ValidationError(_("There is no such row in this sheet."))
    elif edit["op"] == "restore":
        grid.restore(change, row)
    elif edit["op"] == "remove":
        _remove(grid, change, row, edit["seen"])
    elif row.retired:
        raise _RowGoneError
    elif edit["op"] == "move":
        change.update(row, position=_position(grid, change, edit))
    else:
        column = _column(grid, edit["column"])
        column.load([row])
        column.write(change, row, edit["was"], edit["text"], edit["renames"])


def _column(grid: Grid[Any], key: str) -> Column:
    if key not in grid.by_key:
        raise ValidationError(_("The sheet no longer has this column."))
    return grid.by_key[key]


def _position(grid: Grid[Any], change: Change, edit: Edit) -> float:
    others = grid.live_rows().exclude(pk=edit["row"])
    above = None
    if edit["after"]:
        above = next(iter(grid.find([edit["after"]])), None) or others.order_by("position").last()
    return position_after(change, others, above)


def _add(grid: Grid[Any], change: Change, edit: Edit) -> None:
    if IndexEntry.objects.filter(pk=edit["row"]).exists():
        raise ValidationError(_("There is no such row in this sheet."))
    values = {"id": edit["row"], "position": _position(grid, change, edit)}
    for key, text in edit["cells"].items():
        values |= _column(grid, key).values(change, text)
    grid.create(change, values, edit["marks"])


def _remove(grid: Grid[Any], change: Change, row: Any, seen: int) -> None:
    if row.retired:
        return
    unseen = grid.entries_since(seen).exclude(user=change.user_name)
    if row.pk in grid.rows_behind(list(unseen.values_list("record_id", "parent_id", "second_parent_id")[:5000])):
        raise ValidationError(_("Somebody has changed this row since you saw it. Look at it again first."))
    change.reason = _("Removed from the worksheet.")
    grid.remove(change, row)
