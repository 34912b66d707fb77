"""What the pages of this app share."""

from __future__ import annotations

from typing import Any, TypeVar
from urllib.parse import urlencode

from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from fta.parts.display import basis_labels, rate_cell
from fta.parts.forms.assemblies import PreviewedRestoreForm, PreviewedRetireForm
from fta.parts.models import Part
from hazardlog.core.access import ProjectRequest
from hazardlog.core.display import badge
from hazardlog.core.models import Record
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages

R = TypeVar("R", bound=Record)


class RatePages(Pages[R]):
    """For records whose retirement or return can move a hazard's rate."""

    retire_form = PreviewedRetireForm
    restore_form = PreviewedRestoreForm


def address(request: ProjectRequest, name: str, **query: Any) -> str:
    return f"{reverse(name, args=[request.project.slug])}?{urlencode(query)}"


def result_of(record: Any) -> Any:
    """A retired record has none."""
    return getattr(record, "result", None)


def _basis(part: Part) -> str:
    if not part.type_confirmed:
        return badge(_("Not confirmed"), "warn")
    return basis_labels().get(part.result.basis, "") if result_of(part) else ""


def _responds(part: Part) -> Any:
    if not result_of(part) or part.result.unit_rate is None:
        return ""
    return _("No") if part.result.steady else _("Yes")


REF = Column("ref", link=True, css="ref")
RATE = Column("rate", _("Rate"), lambda record: rate_cell(result_of(record)), sort=["result__rate"], css="num")
QUANTITY = Column("quantity", css="num")
BASIS = Column("basis", _("Rate from"), _basis, sort=["result__basis"])
PART_NAME = Column("name", value=lambda part: part.label, link=True)
RESPONDS = Column("responds", _("Responds to temperature"), _responds)
