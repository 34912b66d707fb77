"""Installations apart from the test database: in this process, or as a real server on loopback."""

import os
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from uuid import uuid4

import pytest
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.utils import load_backend
from django.test import override_settings

from hazardlog.assurance.baselines.databases import standing_in
from hazardlog.site import environment

ROOT = Path(__file__).resolve().parents[2]
OWN_KIND = "postgresql" if os.environ.get("DATABASE_URL", "").startswith("postgres") else "sqlite"
#: On SQLite, the run on PostgreSQL that follows covers both directions.
KINDS = sorted({"sqlite", OWN_KIND})


@contextmanager
def empty_database(kind):
    """Its `DATABASE_URL`."""
    if kind == "sqlite":
        yield ""
        return
    psycopg, server, name = pytest.importorskip("psycopg"), os.environ["DATABASE_URL"], f"test_{uuid4().hex}"
    with psycopg.connect(urlsplit(server)._replace(path="/postgres").geturl(), autocommit=True) as administration:
        administration.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            administration.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def installation(kind, folder):
    """Within it, this thread has an empty database and this data folder. It needs the `db` fixture."""
    folder.mkdir(exist_ok=True)
    with empty_database(kind) as url:
        options = connections.configure_settings({DEFAULT_DB_ALIAS: environment.database(url, folder)})
        database = load_backend(options[DEFAULT_DB_ALIAS]["ENGINE"]).DatabaseWrapper(options[DEFAULT_DB_ALIAS])
        with closing(database), standing_in(database), override_settings(DATA_FOLDER=folder):
            yield


def start(folder, *arguments, **variables):
    """The real command, with the real settings."""
    variables = os.environ | {"HAZARDLOG_DATA": str(folder), "DATABASE_URL": ""} | variables
    variables = {name: value for name, value in variables.items() if not name.startswith("DJANGO_")}
    command = [sys.executable, str(ROOT / "manage.py"), *arguments]
    return subprocess.Popen(command, env=variables, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8")


def run(folder, *arguments, **variables):
    with start(folder, *arguments, **variables) as process:
        output = process.communicate(timeout=600)[0]
    return process.returncode, output


def greeting(server):
    """The port of a server that was started, and all that it said."""
    said = ""
    for line in server.stdout:
        said += line
        if "Ctrl+C" in line:
            return int(re.search(r"http://127\.0\.0\.1:(\d+)/", said)[1]), said
    raise AssertionError(said)
