"""10,000 part lines against 1,000: predicting a file, and storing, recomputing and opening an assembly.

python benchmarks/parts.py
"""

import contextlib
import io
import itertools
import os
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from harness import Timing, new_project, report, start_site, timed

SIZES, LIMIT = (1_000, 10_000), 12
COLUMNS = ("reference", "quantity", "part_type", "family", "quality", "style", "power", "rated_power", "capacitance")


def lines(count: int) -> Iterator[dict[str, Any]]:
    """A third by parts count. The others by part stress, no two alike, so that no remembered prediction helps."""
    for n in range(count):
        yield {"reference": f"X{n}", "quantity": 1 + n % 4, "quality": "commercial"} | [
            {"part_type": "mos_up_32"},
            {"family": "resistor", "style": "RM", "power": 0.01 + n * 1e-6, "rated_power": 0.125},
            {"family": "capacitor", "style": "CDR", "capacitance": 0.1 + n * 1e-4},
        ][n % 3]


def predicting(count: int) -> Callable[[], None]:
    from fta.parts.mil217.command import main

    file = Path(os.environ["HAZARDLOG_DATA"]) / f"{count}.csv"
    rows = [COLUMNS, *([str(line.get(name, "")) for name in COLUMNS] for line in lines(count))]
    file.write_text("\n".join(map(",".join, rows)), encoding="utf-8")

    def run() -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            assert main([str(file), "--ambient", "40", "--json"]) == 0

    return run


class Stored:
    def __init__(self, count: int) -> None:
        from fta.parts.models import Assembly, Part
        from hazardlog.core.changes import changing

        project, user, self.client = new_project(f"{count} parts")
        self.changing = partial(changing, project, user)
        self.ambients = itertools.count(41)
        wall, cpu = time.perf_counter(), time.process_time()
        with self.changing() as change:
            self.board = change.create(Assembly, name="Board", environment="GF", ambient=40)
            for line in lines(count):
                own = {name: line.pop(name) for name in ("quantity", "part_type", "family") if name in line}
                self.part = change.create(Part, assembly=self.board, name=line.pop("reference"), inputs=line, **own)
        self.storing = Timing(time.perf_counter() - wall, time.process_time() - cpu)

    def recompute(self) -> None:
        with self.changing() as change:
            change.update(self.board, ambient=next(self.ambients))

    def edit_one(self) -> None:
        with self.changing() as change:
            change.update(self.part, quantity=self.part.quantity + 1)

    def open(self) -> None:
        assert "Largest contributions" in self.client.get(self.board.get_absolute_url()).text


def main() -> int:
    start_site()
    held = [report("predict --json", *timed(*map(predicting, SIZES)), limit=LIMIT)]
    small, large = map(Stored, SIZES)
    held.append(report("store in one change", small.storing, large.storing, LIMIT))
    for name, step in (("change the temperature", "recompute"), ("edit one part", "edit_one"), ("open", "open")):
        held.append(report(name, *timed(getattr(small, step), getattr(large, step)), limit=LIMIT))
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
