"""Evidence files. They are stored under their SHA-256 and never changed, so every past version stays readable."""

from __future__ import annotations

import hashlib
import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Project
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State
from hazardlog.core.verification import verifier
from hazardlog.hazards.models import Evidence, MeasureEvidence

MAX_FILE_BYTES = 50 * 2**20

register_plain(MeasureEvidence)


@register
class EvidenceRules(Rules[Evidence]):
    model = Evidence
    sealed = fixed = ("file_name", "file_size", "sha256")

    def check(self, change: Change, record: Evidence, before: State | None) -> None:
        if not (record.address or record.sha256):
            raise refuse("address", _("Give a link or choose a file."))


def evidence_folder() -> Path:
    return Path(settings.DATA_FOLDER) / "evidence"


def file_path(sha256: str) -> Path:
    return evidence_folder() / re.sub("[^0-9a-f]", "_", sha256)


def store(chunks: Iterable[bytes]) -> str:
    """Keep the bytes, on disk before any record names them, and return their hash."""
    evidence_folder().mkdir(exist_ok=True)
    digest = hashlib.sha256()
    with tempfile.NamedTemporaryFile(dir=evidence_folder(), prefix="incoming-", delete=False) as draft:
        for chunk in chunks:
            digest.update(chunk)
            draft.write(chunk)
        draft.flush()
        os.fsync(draft.fileno())
    Path(draft.name).replace(file_path(digest.hexdigest()))
    return digest.hexdigest()


def add_evidence(change: Change, upload: UploadedFile | None = None, **values: Any) -> Evidence:
    change.require(EvidenceRules.writers)
    if upload is not None:
        if (upload.size or 0) > MAX_FILE_BYTES:
            message = _("The file is larger than the limit of {limit} MB. Give a link to it instead.")
            raise refuse("file", message.format(limit=MAX_FILE_BYTES // 2**20))
        values |= {"file_name": upload.name, "file_size": upload.size, "sha256": store(upload.chunks())}
    values["title"] = values.get("title") or values.get("file_name") or values.get("address")
    if not values["title"]:
        raise refuse("address", _("Give a link or choose a file."))
    return change.create(Evidence, **values)


def file_fault(evidence: Evidence) -> str:
    """Why the stored file is not the one that was uploaded, or nothing."""
    try:
        with file_path(evidence.sha256).open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() == evidence.sha256:
                return ""
    except OSError:
        return _("The file of {evidence} is missing.").format(evidence=evidence)
    return _("The file of {evidence} has been changed since it was uploaded.").format(evidence=evidence)


@verifier
def files_match_their_hashes(project: Project) -> Iterator[str]:
    return filter(None, map(file_fault, Evidence.objects.filter(project=project).exclude(sha256="")))
