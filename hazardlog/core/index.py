"""Keep the index of records, and give out references."""

from __future__ import annotations

import hashlib
import unicodedata
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.text import Truncator

from hazardlog.core import trigrams
from hazardlog.core.models import Counter, IndexEntry, Project, Record
from hazardlog.core.state import state_fields

LABEL_LENGTH = 200
MOST_WORDS = 20


def fold(text: str) -> str:
    """Text as search and references compare it. SQLite alone would ignore the case of ASCII letters only."""
    return unicodedata.normalize("NFKC", text).casefold()


def label_key(label: str) -> str:
    """Equal for labels that differ only in letter case and spacing."""
    return hashlib.sha256(" ".join(fold(label).split()).encode(errors="replace")).hexdigest()[:32] if label else ""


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
        "label_key": label_key(label),
        "text": fold("\n".join(words(record))),
        "retired": record.retired,
    }


def entry_for(record: Record) -> IndexEntry:
    return IndexEntry(id=record.pk, project_id=record.project_id, **index_values(record))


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


def titled(project: Project, kind: str, title: str) -> IndexEntry | None:
    """The live record of this kind with this title, whatever its letter case and spacing."""
    found = IndexEntry.objects.filter(project=project, kind=kind, label_key=label_key(title), retired=False)
    return found.order_by("ref").first()


def matching(project: Project, query: str) -> models.QuerySet[IndexEntry]:
    """The project's records that hold every word of the query."""
    wanted = fold(query.replace("\x00", " ")).split()[:MOST_WORDS]
    found = IndexEntry.objects.filter(*(models.Q(text__contains=word) for word in wanted))
    rows = trigrams.rare_rows(found.db, wanted)
    return found.filter(project=project) if rows is None else found.filter(pk__in=trigrams.among(rows, project.pk))
