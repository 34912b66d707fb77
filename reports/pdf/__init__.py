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


def safety_report(
    project: Project,
    baseline: Baseline | None = None,
    sections: Collection[str] = (),
    warn: Callable[[str], object] = logging.getLogger(__name__).warning,
) -> bytes:
    """In the active language. `sections` are keys of `chapters.CHAPTERS`; by default, all of them.

    `warn` is told of characters that cannot be printed. A report that is too large raises `InputError`.
    """
    # Django imports this package before it has any models.
    from reports.pdf.report import compose_report

    document = compose_report(project, baseline, sections)
    if document.unprintable:
        warn(document.warning)
    return document.pdf()
