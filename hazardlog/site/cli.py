"""The `hazardlog` command. The calculators start without Django; everything else is a management command."""

from __future__ import annotations

import os
import sys
import tempfile
from collections.abc import Sequence
from importlib import import_module

import hazardlog

CALCULATORS = {
    "fta": "fta.engine.command",
    "predict": "fta.parts.mil217.command",
    "calculate": "fta.studies.command",
}
USAGE = """\
usage: hazardlog COMMAND [options]

  serve       serve the site; with --demo, load the examples first
  demo        load the example projects and print their accounts
  export      write a project's hazard log to a file
  import      read a spreadsheet or an Open PHA study into a project
  check       run the assessor's checks on a project
  backup      write everything to one file
  restore     read such a file back
  archive     write one project to a file, or load such a file
  verify      check the audit trail and the records against it, here or in an archive
  password    unlock an account and print a link that sets its password
  worker      calculate large fault trees; `serve` starts one by itself
  fta         solve an Open-PSA fault tree
  predict     predict a parts list's failure rate by MIL-HDBK-217F
  calculate   rerun redundancy and diagnostics studies

`hazardlog COMMAND --help` explains one. Data is kept in HAZARDLOG_DATA, by default your user data folder."""


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    name = arguments[0] if arguments else "--help"
    if name in ("-h", "--help"):
        print(USAGE)
    elif name == "--version":
        print(hazardlog.__version__)
    elif name in CALCULATORS:
        return int(import_module(CALCULATORS[name]).main(arguments[1:]))
    elif name == "verify" and any(not word.startswith("-") for word in arguments[1:]):
        return _manage_apart(arguments)
    else:
        return _manage(arguments)
    return 0


def _manage_apart(arguments: list[str]) -> int:
    """Checking a file must not open this machine's own installation, nor start one."""
    with tempfile.TemporaryDirectory(prefix="hazardlog-", ignore_cleanup_errors=True) as folder:
        os.environ["HAZARDLOG_DATA"] = folder
        for name in ("DATABASE_URL", "DATABASE_URL_FILE"):
            os.environ.pop(name, None)
        return _manage(arguments)


def _manage(arguments: list[str]) -> int:
    import django
    from django.core import management
    from django.core.exceptions import ImproperlyConfigured

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "hazardlog.site.settings")
    try:
        django.setup()
    except ImproperlyConfigured as error:
        print(f"hazardlog: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"hazardlog: the data folder cannot be used ({error}). Set HAZARDLOG_DATA to another.", file=sys.stderr)
        return 2
    if arguments[0] not in (*management.get_commands(), "help"):
        print(f"hazardlog: there is no command {arguments[0]!r}.\n\n{USAGE}", file=sys.stderr)
        return 2
    management.execute_from_command_line(["hazardlog", *arguments])
    return 0
