"""Run Typst in a process of its own, which can be stopped, and whose memory goes back to the system."""

from __future__ import annotations

import json
import logging
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from typing import Any

from hazardlog.core.messages import InputError, Message
from reports.pdf.printing.font import DATA

MOST_SECONDS = 600
MOST_WAIT = 60
#: With no font of the system's or of Typst's own, every machine prints the same. PDF/A allows no missing glyph.
_PROGRAM = """
import sys, typst
folder, fonts = sys.argv[1:]
shipped = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[fonts])
compiler = typst.Compiler(folder + "/layout.typ", root=folder, font_paths=shipped, ignore_system_fonts=True)
compiler.compile(output=folder + "/document.pdf", pdf_standards="a-2b", pdf_tags=False)
"""
#: One at a time, so that the limit on a volume's size is a limit on the server's memory too.
_turn = threading.Lock()


class NotPrinted(InputError):
    """The fault is not in what was asked for, and a later try may succeed."""


def _run(folder: Path) -> None:
    command = [sys.executable, "-P", "-c", _PROGRAM, str(folder), str(DATA / "fonts")]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired:
        message = Message("The PDF was not ready after {seconds} seconds, and was given up.", seconds=MOST_SECONDS)
        raise NotPrinted(message) from None
    if done.returncode:
        logging.getLogger(__name__).error(
            "Typst ended with %s: %s", done.returncode, done.stderr.decode(errors="replace")
        )
        raise NotPrinted(Message("The PDF could not be made, perhaps for lack of memory. The server's log says more."))


def typeset(data: dict[str, Any]) -> bytes:
    if not _turn.acquire(timeout=MOST_WAIT):
        raise NotPrinted(Message("Another PDF is being made. Try again in a few minutes."))
    try:
        with tempfile.TemporaryDirectory(prefix="hazardlog-pdf-") as name:
            folder = Path(name)
            shutil.copyfile(DATA / "layout.typ", folder / "layout.typ")
            (folder / "document.json").write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")
            _run(folder)
            return (folder / "document.pdf").read_bytes()
    finally:
        _turn.release()
