"""Keep the index of records, and give out references."""

from __future__ import annotations

import unicodedata
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.text import Truncator

from hazardlog.core.models import Counter, IndexEntry, Project, Record
from hazardlog.core.state import state_fields

LABEL_LENGTH = 200


def fold(text: str) -> str:
    """Text as search and references compare it. SQLite alone would ignore the case of ASCII letters only."""
    return unicodedata.normalize("NFKC", text).casefold()


def words(record: Record) -> list[str]:
    """All that people wrote in the record."""
    texts = [
        getattr(record, name)
        for name, field in state_fields(type(record)).items()
        if isinstance(field, models.CharField | models.TextField) and not field.choices
    ]
    return [text for text in texts if text] + [str(value) for _, value in sorted(getattr(record, "extra", {}).items())]


def index_values(record: Record) -> dict[str, Any]:
    ref = getattr(record, "ref", "")
    label = " ".join(record.label.split())
    return {
        "kind": record.kind,
        "ref": ref,
        "ref_key": fold(ref),
        "label": label if len(label) <= LABEL_LENGTH else Truncator(label).chars(LABEL_LENGTH, truncate="…"),
        "text": fold("\n".join(words(record))),
        "retired": record.retired,
    }


def find_ref(project: Project, ref: str) -> IndexEntry | None:
    """The record with this reference, live or retired."""
    # The exclusion repeats the condition of the partial index, so that SQLite uses it.
    return IndexEntry.objects.filter(project=project, ref_key=fold(ref.strip())).exclude(ref_key="").first()


def find(project: Project, key: str) -> IndexEntry | None:
    """The record with this id or reference."""
    try:
        return IndexEntry.objects.filter(project=project, pk=UUID(key)).first()
    except ValueError:
        return None if "\x00" in key else find_ref(project, key)


def next_ref(project: Project, prefix: str) -> str:
    """The next number under the prefix, passing over those that were given by hand. Call it inside a change."""
    counter, _ = Counter.objects.get_or_create(project=project, prefix=prefix)
    counter.last += 1
    while find_ref(project, str(counter)):
        counter.last += 1
    counter.save(update_fields=["last"])
    return str(counter)


def matching(project: Project, query: str) -> models.QuerySet[IndexEntry]:
    """The project's records that hold every word of the query."""
    found = IndexEntry.objects.filter(project=project)
    for word in fold(query.replace("\x00", " ")).split()[:20]:
        found = found.filter(text__contains=word)
    return found
