#!/usr/bin/env python
"""From a fresh clone to a running site.

    python run.py [serve options]     serve the examples
    python run.py test [pytest args]  run the tests

Both first make `.venv` and install the pinned requirements into it, unless that is already done.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def run(*command: object) -> int:
    process = subprocess.Popen([str(part) for part in command], cwd=ROOT)
    while True:
        try:
            return process.wait()
        except KeyboardInterrupt:
            continue  # The child had the same Ctrl+C, and is stopping.


def install(*files: str) -> None:
    pins = hashlib.sha256(b"".join((ROOT / name).read_bytes() for name in files)).hexdigest()
    done = VENV / f"installed-{pins[:16]}"
    if done.exists() and PYTHON.exists():
        return
    print("Installing the requirements into .venv. This takes a minute, once.", flush=True)
    # A failed first attempt can leave an environment that has Python but no pip.
    if not PYTHON.with_name("pip" + PYTHON.suffix).exists() and run(sys.executable, "-m", "venv", VENV):
        sys.exit("Could not make .venv. On Debian or Ubuntu, install the package python3-venv.")
    if run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *(f"-r{name}" for name in files)):
        sys.exit("The requirements could not be installed: see pip's message above.")
    for earlier in VENV.glob("installed-*"):
        earlier.unlink()
    done.touch()


def hand_over(*arguments: object) -> int:
    """Become the command where the system allows it, so that stopping this process stops the server."""
    if os.name == "posix":
        os.chdir(ROOT)
        os.execv(PYTHON, [str(part) for part in (PYTHON, *arguments)])
    return run(PYTHON, *arguments)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this file is what an older Python gets to see)
        sys.exit("Hazardlog needs Python 3.11 or later.")
    if sys.argv[1:2] == ["test"]:
        install("requirements.txt", "requirements-dev.txt")
        return hand_over("-m", "pytest", *sys.argv[2:])
    install("requirements.txt")
    return hand_over("manage.py", "serve", "--demo", *sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
