"""Write a project's archive."""

from __future__ import annotations

import hashlib
import json
import zipfile
from collections.abc import Iterable
from typing import IO, Any

from django.utils import timezone

import hazardlog
from hazardlog.assurance.baselines import issued, past, results
from hazardlog.assurance.baselines.archive import format as parts
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.hashing import canonical, plain
from hazardlog.core.models import Chain, Project
from hazardlog.core.rules import record_models
from hazardlog.core.verification import Tampered, one_view, trail, verify
from hazardlog.hazards.models import Evidence
from hazardlog.hazards.services.evidence import file_path


def _write_lines(archive: zipfile.ZipFile, name: str, lines: Iterable[Any]) -> None:
    with archive.open(name, "w", force_zip64=True) as file:
        for line in lines:
            file.write(canonical(line).encode() + b"\n")


def write_archive(project: Project, file: IO[bytes]) -> Chain:
    """Today's project, and the head that it has. Raises `Tampered` rather than hand out what would not verify."""
    with past.today(), one_view(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        project = Project.objects.get(pk=project.pk)
        if faults := verify(project).faults:
            raise Tampered(faults[0])
        chain, figures = Chain.objects.get(project=project), results.freeze(project)
        manifest = {
            "format": parts.FORMAT,
            "version": parts.VERSION,
            "software_version": hazardlog.__version__,
            "written_at": plain(timezone.now()),
            "project": project.name,
            "length": chain.length,
            "head": chain.head,
            "results_hash": hashlib.sha256(figures).hexdigest(),
        }
        archive.writestr(parts.MANIFEST, json.dumps(manifest, indent=2, ensure_ascii=False))
        _write_lines(archive, parts.TRAIL, (entry.hashed_fields() | {"hash": entry.hash} for entry in trail(project)))
        kinds = (model.objects.filter(project=project).order_by("created_at") for model in record_models().values())
        _write_lines(archive, parts.RECORDS, (parts.record_line(r) for kind in kinds for r in kind.iterator(2000)))
        archive.writestr(parts.RESULTS, figures)
        for baseline in {found.results_hash: found for found in Baseline.objects.filter(project=project)}.values():
            archive.writestr(parts.frozen_name(baseline.results_hash), issued.frozen_results(baseline))
        for sha256 in sorted(set(Evidence.objects.filter(project=project).values_list("sha256", flat=True)) - {""}):
            archive.write(file_path(sha256), parts.EVIDENCE + sha256)
    return chain
