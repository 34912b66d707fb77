"""An archive as a download."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack

from django.http import FileResponse
from django.utils import timezone

from hazardlog.assurance.baselines.archive.writing import write_archive
from hazardlog.core.models import Project


def archive_of(project: Project) -> FileResponse:
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(tempfile.TemporaryFile())
        write_archive(project, file)
        file.seek(0)
        unless_sent.pop_all()
    name = f"{project.slug}-{timezone.localdate()}.hazardlog.zip"
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")
