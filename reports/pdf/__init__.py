"""The safety report and meeting minutes as PDF.

`chapters` and `minutes` turn records into the blocks of `printing`, which sets them on pages.
"""

from __future__ import annotations

import logging
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hazardlog.assurance.baselines.models import Baseline
    from hazardlog.core.models import Project

_log = logging.getLogger(__name__)


def safety_report(
    project: Project,
    baseline: Baseline | None = None,
    sections: Collection[str] = (),
    volume: int | None = None,
    warn: Callable[[str], object] = _log.warning,
) -> bytes:
    """In the active language. `sections` are keys of `chapters.CHAPTERS`; by default, all of them.

    `warn` is told of characters that cannot be printed. A report too large for one PDF needs a `volume`, from 1;
    without one, it raises an `InputError` that says how many there are.
    """
    # Django imports this package before it has any models.
    from reports.pdf.report import compose_report

    document = compose_report(project, baseline, sections, volume)
    if document.unprintable:
        warn(document.warning)
    return document.pdf()
