"""What the benchmarks of the site share: a throwaway installation, and timing as ratios within one run."""

import atexit
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent


def start_site() -> None:
    """Call it before importing any model. The database is a new SQLite file, unless `DATABASE_URL` is set."""
    sys.path.insert(0, str(ROOT))
    os.environ["HAZARDLOG_DATA"] = tempfile.mkdtemp(prefix="hazardlog-benchmark-")
    os.environ["DJANGO_SETTINGS_MODULE"] = "hazardlog.site.settings"
    atexit.register(shutil.rmtree, os.environ["HAZARDLOG_DATA"], ignore_errors=True)
    import django

    django.setup()
    from hazardlog.site.management.base import prepare_database
    from hazardlog.site.warming import warm_up

    prepare_database()
    warm_up()


def new_project(name: str) -> tuple[Any, Any, Any]:
    """A project, its manager, and a client that is signed in as the manager."""
    from django.test import Client

    from hazardlog.core.models import User
    from hazardlog.core.services.projects import create_project

    user, _ = User.objects.get_or_create(username="manager")
    client = Client(headers={"host": "localhost"})
    client.force_login(user)
    return create_project(user, name), user, client


@dataclass(frozen=True)
class Timing:
    wall: float
    cpu: float


def timed(*steps: Callable[[], object], runs: int = 5) -> list[Timing]:
    """The median of each step. The steps take turns, so that other load on the machine falls on all alike."""
    samples: list[list[tuple[float, float]]] = [[] for _ in steps]
    for _ in range(runs):
        for step, taken in zip(steps, samples, strict=True):
            wall, cpu = time.perf_counter(), time.process_time()
            step()
            taken.append((time.perf_counter() - wall, time.process_time() - cpu))
    return [Timing(*map(statistics.median, zip(*taken, strict=True))) for taken in samples]


def report(name: str, small: Timing, large: Timing, limit: float) -> bool:
    """Print one line, and return whether the ratio of the wall times is within the limit."""
    ratio = large.wall / small.wall
    print(
        f"{name}: {large.wall:.3f} s against {small.wall:.3f} s, ratio {ratio:.2f} "
        f"(CPU {large.cpu / max(small.cpu, 1e-9):.2f}), limit {limit:g}: {'holds' if ratio <= limit else 'MISSED'}",
        flush=True,
    )
    return ratio <= limit
