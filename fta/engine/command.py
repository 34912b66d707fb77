"""`hazardlog fta`: solve an Open-PSA model."""

from __future__ import annotations

import argparse
import atexit
import gc
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from fta.engine.budget import DEFAULT, Budget, TooLarge
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import parse_hours, parse_number, parse_rate

_MEASURES = ("probability", "mean_probability", "pfh", "mean_rate", "peak_rate")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hazardlog fta", description="Solve a fault tree in Open-PSA format.")
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="several files make one model")
    add("--top", metavar="NAME", help="the gate to solve (default: every top gate)")
    add("--mission-time", metavar="H", default="8760", help="hours, or such as '20 years' (default: 8760)")
    add("--cut-sets", type=int, metavar="N", help="count the minimal cut sets and list the N most probable")
    add("--importance", action="store_true", help="the importance of each event")
    add("--json", action="store_true", help="print one JSON value")
    add("--every-gate", action="store_true", help="also the measures of every gate under the top")
    add("--curve", type=int, metavar="POINTS", help="probability and rate over time")
    add("--uncertainty", type=int, metavar="SAMPLES", help="Monte Carlo over the events' distributions")
    add("--seed", type=int, default=0, help="for --uncertainty (default: 0)")
    add("--target", metavar="VALUE", help="say whether it is met, and what it would take if not")
    add("--measure", choices=_MEASURES, help="for --target and --uncertainty (default: mean_rate)")
    add("--max-nodes", type=int, default=DEFAULT.nodes, metavar="N", help="default: %(default)s")
    add("--max-seconds", type=float, default=DEFAULT.seconds, metavar="S", help="for each step (default: %(default)g)")
    add("--max-memory", type=int, default=DEFAULT.memory_mb, metavar="MB", help="default: %(default)s")
    add("--exact", action="store_true", help="refuse a tree that is too large, instead of giving bounds")
    add("--export", metavar="FILE", help="also write the model as one Open-PSA file")
    return parser


def _option(flag: str, parse: Callable[[str], float], text: str) -> float:
    try:
        return parse(text)
    except InputError as error:
        raise InputError(Message("{flag}: {problem}", flag=flag, problem=error.message)) from None


def _export(path: Path, content: bytes, sources: Sequence[str]) -> None:
    try:
        if path.exists() and any(path.samefile(source) for source in sources):
            raise InputError(Message("{file} is one of the input files. Export to another name.", file=str(path)))
        path.write_bytes(content)
    except OSError as error:
        raise InputError(Message("{file} cannot be written: {cause}.", file=str(path), cause=error.strerror)) from None


def _run(options: argparse.Namespace) -> dict[str, Any]:
    # Loaded before the clock starts: `seconds` is the time of reading and solving alone.
    from fta.engine import search_orders  # noqa: F401
    from fta.engine.analysis import Analysis
    from fta.engine.openpsa.reader import read_open_psa
    from fta.engine.report import describe

    mission_time = _option("--mission-time", parse_hours, options.mission_time)
    if options.target is not None:
        options.target = _option(
            "--target", parse_number if options.measure in _MEASURES[:2] else parse_rate, options.target
        )
    budget = Budget(options.max_nodes, options.max_seconds, options.max_memory, bounds=not options.exact)
    started = time.perf_counter()
    document = read_open_psa(options.files)
    model, results = document.model, []
    try:
        for top in [options.top] if options.top or not model.tops else model.tops:
            analysis = Analysis(model, top, mission_time, every_gate=options.every_gate, budget=budget)
            results.append(describe(analysis, options, document.warnings))
    except (InputError, TooLarge) as error:
        error.message = Message("{file}: {problem}", file=", ".join(options.files), problem=error.message)
        raise
    seconds = time.perf_counter() - started
    if options.export:
        from fta.engine.openpsa.writer import write_open_psa

        _export(Path(options.export), write_open_psa(model), options.files)
    return {"seconds": seconds, "results": results}


def _show(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), flush=True)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would otherwise fail again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(argv: Sequence[str]) -> int:
    """Returns 0 with results, 2 for bad input, and 3 for a tree that is too large for its budget."""
    try:
        options = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    # Nothing here gains from BLAS threads, and starting them slows numpy's import.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Reading and importing make many objects and no garbage, so collecting would only cost time.
    collecting = gc.isenabled()
    gc.disable()
    # Nor is it worth a last search for garbage when Python ends.
    atexit.register(gc.freeze)
    try:
        report = _run(options)
    except (InputError, TooLarge) as error:
        print(error.message, file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    finally:
        if collecting:
            # Moves all that was made to the oldest generation, or the next allocation would start a search of it.
            gc.freeze()
            gc.unfreeze()
            gc.enable()
    from fta.engine.report import as_text

    _show(json.dumps(report, allow_nan=False) if options.json else "\n\n".join(map(as_text, report["results"])))
    return 0
