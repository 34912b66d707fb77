"""The fault-tree editor in Chromium, on a tree of 1,000 events against one of 100.

python benchmarks/tree_editor.py
"""

import random
import statistics
import sys
import threading
from collections.abc import Callable
from importlib import import_module
from typing import Any

from harness import new_project, report, start_site, timed

LIMIT = 10
#: Pans once a frame, and gives the time between frames in milliseconds.
PAN = """async () => {
  const canvas = document.querySelector("[data-canvas]"), times = [];
  canvas.focus();
  for (let step = 0, last = performance.now(); step < 60; step++) {
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: step < 30 ? 40 : -40, cancelable: true }));
    await new Promise(requestAnimationFrame);
    times.push(-last + (last = performance.now()));
  }
  return times;
}"""
#: Waits until the editor has nothing left to do and has painted. Confirms any verdict that turns.
SETTLE = """async () => {
  const busy = () => document.getElementById("editor").getAttribute("aria-busy") !== "false";
  do {
    await new Promise(requestAnimationFrame);
    document.querySelector("[data-confirm][open] .primary")?.click();
  } while (busy());
  await new Promise(requestAnimationFrame);
}"""


def build(events: int) -> tuple[Any, Any]:
    """Gates of four inputs, AND and OR by turns. One of the lowest gates in five also takes a neighbour's event."""
    from fta.trees.models import BasicEvent, FaultTree, Gate
    from fta.trees.services import set_inputs
    from hazardlog.core.changes import changing
    from hazardlog.hazards.models import Hazard

    project, user, client = new_project(f"Tree of {events}")
    chance, depth = random.Random(0), 0
    with changing(project, user) as change:
        rates = (chance.uniform(1e-7, 1e-5) for _ in range(events))
        level: list[Any] = [change.create(BasicEvent, title="A part fails undetected", rate=rate) for rate in rates]
        while len(level) > 1:
            groups = [level[at : at + 4 + (not depth and at % 20 == 0)] for at in range(0, len(level), 4)]
            level = [change.create(Gate, title="A function fails", type="and" if depth == 1 else "or") for _ in groups]
            for gate, inputs in zip(level, groups, strict=True):
                set_inputs(change, gate, inputs)
            depth += 1
        tree = change.create(FaultTree, title="Benchmark", top=level[0])
        change.create(Hazard, title="Hazard", sil=2, rate_source=tree.pk)
    return tree, client.cookies["sessionid"].value


def steps(page: Any, url: str) -> dict[str, Callable[[], None]]:
    def press(*keys: str) -> None:
        for key in keys:
            page.press("[data-canvas]", key)
            page.evaluate(SETTLE)

    def load() -> None:
        page.evaluate("sessionStorage.clear()")
        page.goto(url)
        page.evaluate(SETTLE)

    def find() -> None:
        page.fill("[data-search]", "BE50")
        page.press("[data-search]", "Enter")
        page.evaluate(SETTLE)

    def save() -> None:
        press("Enter")
        page.fill("[data-panel] [name=rate]", f"{random.random()}e-6")
        page.press("[data-panel] [name=rate]", "Enter")
        page.evaluate(SETTLE)

    page.goto(url)
    return {
        "Open the page": load,
        "Unfold everything": lambda: press("Home", "Shift+Space"),
        "Find an event": find,
        "Open its form, save a rate, see all figures": save,
        "Take it out and undo that": lambda: press("Delete", "Control+z"),
    }


def panning(browser: Any, page: Any) -> str:
    """The CPU time is that of all Chromium's processes, so other load on the machine hardly changes it."""
    session = browser.new_browser_cdp_session()

    def spent() -> float:
        return sum(process["cpuTime"] for process in session.send("SystemInfo.getProcessInfo")["processInfo"])

    page.wait_for_selector(".tree-behind", state="detached")
    before, frames = spent(), page.evaluate(PAN)
    cpu = 1000 * (spent() - before) / len(frames)
    return f"{statistics.median(frames):.0f} ms a frame, {cpu:.0f} ms of CPU time"


def main() -> int:
    start_site()
    from django.core.wsgi import get_wsgi_application
    from playwright.sync_api import sync_playwright
    from waitress.server import create_server

    trees = [build(100), build(1000)]
    server: Any = create_server(get_wsgi_application(), host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    base, urls = f"http://127.0.0.1:{server.effective_port}", [tree.get_absolute_url() for tree, _session in trees]
    with sync_playwright() as playwright:
        browser = import_module("tests.browser").launch(playwright)
        pages = [browser.new_page(base_url=base, viewport={"width": 1366, "height": 768}) for _ in trees]
        for page, (_tree, session) in zip(pages, trees, strict=True):
            page.context.add_cookies([{"name": "sessionid", "value": session, "url": base}])
        small, large = map(steps, pages, urls)
        held = []
        for name in small:
            first, second = timed(small[name], large[name], runs=3)
            held.append(report(name, first, second, LIMIT))
            print(f"  CPU time of the server at 1,000 events: {second.cpu:.2f} s")
            if name.startswith(("Find", "Open its form")):
                for page in pages:
                    print(f"  Then panning, with {page.locator('.place').count()} nodes: {panning(browser, page)}")
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
