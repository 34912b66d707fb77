"""Keep a worker running for as long as the server runs, and no longer.

The worker reads a pipe that only the server holds open. However the server ends, the operating system closes the
pipe, and the worker ends too. That needs no signals, so it is the same on Windows.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import hazardlog

logger = logging.getLogger(__name__)

_LONGEST_PAUSE = 30.0


def end_with_parent() -> None:
    """For the worker. Whatever it was doing is picked up by the next one."""
    pipe = os.dup(0)
    # On Windows a pending read of standard input itself would block the loading of extension modules.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        try:
            os.read(pipe, 1)
        finally:
            os._exit(0)

    threading.Thread(target=wait, daemon=True).start()


def _start() -> subprocess.Popen[bytes]:
    # -P and the path make it this very copy of Hazardlog, whatever the current folder holds.
    paths = [str(Path(hazardlog.__file__).parent.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "hazardlog", "worker", "--with-parent"],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
    )


def _supervise(stop: threading.Event) -> None:
    pause = 1.0
    while not stop.is_set():
        started = time.monotonic()
        try:
            with _start() as worker:
                while worker.poll() is None and not stop.wait(0.2):
                    pass
                if stop.is_set():
                    worker.kill()
                    return
            logger.warning("The worker ended with code %s. Starting another.", worker.returncode)
        except OSError:
            logger.exception("The worker could not be started.")
        pause = 1.0 if time.monotonic() - started > _LONGEST_PAUSE else min(2 * pause, _LONGEST_PAUSE)
        stop.wait(pause)


@contextmanager
def supervised_worker() -> Iterator[None]:
    stop = threading.Event()
    supervisor = threading.Thread(target=_supervise, args=[stop], daemon=True)
    supervisor.start()
    try:
        yield
    finally:
        stop.set()
        supervisor.join(10)
