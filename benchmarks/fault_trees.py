"""Time `hazardlog fta` beside SCRAM on a folder of Open-PSA trees, such as the Aralia set.

    python benchmarks/fault_trees.py FOLDER [--repeat 3] [--cut-sets]

Both work out the exact top probability, each in a fresh process. CPU time and peak memory include child processes.
Trees that SCRAM does not solve in time are run too, but left out of the ratios. Needs Linux or macOS, and `scram`.
"""

from __future__ import annotations

import argparse
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Run:
    wall: float
    cpu: float
    megabytes: float
    output: str | None


def run(command: list[str], timeout: float, environment: dict[str, str] | None = None) -> Run:
    with tempfile.TemporaryFile("w+", encoding="utf-8") as output:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, cwd=ROOT, env=environment)
        timer = threading.Timer(timeout, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - started
        process.returncode = status
        timer.cancel()
        output.seek(0)
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(wall, usage.ru_utime + usage.ru_stime, megabytes, None if status else output.read())


def fastest(repeat: int, command: list[str], timeout: float, environment: dict[str, str] | None = None) -> Run:
    runs = [run(command, timeout, environment)]
    while len(runs) < repeat and runs[0].output and runs[0].wall < 20:
        runs.append(run(command, timeout, environment))
    return min(runs, key=lambda found: found.wall)


def reevaluation(path: Path) -> float:
    """The time to load a stored diagram and evaluate it with other data, over the time to compile and evaluate."""
    sys.path.insert(0, str(ROOT))
    from fta.engine import Analysis, Diagram, Fixed, read_open_psa

    model = read_open_psa([path]).model
    changed = model.with_failures(dict.fromkeys(model.events, Fixed(0.002)))
    started = time.perf_counter()
    analysis = Analysis(model)
    analysis.result()
    first = time.perf_counter() - started
    stored = analysis.diagram.to_bytes()
    started = time.perf_counter()
    Analysis(changed, diagram=Diagram.from_bytes(stored)).result()
    return (time.perf_counter() - started) / first


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--repeat", type=int, default=1, help="keep the fastest of this many runs")
    parser.add_argument("--scram-timeout", type=float, default=120)
    parser.add_argument(
        "--cut-sets", action="store_true", help="also time the count of minimal cut sets of coherent trees"
    )
    parser.add_argument("--skip", nargs="*", default=[], metavar="TREE")
    options = parser.parse_args()
    paths = [path.resolve() for path in sorted(options.folder.glob("*.xml")) if path.stem not in options.skip]
    if not paths or not shutil.which("scram"):
        parser.error("it needs a folder of .xml trees, and scram on the path")
    solved: list[tuple[Path, Run, Run, float]] = []
    wrong = []
    with tempfile.TemporaryDirectory() as cache:
        # An installed package comes with its bytecode, so compiling the source is not part of the time.
        environment = {**os.environ, "PYTHONPYCACHEPREFIX": cache, "PYTHONDONTWRITEBYTECODE": ""}
        ours = [sys.executable, "-m", "fta.engine", "--json"]
        run([*ours, str(min(paths, key=lambda path: path.stat().st_size))], 300, environment)
        print(f"{'tree':10} {'SCRAM':>7} {'cpu':>7} {'ours':>7} {'cpu':>7} {'seconds':>8} {'MB':>5}  probability")
        for path in paths:
            peer_command = ["scram", "--bdd", "--probability", "1", "--limit-order", "1", str(path)]
            peer = fastest(options.repeat, peer_command, options.scram_timeout)
            own = fastest(options.repeat, [*ours, str(path)], 300, environment)
            if not own.output:
                wrong.append(path.stem)
                continue
            report = json.loads(own.output)
            result = report["results"][0]
            shown = " to ".join(f"{end:.6g}" for end in result["bounds"].get("probability", [result["probability"]]))
            if expected := re.search(r'<sum-of-products[^>]* probability="([^"]+)"', peer.output or ""):
                solved.append((path, peer, own, report["seconds"]))
                if not result["exact"] or abs(result["probability"] / float(expected[1]) - 1) > 1e-5:
                    wrong.append(path.stem)
            else:
                shown += " (SCRAM did not finish)"
            if options.cut_sets and expected and not re.search(rb"<(not|xor|nand|nor)\b", path.read_bytes()):
                counted = run([*ours, str(path), "--cut-sets", "10"], 300, environment)
                count = counted.output and json.loads(counted.output)["results"][0]["cut_set_count"]
                shown += f"  {count} cut sets in {counted.wall:.1f} s"
            times = f"{peer.wall:7.2f} {peer.cpu:7.2f} {own.wall:7.2f} {own.cpu:7.2f} {report['seconds']:8.3f}"
            print(f"{path.stem:10} {times} {own.megabytes:5.0f}  {shown}", flush=True)
    if solved:
        print(f"\nOver the {len(solved)} trees that SCRAM solved:")
        for clock in ("wall", "cpu"):
            theirs, mine = (sum(getattr(row[side], clock) for row in solved) for side in (1, 2))
            print(f"  total {clock} time: {mine:.1f} s / {theirs:.1f} s = {mine / theirs:.2f} (goal: at most 0.5)")
        mean = statistics.geometric_mean(seconds / peer.wall for _, peer, _, seconds in solved)
        print(f"  geometric mean of `seconds` over SCRAM's time: {mean:.2f} (goal: at most 1.0)")
        print(f"  largest process: {max(own.megabytes for _, _, own, _ in solved):.0f} MB (goal: under 4 GB)")
        slowest = max(solved, key=lambda row: row[3])[0]
        print(
            f"  {slowest.stem} from its stored diagram, with other data: {reevaluation(slowest):.2f} of the first time"
        )
    if wrong:
        print(f"No result, or not SCRAM's: {', '.join(wrong)}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
