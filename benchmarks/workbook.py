"""Exporting 10,000 hazards against openpyxl's write-only mode, and merging them back against a tenth as many.

python benchmarks/workbook.py [HAZARDS [RUNS]]
"""

import gc
import io
import multiprocessing
import sys
from pathlib import Path
from typing import Any
from uuid import uuid4

from harness import ROOT, Timing, new_project, report, start_site, timed

MOST_MEGABYTES = 500


def fill(project: Any, user: Any, count: int) -> None:
    """Each hazard is scored and has a target, two causes and an accident that it shares, and a measure of its own."""
    from hazardlog.core.bulk import create_many
    from hazardlog.core.changes import changing
    from hazardlog.hazards import models as m

    def made(model: Any, number: int, **values: Any) -> list[Any]:
        text = f"{model.kind} {{}}: the route is released while the train still occupies the section"
        rows = [{"id": uuid4(), "title": text.format(n), **values} for n in range(number)]
        create_many(change, model, rows)
        return [row["id"] for row in rows]

    with changing(project, user, "Benchmark") as change:
        scores = {"severity": "B", "frequency": "3", "residual_severity": "B", "residual_frequency": "5"}
        hazards = made(m.Hazard, count, description="What happens, and when. " * 6, owner="Signalling", sil=2, **scores)
        causes, accidents = made(m.Cause, count // 10 + 2), made(m.Accident, count // 100 + 1)
        measures = made(m.Measure, count, type="E", owner="Design")
        for link, ends, each in (
            (m.HazardCause, causes, 2),
            (m.HazardAccident, accidents, 1),
            (m.HazardMeasure, measures, 1),
        ):
            pairs = ((hazard, ends[(n + k) % len(ends)]) for n, hazard in enumerate(hazards) for k in range(each))
            create_many(change, link, (dict(zip(link.parents, pair, strict=True)) for pair in pairs))


def peak_of_export(slug: str, answer: Any) -> None:
    """In a process of its own, so that only the export counts. Linux alone tells a process's own peak."""
    sys.path.insert(0, str(ROOT))
    import django

    django.setup()
    from hazardlog.core.models import Project
    from reports.workbook.exporting import export

    export(Project.objects.get(slug=slug))
    status = Path("/proc/self/status").read_text(encoding="ascii")
    answer.put(int(status.partition("VmHWM:")[2].split()[0]) / 1024)


def edited(content: bytes, count: int) -> bytes:
    """A tenth of the hazards are reworded, a tenth get a new cause, and a tenth as many are added.

    One row in fifty has a value that the rules refuse, which the merge has to find.
    """
    from openpyxl import load_workbook

    book = load_workbook(io.BytesIO(content))
    sheet = book["Hazard log"]
    top = sheet.max_row - count
    column = {cell.value: cell.column for cell in sheet[top]}
    for n in range(count + count // 10):
        cells = {"Hazard": f"Reworded or new {n}"} if n >= count or n % 10 == 0 else {}
        cells |= {"Causes": f"Another cause {n}"} if n % 10 == 1 else {}
        cells |= {"Status": "Closed"} if n % 100 == 2 and n < count else {}
        cells |= {"THR (/h)": 0} if n % 100 == 3 or (n >= count and n % 100 == 4) else {}
        for heading, value in cells.items():
            sheet.cell(top + 1 + n, column[heading], value)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def merging(count: int) -> dict[str, Timing]:
    from hazardlog.core.models import Role
    from reports.imports import services
    from reports.workbook.exporting import export
    from reports.workbook.issue import Order

    project, user, _client = new_project("Merged")
    fill(project, user, count)
    # The other sheets do not come back, and would only make the editing slow.
    order = Order(layout=dict.fromkeys(("hazards", "measures", "causes", "accidents")))
    data, kept = edited(export(project, order).content, count), []
    gc.collect()
    steps = {
        "Merge, preview": lambda: kept.append(services.receive(project, user, Role.MANAGER, "log.xlsx", data, {})),
        "Merge, import": lambda: services.apply(kept[0], user, Role.MANAGER),
    }
    found = dict(zip(steps, timed(*steps.values(), runs=1), strict=True))
    changed = sum(n % 10 in (0, 1) for n in range(count))
    created = sum(n % 100 not in (3, 4) for n in range(count, count + count // 10))
    assert (kept[0].counts["changed"], kept[0].counts["created"]) == (changed, created)
    return found


def merges_in_proportion(count: int) -> bool:
    # The small merge runs before and after the large one, so that other load on the machine falls on both.
    first, large, last = map(merging, (count // 10, count, count // 10))
    small = {name: Timing((t.wall + last[name].wall) / 2, (t.cpu + last[name].cpu) / 2) for name, t in first.items()}
    held = [report(name, small[name], large[name], limit=12) for name in large]
    return all(held)


def main() -> int:
    start_site()
    from openpyxl import Workbook
    from python_calamine import CalamineWorkbook

    from reports.workbook.exporting import export

    count = int(sys.argv[1]) if sys.argv[1:] else 10_000
    runs = int(sys.argv[2]) if sys.argv[2:] else 3
    project, user, _client = new_project("Large")
    fill(project, user, count)
    content = export(project).content
    read = CalamineWorkbook.from_filelike(io.BytesIO(content))
    tables = (read.get_sheet_by_name(name).to_python() for name in read.sheet_names)
    sheets = [[[None if value == "" else value for value in row] for row in rows] for rows in tables]

    def plainly() -> None:
        book = Workbook(write_only=True)
        for rows in sheets:
            sheet = book.create_sheet()
            for row in rows:
                sheet.append(row)
        book.save(io.BytesIO())

    cells = sum(value is not None for rows in sheets for row in rows for value in row)
    print(f"{count:,} hazards: {sum(map(len, sheets)):,} rows, {cells:,} filled cells, {len(content) / 2**20:.1f} MB")
    holds = report("Export against unstyled write-only", *timed(plainly, lambda: export(project), runs=runs), limit=2)
    if sys.platform == "linux":
        context = multiprocessing.get_context("spawn")
        answer = context.Queue()
        process = context.Process(target=peak_of_export, args=(project.slug, answer))
        process.start()
        process.join()
        peak = answer.get(timeout=1)
        print(f"Peak memory: {peak:.0f} MB, limit {MOST_MEGABYTES}: {'holds' if peak < MOST_MEGABYTES else 'MISSED'}")
        holds = holds and peak < MOST_MEGABYTES
    return 0 if merges_in_proportion(count) and holds else 1


if __name__ == "__main__":
    sys.exit(main())
