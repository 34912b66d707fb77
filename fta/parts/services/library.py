"""Fill the parts library: from a part, or from another project's library."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from fta.parts.methods.rating import RateData
from fta.parts.models import LibraryPart, Part, Rated
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Project, User


def _values(record: Rated) -> dict[str, Any]:
    names = ("name", "part_number", "manufacturer", "description")
    return {name: getattr(record, name) for name in names} | vars(record.own_data)


def copyable(project: Project, user: User) -> models.QuerySet[LibraryPart]:
    """The library parts of the other projects that the user is a member of."""
    return LibraryPart.objects.live().for_user(user).exclude(project=project).select_related("project")


def copy_from_projects(change: Change, ids: Iterable[Any]) -> list[LibraryPart]:
    """The copies are this project's own: they do not follow later changes to the originals."""
    assert change.user is not None
    wanted = set(ids)
    originals = list(copyable(change.project, change.user).filter(pk__in=wanted))
    if len(originals) != len(wanted):
        raise refuse("library_parts", _("There is no such library part in another project of yours."))
    return [
        change.create(LibraryPart, **_values(one), copied_from=f"{one.project.name}, {one.ref}, v{one.version}")
        for one in originals
    ]


def move_to_library(change: Change, part: Part, version: int) -> LibraryPart:
    """Make a library part of the part's rate data, and let the part use it. Its rate stays as it is."""
    change.require_unchanged(part, version)
    if part.library_part_id:
        raise refuse("", _("This part comes from the library already."))
    shared = change.create(LibraryPart, **_values(part) | {"name": part.name or part.label[:1000] or part.ref})
    change.update(part, version, library_part=shared, **vars(RateData()))
    return shared
