"""What `hazardlog fta` prints: a result as JSON data, and that data as text."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Iterator, Sequence
from typing import Any

from fta.engine.analysis import Analysis, check_positive
from fta.engine.budget import TooLarge
from fta.engine.results import IMPORTANCE_DEFINITIONS, MEASURES, strict
from hazardlog.core.messages import Message
from hazardlog.core.units import format_scientific

_TITLES = {
    "probability": ("Probability at the end", ""),
    "mean_probability": ("Mean probability (PFDavg)", ""),
    "pfh": ("PFH", " /h"),
    "mean_rate": ("Mean rate", " /h"),
    "peak_rate": ("Peak rate", " /h"),
}


def _finite(data: Any) -> Any:
    """JSON has no infinity, so it becomes null; a warning or a flag beside it says so."""
    if isinstance(data, dict):
        return {key: _finite(part) for key, part in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(part) for part in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def _structure(analysis: Analysis, options: Namespace, data: dict[str, Any]) -> None:
    if options.cut_sets is not None:
        data.update(cut_set_count=None, cut_sets_by_order={}, cut_sets=[], single_points=analysis.single_points())
        try:
            found = analysis.cut_sets(options.cut_sets)
            data.update(cut_set_count=found.count, cut_sets_by_order=found.by_order)
            data["cut_sets"] = [vars(cut_set) for cut_set in found.listed]
            data["warnings"] += found.warnings
        except TooLarge as error:
            data["warnings"].append(error.message)
    if options.importance:
        data.update(importance={}, importance_definitions=IMPORTANCE_DEFINITIONS)
        try:
            for name, measures in analysis.importance().items():
                data["importance"][name] = {**vars(measures), "rrw_infinite": measures.rrw == math.inf}
        except TooLarge as error:
            data["warnings"].append(error.message)


def _target(analysis: Analysis, measure: str, target: float, data: dict[str, Any]) -> None:
    check_positive(target, Message("target"), "target")
    result = analysis.result()
    cause = result.cause(measure)
    if not cause and result.bounds and result.bounds[measure][0] < target <= result.bounds[measure][1]:
        cause = Message("The target lies between the bounds.")
    verdict = "cannot be judged" if cause else "met" if data[measure] < strict(target) else "not met"
    needs = analysis.what_would_it_take(target, measure) if verdict == "not met" else ()
    data["target"] = {"measure": measure, "value": target, "verdict": verdict, "cause": cause}
    data["needs"] = [vars(need) for need in needs]
    if verdict == "met" and measure == "mean_rate" and data["peak_rate"] >= target:
        data["warnings"].append(Message("The mean rate meets the target, but the peak rate does not."))


def describe(analysis: Analysis, options: Namespace, warnings: Sequence[Message]) -> dict[str, Any]:
    result = analysis.result()
    data = {"top": result.gate, **vars(result), "warnings": [*warnings, *result.warnings]}
    del data["gate"]
    if result.demand_cause:
        data["warnings"].append(result.demand_cause)
    # A tree of fixed probabilities is not meant to have a rate, so there its absence is no surprise.
    if result.rate_cause and not analysis.judge.all_fixed:
        data["warnings"].append(result.rate_cause)
    if options.every_gate:
        data["gates"] = {gate: {m: getattr(found, m) for m in MEASURES} for gate, found in analysis.results().items()}
    _structure(analysis, options, data)
    if options.curve is not None:
        data["curve"] = vars(analysis.curve(points=options.curve))
    if options.target is not None:
        _target(analysis, options.measure or "mean_rate", options.target, data)
    if options.uncertainty is not None:
        measure = options.measure or ("probability" if result.rate_cause and options.target is None else "mean_rate")
        found = analysis.uncertainty(options.uncertainty, options.seed, options.target, measure)
        data["uncertainty"] = {key: part for key, part in vars(found).items() if key != "warnings"}
        data["warnings"] += found.warnings
    data["warnings"] = list(dict.fromkeys(data["warnings"]))
    return _finite(data)


def _number(value: float | None) -> str:
    return "-" if value is None else format_scientific(value, 6)


def _table(title: str, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield f"\n{title}"
    for row in rows:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def _details(data: dict[str, Any]) -> Iterator[str]:
    if "gates" in data:
        rows = [[gate, *map(_number, values.values())] for gate, values in data["gates"].items()]
        yield from _table("Gates", [["gate", *MEASURES], *rows])
    if data.get("cut_set_count") is not None:
        orders = ", ".join(f"{count} of order {order}" for order, count in data["cut_sets_by_order"].items())
        rows = [
            [
                _number(s["probability"]),
                _number(s["rate"]),
                "-" if s["share"] is None else f"{s['share']:.1%}",
                ", ".join(s["events"]) or "(nothing)",
            ]
            for s in data["cut_sets"]
        ]
        header = [["probability", "rate /h", "share", "events"]] if rows else []
        yield from _table(f"Minimal cut sets: {data['cut_set_count']}" + (orders and f" ({orders})"), header + rows)
    if "single_points" in data:
        yield f"\nSingle points of failure: {', '.join(data['single_points']) or 'none'}"
    if data.get("importance"):
        rows = [
            [
                name,
                *(
                    "infinite" if key == "rrw" and m["rrw_infinite"] else _number(m[key])
                    for key in IMPORTANCE_DEFINITIONS
                ),
            ]
            for name, m in data["importance"].items()
        ]
        yield from _table("Importance", [["event", *IMPORTANCE_DEFINITIONS], *rows])
        yield from (f"  {definition}" for definition in IMPORTANCE_DEFINITIONS.values())
    if "curve" in data:
        series = {name: values for name, values in data["curve"].items() if values}
        yield from _table(
            "Over time", [list(series), *(list(map(_number, row)) for row in zip(*series.values(), strict=True))]
        )
    if target := data.get("target"):
        verdict = f"{target['verdict']}. {target['cause'] or ''}".rstrip()
        yield f"\nTarget {_number(target['value'])} for {target['measure']}: {verdict}"
    if data.get("needs"):
        keys = ("factor", "rate", "probability", "coverage", "interval")
        rows = [[need["event"], *(_number(need[key]) for key in keys), need["note"] or ""] for need in data["needs"]]
        yield from _table("What would it take (any one figure is enough)", [["event", *keys, ""], *rows])
    if run := data.get("uncertainty"):
        rows = [["mean", _number(run["mean"])], *([f"{p} %", _number(v)] for p, v in run["percentiles"].items())]
        rows += [] if run["chance"] is None else [["chance of meeting the target", f"{run['chance']:.1%}"]]
        yield from _table(f"Uncertainty of {run['measure']} ({run['samples']} samples, seed {run['seed']})", rows)


def as_text(data: dict[str, Any]) -> str:
    rows = []
    for measure, (title, unit) in _TITLES.items():
        shown = " to ".join(map(_number, data["bounds"].get(measure, [data[measure]])))
        rows.append([title, "none" if shown == "-" else shown + unit])
    lines = [*_table(f"{data['top']} over {data['mission_time']:g} h. {data['method']}.", rows)]
    if data["rate_cause"] and data["rate_cause"] not in data["warnings"]:
        lines.append(f"  {data['rate_cause']}")
    lines += [*_details(data), *(f"Warning: {warning}" for warning in data["warnings"])]
    return "\n".join(lines).lstrip()
