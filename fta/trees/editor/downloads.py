"""Drawings as files."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from hazardlog.core.models import Record
from hazardlog.core.units import format_exact


def provenance(record: Record, mission_time: float, stored: Any) -> str:
    """A caption that ties a drawing to the stored result that its figures come from."""
    parts = [str(record)]
    if mission_time:
        parts.append(_("Mission time {hours} h").format(hours=format_exact(mission_time)))
    if stored:
        parts += [_("Inputs {hash}").format(hash=stored.inputs_hash[:16]), f"Hazardlog {stored.software_version}"]
    return " · ".join(parts)


def svg_file(svg: str, name: str) -> HttpResponse:
    safe = "".join(letter if letter.isalnum() else "-" for letter in name)
    headers = {"Content-Disposition": content_disposition_header(True, f"{safe}.svg")}
    return HttpResponse(svg, content_type="image/svg+xml; charset=utf-8", headers=headers)
