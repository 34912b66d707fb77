"""The safety report at two sizes: time as a ratio, and the memory that Typst takes.

python benchmarks/pdf_report.py [HAZARDS]
"""

import os
import sys
import time
from typing import Any

from harness import Timing, new_project, report, start_site


def project_of(count: int) -> Any:
    """Each hazard is on a PHA sheet, with a cause, an accident and two measures."""
    from hazardlog.core.changes import changing
    from hazardlog.hazards import models

    project, user, _client = new_project(f"{count} hazards")
    with changing(project, user) as change:
        sheet, accident = change.create(models.PhaSheet, name="Line"), change.create(models.Accident, title="Collision")
        for n in range(count):
            title = f"Route {n} is released while a train is still in the section"
            hazard = change.create(models.Hazard, title=title, owner="Signalling lead", severity="B", frequency="3")
            change.create(models.PhaEntry, sheet=sheet, hazard=hazard, position=n + 1)
            change.link(models.HazardAccident, hazard=hazard, accident=accident)
            change.link(
                models.HazardCause, hazard=hazard, cause=change.create(models.Cause, title=f"Telegram {n} is lost")
            )
            for text in ("Sequence numbers on link", "Time-out on link"):
                change.link(
                    models.HazardMeasure, hazard=hazard, measure=change.create(models.Measure, title=f"{text} {n}")
                )
    return project


def measure(count: int) -> Timing:
    from reports.pdf.report import compose_report

    project = project_of(count)
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    document = compose_report(project)
    size = len(document.pdf())
    taken = Timing(time.perf_counter() - wall, sum(os.times()[:4]) - cpu)
    line = f"{count} hazards: {document.cells} cells, {size / 1e6:.1f} MB, {taken.cpu:.1f} s of CPU"
    if sys.platform == "linux":
        import resource

        line += f", {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024:.0f} MB of memory in Typst"
    print(line, flush=True)
    return taken


if __name__ == "__main__":
    start_site()
    most = int(sys.argv[1]) if sys.argv[1:] else 300
    sys.exit(not report("Ten times the hazards", measure(most // 10), measure(most), 12))
