"""Run large diagram operations in a child process, which can be stopped at any moment.

One OxiDD operation cannot be interrupted, and can take exponential time once it outgrows its cache. Only a process
can be made to keep a deadline, and its memory goes back to the system when it ends.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Any, TypeVar

from hazardlog.core.messages import Message

if TYPE_CHECKING:
    from subprocess import Popen

    from fta.engine.budget import Meter

Tick = Callable[[float], None]
"""Reports the fraction done. It is the last argument of every function that a `Child` runs."""
_Result = TypeVar("_Result")
_START = "import sys; sys.path[:] = sys.argv[1:]; from fta.engine.isolation import serve; serve()"


def _send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _receive(pipe: IO[bytes], deliver: Callable[[Any], None]) -> None:
    """The pipe joins two of our own processes; nothing that is stored or uploaded is ever unpickled."""
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), pipe:
        while True:
            deliver(pickle.load(pipe))


class Child:
    """Starts on the first call, and ends with its `with` block."""

    def __init__(self) -> None:
        self._process: Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()

    def __enter__(self) -> Child:
        return self

    def __exit__(self, *_: object) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            process.wait()
            with contextlib.suppress(OSError):
                process.stdin and process.stdin.close()

    def _started(self) -> Any:
        import subprocess

        if not self._process:
            command = [sys.executable, "-c", _START, *map(str, sys.path)]
            self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            self._replies = queue.SimpleQueue()
            replies = self._replies

            def listen(pipe: IO[bytes]) -> None:
                _receive(pipe, replies.put)
                replies.put(("ended", None))

            threading.Thread(target=listen, args=[self._process.stdout], daemon=True).start()
        return self._process.stdin

    def call(self, meter: Meter, stage: Message, function: Callable[..., _Result], *arguments: object) -> _Result:
        from fta.engine.budget import TooLarge

        done = 0.0
        try:
            meter.tick(stage, done)
            with contextlib.suppress(BrokenPipeError):
                _send(self._started(), (function, arguments))
            while True:
                with contextlib.suppress(queue.Empty):
                    kind, content = self._replies.get(timeout=0.05)
                    if kind == "result":
                        return content
                    if kind == "ended":
                        raise TooLarge(Message("{stage} stopped early, perhaps for lack of memory.", stage=stage))
                    done = content
                meter.tick(stage, done)
        except BaseException:
            self.__exit__()
            raise


def serve() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent answers Ctrl-C, and ends this process.
    jobs: queue.SimpleQueue[tuple[Callable[..., object], tuple[object, ...]]] = queue.SimpleQueue()
    last = 0.0

    def listen() -> None:
        # The pipe closes when the parent ends, even if it is killed.
        try:
            _receive(sys.stdin.buffer, jobs.put)
        finally:
            os._exit(0)

    def tick(done: float) -> None:
        nonlocal last
        if time.monotonic() > last + 0.1:
            last = time.monotonic()
            _send(sys.stdout.buffer, ("progress", done))

    # The first job is read here: on Windows, loading numpy blocks while another thread waits on standard input.
    jobs.put(pickle.load(sys.stdin.buffer))
    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            function, arguments = jobs.get()
            _send(sys.stdout.buffer, ("result", function(*arguments, tick)))
    except Exception:
        sys.excepthook(*sys.exc_info())
    finally:
        os._exit(1)
