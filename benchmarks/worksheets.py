"""A HAZOP worksheet of 5,000 rows against one of 50: saving a cell, opening the sheet, and following others' edits.

python benchmarks/worksheets.py             the server alone
python benchmarks/worksheets.py --browser   and in Chromium, which needs the test requirements
"""

import os
import statistics
import sys
import threading
import time
from itertools import count
from typing import Any
from uuid import uuid4

from harness import new_project, report, start_site, timed

SIZES = (50, 5000)
NUMBERS = count()

# The time of each frame while the sheet scrolls by a third of the window at a time, in milliseconds.
SCROLL = """async () => {
  const box = document.querySelector(".grid-scroller"), times = [];
  box.scrollTop = box.scrollHeight / 3;
  for (let step = 0; step < 120; step++) {
    const start = performance.now();
    box.scrollTop += step % 12 < 6 ? 180 : -180;
    await new Promise(requestAnimationFrame);
    times.push(performance.now() - start);
  }
  return times;
}"""


class Sheet:
    """Each row has a cause of its own, and a consequence and a safeguard that it shares."""

    def __init__(self, size: int) -> None:
        from hazardlog.core.changes import changing
        from hazardlog.hazards.models import Accident, Cause, Measure
        from hazop.grids import WorksheetGrid
        from hazop.services import add_deviation, add_study, element_named

        project, user, self.client = new_project(f"Rows {size}")
        with changing(project, user) as change:
            self.study = add_study(change, name="Benchmark")
            words = list(self.study.guide_words.all())
            elements = [element_named(change, self.study, f"Element {n}") for n in range(size // 50)]
            delay, check = change.create(Accident, title="Train delay"), change.create(Measure, title="Self-check")
            for n in range(size):
                cause = change.create(Cause, title=f"Cause number {n}")
                lists = {"causes": [cause], "consequences": [delay], "safeguards": [check]}
                title = f"Deviation {n}" + " in more words" * (n % 5)
                row = add_deviation(change, self.study, elements[n // 50], words[n % 11], title=title, **lists)
        self.grid = WorksheetGrid(self.study)
        self.url = f"{self.study.get_absolute_url()}grid/deviations/"
        self.row, self.seq, self.comment = str(row.pk), self.grid.head(), ""
        self.new_row = self.row
        self.added: list[str] = []

    def edit(self, **edit: Any) -> None:
        edit = {"id": str(uuid4()), "op": "set", "row": self.row, **edit}
        body = {"user": "manager", "since": self.seq, "edits": [edit]}
        answer = self.client.post(self.url, body, content_type="application/json").json()
        assert answer["results"][edit["id"]] == {"outcome": "saved"}, answer
        self.seq = answer["seq"]

    def save_text(self) -> None:
        was, self.comment = self.comment, f"Comment {next(NUMBERS)}"
        self.edit(column="comment", was=was, text=self.comment)

    def save_cause(self) -> None:
        self.edit(row=self.new_row, column="causes", text=f"New {next(NUMBERS)}")

    def link_consequence(self) -> None:
        self.edit(row=self.added.pop(0), column="consequences", text="Train delay")

    def add_row(self) -> None:
        self.last, self.new_row = self.new_row, str(uuid4())
        self.edit(op="add", row=self.new_row, after=self.last, cells={"element": "Element 0", "guide_word": "No"})
        self.added.append(self.new_row)

    def open(self) -> None:
        assert self.client.get(self.study.get_absolute_url()).status_code == 200

    def poll(self) -> None:
        assert self.client.get(self.url, {"since": self.seq}).json() == {"seq": self.seq}


def queries(step: Any) -> int:
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    with CaptureQueriesContext(connection) as captured:
        step()
    return len(captured)


def on_the_server(sheets: list[Sheet]) -> bool:
    holds = True
    for name, method, limit in [
        ("Save a text cell", "save_text", 1.5),
        ("Add a row", "add_row", 1.5),
        ("Save a new cause", "save_cause", 1.5),
        ("Link a shared consequence", "link_consequence", 1.5),
        ("Open the sheet", "open", 3),
        ("Ask for changes", "poll", 1.5),
    ]:
        steps = [getattr(sheet, method) for sheet in sheets]
        holds &= report(name, *timed(*steps, runs=31), limit)
        few, many = map(queries, steps)
        print(f"  queries: {many} against {few}")
        holds &= many <= few
    return holds


def delay_of_an_edit(sheet: Sheet, page: Any) -> float:
    start = time.perf_counter()
    text = f"Remark {next(NUMBERS)}"
    sheet.add_row()
    sheet.edit(row=sheet.new_row, column="comment", text=text)
    page.wait_for_selector(f"td:text-is('{text}')", state="attached")
    return time.perf_counter() - start


def in_the_browser(sheets: list[Sheet]) -> bool:
    from django.core.wsgi import get_wsgi_application
    from playwright.sync_api import sync_playwright
    from waitress.server import create_server

    from tests.browser import launch

    # Playwright's synchronous API runs an event loop in this thread.
    os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "true"
    server = create_server(get_wsgi_application(), host="127.0.0.1", port=0, threads=8)
    threading.Thread(target=server.run, daemon=True).start()
    address = f"http://127.0.0.1:{server.effective_port}"
    with sync_playwright() as playwright:
        context = launch(playwright).new_context(base_url=address, viewport={"width": 1366, "height": 768})
        context.add_cookies([{"name": "sessionid", "value": sheets[0].client.session.session_key, "url": address}])
        page = context.new_page()

        def opening(sheet: Sheet) -> Any:
            return lambda: (page.goto(sheet.study.get_absolute_url()), page.wait_for_selector(".grid-input:focus"))

        holds = report("Ready to type in Chromium", *timed(*map(opening, sheets), runs=7), 3)
        for size, sheet in zip(SIZES, sheets, strict=True):
            start = time.perf_counter()
            opening(sheet)()
            page.wait_for_selector(".worksheet[data-complete]", timeout=120_000)
            read = time.perf_counter() - start
            frames = sorted(page.evaluate(SCROLL))
            usual, slow = statistics.median(frames), frames[len(frames) * 95 // 100]
            print(f"{size} rows: all read after {read:.1f} s; frames take {usual:.0f} ms, 95 % within {slow:.0f} ms")
            page.keyboard.press("Control+End")
            delay = max(delay_of_an_edit(sheet, page) for _ in range(8))
            print(f"  another person's edit shows within {delay:.1f} s, limit 3 s")
            holds &= delay <= 3
    return holds


def main() -> int:
    start_site()
    sheets = [Sheet(size) for size in SIZES]
    holds = on_the_server(sheets)
    if "--browser" in sys.argv:
        holds &= in_the_browser(sheets)
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main())
