"""Importing 10,000 rows takes at most 12 times as long as 1,000, and a file past a limit is refused at once.

python benchmarks/imports.py [ROWS]
"""

import io
import sys
import time
import zipfile

from harness import Timing, new_project, report, start_site, timed

start_site()

from openpyxl import Workbook  # noqa: E402

from hazardlog.core.messages import InputError  # noqa: E402
from hazardlog.core.models import AuditEntry, Role  # noqa: E402
from reports.imports import services  # noqa: E402
from reports.reading import limits  # noqa: E402
from reports.reading.files import read_book  # noqa: E402

HEADER = ["Hazard ID", "Hazard", "Description", "Cause", "Severity", "Likelihood", "Control", "Owner", "Track section"]


def workbook(rows: int) -> bytes:
    """Each hazard has a cause and a measure of its own, so a row is five records with its two links."""
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Log")
    sheet.append(HEADER)
    for n in range(rows):
        text = [f"H-{n}", f"Route {n} is released early", f"Points {n} unlock under a train", f"Loss of shunt {n}"]
        sheet.append([*text, "Critical", "Remote", f"Sequential release {n}", "Signalling", f"{n:05}"])
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def measure(rows: int) -> dict[str, Timing]:
    project, user, _client = new_project(f"Import of {rows}")
    data, kept = workbook(rows), []

    def upload() -> None:
        kept.append(services.receive(project, user, Role.MANAGER, "log.xlsx", data, {}))

    steps = {
        "preview": upload,
        "import": lambda: services.apply(kept[0], user, Role.MANAGER),
        "preview of the same file again": upload,
        "undo": lambda: services.undo(kept[0], user),
    }
    found = dict(zip(steps, timed(*steps.values(), runs=1), strict=True))
    assert (kept[0].counts["created"], kept[1].counts["unchanged"]) == (rows, rows)
    entries = AuditEntry.objects.filter(change_id=kept[0].change_id).count()
    print(f"{rows} rows, {entries} records; CPU: " + ", ".join(f"{name} {t.cpu:.1f} s" for name, t in found.items()))
    return found


def refusal(name: str, data: bytes) -> None:
    start = time.process_time()
    try:
        read_book(data)
    except InputError as error:
        print(f"{name}: refused after {time.process_time() - start:.2f} s of CPU. {error}")
    else:
        sys.exit(f"{name}: NOT refused")


def main() -> None:
    rows = int(sys.argv[1]) if len(sys.argv) > 1 else 10_000
    measure(10)
    # The small import runs before and after the large one, so that other load on the machine falls on both.
    first, large, last = map(measure, (rows // 10, rows, rows // 10))
    small = {name: Timing((t.wall + last[name].wall) / 2, (t.cpu + last[name].cpu) / 2) for name, t in first.items()}
    held = [report(name, small[name], large[name], 12) for name in large]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (limits.MAX_UNPACKED_BYTES + 1))
    refusal("size", b"x" * (limits.MAX_BYTES + 1))
    refusal("unpacked size", packed.getvalue())
    refusal("rows", workbook(limits.MAX_ROWS + 1))
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
