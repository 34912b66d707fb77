"""Real `worker` and `serve` processes on the test's database."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest
from django.db import connection

from fta.trees.models import Run
from fta.trees.services import jobs, set_inputs
from tests.fta.trees.building import hard_gate, standing

pytestmark = pytest.mark.usefixtures("transactional_db", "all_large")
ROOT = Path(__file__).parents[3]


@pytest.fixture
def start(tmp_path):
    if connection.vendor != "sqlite":
        pytest.skip("the processes find the test's database by its file")
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "hazardlog.site.settings",
        "HAZARDLOG_DATA": str(tmp_path),
        "DATABASE_URL": f"sqlite:///{Path(connection.settings_dict['NAME']).as_posix()}",
    }
    started = []

    def start(*arguments, **options):
        command = [sys.executable, "-m", "hazardlog", *arguments]
        started.append(subprocess.Popen(command, cwd=ROOT, env=environment, stdout=subprocess.DEVNULL, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


def until(condition):
    deadline = time.monotonic() + 180
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return found


def at_work(attempt):
    return Run.objects.filter(state="running", attempts=attempt, stage__isnull=False).first()


def test_a_killed_workers_job_is_picked_up_and_can_be_cancelled(start, write, small):
    with write() as change:
        set_inputs(change, small.top, [hard_gate(change)])
    first = start("worker")
    run = until(lambda: at_work(1))
    first.kill()
    first.wait()
    start("worker", "--abandoned-after", "1")
    assert until(lambda: at_work(2)).pk == run.pk
    # That this write gets through shows that the calculation holds no lock.
    with write() as change:
        jobs.cancel(change, run)
        set_inputs(change, small.top, [small.a])
    until(lambda: standing(small.hazard).verdict == "not_met")
    assert standing(small.hazard).value == pytest.approx(2e-6)


def test_the_servers_worker_calculates_and_ends_when_the_server_is_killed(start, small):
    server = start("serve", "--port", "0", stderr=subprocess.PIPE)
    until(lambda: standing(small.hazard).verdict == "not_met")
    server.kill()
    # The worker shares the server's standard error, so this returns only when both have ended.
    assert b"Traceback" not in server.communicate(timeout=60)[1]


def test_a_worker_that_ends_is_replaced(monkeypatch):
    from hazardlog.site.management import supervisor

    workers = []

    def start():
        script = "import sys; sys.stdin.read()" if workers else "raise SystemExit(1)"
        workers.append(subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE))
        return workers[-1]

    monkeypatch.setattr(supervisor, "_start", start)
    with supervisor.supervised_worker():
        until(lambda: len(workers) == 2)
        assert workers[1].poll() is None
    assert workers[1].poll() is not None
