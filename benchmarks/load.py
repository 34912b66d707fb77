"""Thirty editors on one HAZOP worksheet, through real servers on loopback; then again with servers being killed.

python benchmarks/load.py [--seconds 60] [--editors 30]      SQLite, one server
.ci/with-postgresql python benchmarks/load.py                PostgreSQL, two servers

Exits 1 if an acknowledged edit is lost, a reference is given twice, a server reports an error, or the chain is broken.
"""

import argparse
import csv
import io
import json
import logging
import os
import random
import re
import socket
import sqlite3
import statistics
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from harness import ROOT, new_project, start_site

#: An editor finishes a cell this often, which is several times what a fast typist does.
PAUSE_SECONDS = 1.0
#: About a fast typist's pace.
TYPIST_SECONDS = 8.0
#: As in the browser.
POLL_SECONDS = 1.2
PATIENCE_SECONDS = 300
IMPORTED_ROWS = 500
DROPPED = (OSError, HTTPException)


class Server:
    def __init__(self) -> None:
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.log: list[str] = []
        self.start()

    def start(self) -> None:
        command = [sys.executable, str(ROOT / "manage.py"), "serve", "--port", str(self.port)]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8")
        self.reader = threading.Thread(target=self.log.extend, args=[self.process.stderr], daemon=True)
        self.reader.start()

    def wait(self) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline and self.process.poll() is None:
            with suppress(*DROPPED):
                self.ask("GET", "/health/", {})
                return
            time.sleep(0.2)
        raise RuntimeError(f"A server did not start: {self.log[-5:]}")

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()
        # Its worker shares the pipe, and ends by itself.
        self.reader.join(PATIENCE_SECONDS)

    def crash(self) -> None:
        self.kill()
        self.start()
        self.wait()

    def ask(self, method: str, path: str, headers: dict[str, str], body: bytes | None = None) -> Any:
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE_SECONDS)) as connection:
            connection.request(method, path, body, {"Content-Type": "application/json"} | headers)
            response = connection.getresponse()
            if response.status >= 300:
                raise RuntimeError(f"{method} {path}: {response.status} {response.read()[:300]!r}")
            return json.loads(response.read())


def signed_in(user: Any) -> dict[str, str]:
    from django.test import Client

    (client := Client()).force_login(user)
    token = uuid4().hex
    return {"Cookie": f"sessionid={client.cookies['sessionid'].value}; csrftoken={token}", "X-CSRFToken": token}


class Editor:
    """Works as the grid does: one request at a time, and an edit that got no answer is sent again as it was."""

    def __init__(self, user: Any, servers: list[Server], url: str, shared_row: str) -> None:
        self.name, self.headers, self.servers, self.url = user.username, signed_in(user), servers, url
        self.random = random.Random(self.name)
        self.shared_row, self.shared_text, self.seq = shared_row, "", 0
        self.saved: list[dict[str, Any]] = []
        self.times: list[float] = []
        self.counts: Counter[str] = Counter()

    def _ask(self, method: str, query: str, body: bytes | None = None) -> Any:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            try:
                answer = self.random.choice(self.servers).ask(method, self.url + query, self.headers, body)
            except DROPPED as error:
                self.counts["cut off"] += not isinstance(error, ConnectionRefusedError)
                time.sleep(0.5)
                continue
            self.seq = answer.get("seq", self.seq)
            for row in answer.get("rows", []):
                if row["id"] == self.shared_row:
                    self.shared_text = row["cells"].get("comment", "")
            return answer
        raise RuntimeError("No server answered.")

    def _edit(self, **edit: Any) -> None:
        edit |= {"id": str(uuid4()), "seen": self.seq}
        body, start = json.dumps({"user": self.name, "since": self.seq, "edits": [edit]}).encode(), time.monotonic()
        result = self._ask("POST", "", body)["results"][edit["id"]]
        self.times.append(time.monotonic() - start)
        if result["outcome"] == "saved":
            self.saved.append(edit)
        elif (result["outcome"], edit["row"]) == ("conflict", self.shared_row):
            self.counts["conflicts"] += 1
        else:
            raise RuntimeError(f"{edit}: {result}")

    def _think(self, seconds: float) -> None:
        """The page goes on asking for the others' edits meanwhile."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > POLL_SECONDS:
            time.sleep(POLL_SECONDS)
            self._ask("GET", f"?since={self.seq}")
        time.sleep(max(0, left))

    def work(self, until: float, pause: float) -> None:
        """Rows of their own, each made a hazard, and a word added to the one cell that everybody edits."""
        self._ask("GET", "")
        steps = self.random.randrange(3)
        while time.monotonic() < until:
            row, mark = str(uuid4()), f"{self.name}-{uuid4().hex[:8]}"
            edits = [{"op": "add", "row": row, "cells": {"element": "Points", "guide_word": "No"}}]
            cells = {"title": f"Deviation {mark}", "causes": f"Cause {mark}", "hazards": "+", "comment": mark}
            edits += [{"op": "set", "row": row, "column": column, "text": text} for column, text in cells.items()]
            edits.insert(steps, {"op": "set", "row": self.shared_row, "column": "comment"})
            for edit in edits:
                self._think(self.random.uniform(0, 2 * pause))
                if time.monotonic() > until:
                    return
                self._ask("GET", f"?since={self.seq}")
                if edit["row"] == self.shared_row:
                    edit |= {"was": self.shared_text, "text": f"{self.shared_text} {mark}".strip()}
                self._edit(**edit)


def lost_edits(study: Any, saved: list[dict[str, Any]], shared_row: str) -> list[str]:
    """Each must be in the trail and in the worksheet, exactly once."""
    from hazardlog.core.models import AuditEntry
    from hazardlog.hazards.models import HazardOrigin
    from hazop.models import Deviation, DeviationCause

    rows = {str(row.pk): row for row in Deviation.objects.filter(study=study)}
    changes = set(map(str, AuditEntry.objects.values_list("change_id", flat=True)))

    def stands(edit: dict[str, Any]) -> bool:
        row, column = rows.get(edit["row"]), edit.get("column")
        if row is None or column is None:
            return row is not None
        if edit["row"] == shared_row:
            return row.comment.split().count(edit["text"].split()[-1]) == 1
        if column == "causes":
            return [link.cause.title for link in DeviationCause.objects.filter(deviation=row)] == [edit["text"]]
        if column == "hazards":
            return HazardOrigin.objects.live().filter(source=row.pk).count() == 1
        return getattr(row, column) == edit["text"]

    return [f"lost: {edit}" for edit in saved if edit["id"] not in changes or not stands(edit)]


def edit_together(
    project: Any, users: list[Any], servers: list[Server], seconds: int, kills: int, pause: float = PAUSE_SECONDS
) -> list[str]:
    from hazardlog.core.changes import changing
    from hazop.services import add_deviation, add_study, element_named

    with changing(project, users[0]) as change:
        study = add_study(change, name=f"With {kills} kills, every {pause:g} s")
        shared = str(add_deviation(change, study, element_named(change, study, "Points"), study.guide_words.first()).pk)
    editors = [Editor(user, servers, f"{study.get_absolute_url()}grid/deviations/", shared) for user in users]
    until = time.monotonic() + seconds
    with ThreadPoolExecutor(len(editors)) as pool:
        working = [pool.submit(editor.work, until, pause) for editor in editors]
        for number in range(kills):
            time.sleep(max(0, until - time.monotonic()) / (kills + 1 - number))
            servers[number % len(servers)].crash()
    faults = [repr(work.exception()) for work in working if work.exception()]
    saved = [edit for editor in editors for edit in editor.saved]
    times = sorted(taken for editor in editors for taken in editor.times) or [0]
    counts = sum((editor.counts for editor in editors), Counter())
    print(
        f"{len(editors)} editors, a cell every {pause:g} s for {seconds} s, {kills} kills: "
        f"{len(saved)} edits acknowledged, "
        f"{counts['conflicts']} conflicts reported, {counts['cut off']} requests cut off and sent again; "
        f"a save took {statistics.median(times):.2f} s (median), {times[int(0.95 * len(times))]:.2f} s (95 %)"
    )
    return faults + lost_edits(study, saved, shared) + ([] if saved else ["no edit was saved"])


def is_being_written(project: Any) -> bool:
    from django.db import connection, transaction

    from hazardlog.core.models import Chain

    if connection.vendor == "postgresql":
        with transaction.atomic():
            return not Chain.objects.filter(project=project).select_for_update(skip_locked=True).exists()
    with closing(sqlite3.connect(connection.settings_dict["NAME"], timeout=0)) as other:
        try:
            other.execute("BEGIN IMMEDIATE")
        except sqlite3.OperationalError:
            return True
    return False


def kill_an_import(project: Any, user: Any, server: Server) -> list[str]:
    """One import shows how long it takes. The next is killed half-way, and then tried again."""
    from hazardlog.core.models import Role
    from hazardlog.hazards.models import Hazard
    from reports.imports import services

    def upload(name: str) -> str:
        rows = [[f"{name}-{n}", f"{name} hazard {n}", f"{name} cause {n}"] for n in range(IMPORTED_ROWS)]
        csv.writer(text := io.StringIO()).writerows([["Hazard ID", "Hazard", "Cause"], *rows])
        found = services.receive(
            project, user, Role.ENGINEER, f"{name}.csv", text.getvalue().encode(), {"kind": "hazards"}
        )
        return f"/api/v1/projects/{project.slug}/imports/{found.pk}/apply/"

    def cut_off() -> None:
        with suppress(*DROPPED):
            server.ask("POST", second, headers, b"{}")

    headers, first, second = signed_in(user), upload("FIRST"), upload("SECOND")
    start = time.monotonic()
    server.ask("POST", first, headers, b"{}")
    half = (time.monotonic() - start) / 2
    (importing := threading.Thread(target=cut_off)).start()
    time.sleep(half)
    while importing.is_alive() and not is_being_written(project):
        time.sleep(0.01)
    in_time = importing.is_alive()
    server.crash()
    importing.join()
    imported = Hazard.objects.filter(project=project, title__startswith="SECOND")
    if (left := imported.count()) == 0:
        server.ask("POST", second, headers, b"{}")
    print(f"An import of {IMPORTED_ROWS} rows, killed while writing, left {left}; tried again, {imported.count()}")
    whole = left in (0, IMPORTED_ROWS) and imported.count() == IMPORTED_ROWS
    kept = Hazard.objects.filter(project=project, title__startswith="FIRST").count() == IMPORTED_ROWS
    return ["an import was not whole"] * (not (whole and kept)) + ["the import ended before the kill"] * (not in_time)


def final_faults(project: Any, log: list[str]) -> list[str]:
    from hazardlog.core.models import Cited
    from hazardlog.core.rules import record_models
    from hazardlog.core.verification import verify

    cited = [model for model in record_models().values() if issubclass(model, Cited)]
    refs = Counter(record.ref.casefold() for model in cited for record in model.objects.filter(project=project))
    found = verify(project)
    errors = [line.strip() for line in log if re.search(" ERROR |Traceback|database is locked", line)]
    print(
        f"{refs.total()} references, {len(refs)} different; {found.entries} audit entries; {len(errors)} errors logged"
    )
    return [f"given twice: {ref}" for ref, times in refs.items() if times > 1] + found.faults + errors


def main(editors: int, seconds: int) -> int:
    if urlsplit(os.environ.get("DATABASE_URL") or "//localhost").hostname not in ("localhost", "127.0.0.1", "::1"):
        sys.exit("DATABASE_URL must name an empty database on this machine.")
    for name in [name for name in os.environ if name.startswith("HAZARDLOG_") or name == "DATABASE_URL_FILE"]:
        del os.environ[name]
    start_site()
    from django.db import connection

    from hazardlog.core.changes import changing
    from hazardlog.core.models import Member, Role, User

    if User.objects.exists():
        sys.exit("DATABASE_URL must name an empty database on this machine.")
    logging.getLogger("hazardlog.accounts").setLevel(logging.WARNING)
    project, manager, _client = new_project("Load")
    users = [User.objects.create_user(f"editor{number}") for number in range(editors)]
    with changing(project, manager) as change:
        for user in users:
            change.create(Member, user=user, role=Role.ENGINEER)
    with ExitStack() as stack:
        servers = []
        for _ in range(2 if connection.vendor == "postgresql" else 1):
            servers.append(Server())
            stack.callback(servers[-1].kill)
            servers[-1].wait()
        print(f"{connection.display_name}, servers: {len(servers)}")
        faults = edit_together(project, users, servers, seconds, kills=0, pause=TYPIST_SECONDS)
        faults += edit_together(project, users, servers, seconds, kills=0)
        faults += edit_together(project, users, servers, seconds, kills=2)
        faults += kill_an_import(project, users[0], servers[0])
    faults += final_faults(project, [line for server in servers for line in server.log])
    print("\n".join(faults[:20]) or "No edit was lost, no reference given twice, and the chain verifies.")
    return 1 if faults else 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--editors", type=int, default=30, choices=range(1, 101), metavar="1..100")
    parser.add_argument("--seconds", type=int, default=60, choices=range(5, 601), metavar="5..600")
    sys.exit(main(**vars(parser.parse_args())))
