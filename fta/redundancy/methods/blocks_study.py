"""The `block_diagram` study: exact figures, the constant-rate shortcut, and which units are worth duplicating."""

from __future__ import annotations

import math

import numpy as np

from fta.redundancy.methods import blocks
from fta.redundancy.methods.blocks import Chances, Group, Unit
from fta.redundancy.methods.blocks_input import read_diagram
from fta.redundancy.methods.markov_study import MISSION, PLOT_STEPS
from fta.redundancy.methods.quadrature import doubling_panels, falls
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from fta.studies.result import (
    FRACTION,
    HOURS,
    MTTF,
    PER_HOUR,
    PROBABILITY,
    RELIABILITY,
    TIME,
    UNRELIABILITY,
    Heading,
    Report,
    Result,
    series,
)
from hazardlog.core.messages import Message
from hazardlog.core.units import HOURS_PER_YEAR

_SOURCE = Message("IEC 61078: independent units with constant rates, no repair")


def calculate(study: Fields) -> Result:
    study.allow(*COMMON_KEYS, "diagram", "mission_time", "plot_until", "failure_cost", "least_reliability")
    top = read_diagram(study.child("diagram"))
    time = study.get("mission_time", reader.positive_hours, float(HOURS_PER_YEAR))
    report = Report(Message("Exact block diagram of independent, unrepaired units."), exact=True)
    report.put("diagram", blocks.describe(top))
    report.put("fault_tree", blocks.fault_tree(top))
    chances, mttf = blocks.survival(top, np.array([time])), blocks.mean_life(top)
    reliability, rate = float(chances[0][0]), float(blocks.cumulative_hazard(chances)[0]) / time
    report.figure(MISSION, time)
    report.figure(RELIABILITY, reliability)
    report.figure(UNRELIABILITY, chances[1][0])
    report.figure(MTTF, mttf)
    report.figure(Heading("mean_rate", Message("Mean failure rate over the mission"), PER_HOUR), rate)
    _show_blocks(top, time, report)
    values = {"R": reliability, "T": time, "h": rate, "MTTF": mttf}
    report.step("h", "−ln([R]) / [T]", values, _SOURCE, PER_HOUR)
    report.step("MTTF", "∫ R(t) dt", values, _SOURCE, HOURS)
    _shortcut(top, time, study.get("plot_until", reader.positive_hours, time), report)
    _repair_time(list(blocks.places(top)), report)
    _duplication(study, top, time, report)
    times, weights = (array.ravel() for array in doubling_panels(time, sum(unit.rate for unit in blocks.places(top))))
    mean_probability = float(weights @ blocks.survival(top, times)[1]) / time
    basis = Message("Every failure of the whole diagram counts as dangerous. Nothing is repaired during the mission.")
    if not math.isfinite(rate):
        cause = Message("The system is all but certain to fail long before the mission ends. Shorten the mission time.")
        report.warn(cause)
        return report.finish(rate=cause, probability=mean_probability, basis=basis, mission_time=time)
    times = np.append(times, time)
    peak = max(rate, _peak_rate(top, times))
    falling = falls(blocks.cumulative_hazard(blocks.survival(top, times)) / times)
    return report.finish(
        rate=rate, probability=mean_probability, basis=basis, peak_rate=peak, mission_time=time, falling=falling
    )


def _peak_rate(top: Group, times: np.ndarray) -> float:
    """The largest slope of -ln R just before each time, to seven digits."""
    earlier = times * (1 - 1e-7)
    now, before = (blocks.cumulative_hazard(blocks.survival(top, each)) for each in (times, earlier))
    return float(f"{((now - before) / (times - earlier)).max():.6e}")


def _show_blocks(top: Group, time: float, report: Report) -> None:
    every = list(dict.fromkeys(blocks.walk(top)))
    found = {block.name: [float(c[0]) for c in blocks.survival(block, np.array([time]))] for block in every}
    for block in reversed(every):
        values = {"R": found[block.name][0], "T": time}
        if isinstance(block, Unit):
            report.step("R", "exp(−[λ] × [T])", {**values, "λ": block.rate}, _SOURCE, PROBABILITY, block.name)
            continue
        inner = {f"R{number}": found[child.name][0] for number, child in enumerate(block.blocks, 1)}
        symbols = [f"[{symbol}]" for symbol in inner]
        dependent = sum(len(blocks.places(child)) for child in block.blocks) > len(blocks.places(block))
        if dependent or block.type == "k_of_n":
            formula = f"P(≥ {block.k} | {', '.join(symbols)})"
        elif block.type == "series":
            formula = " × ".join(symbols)
        else:
            formula = "1 − " + " × ".join(f"(1 − {symbol})" for symbol in symbols)
        source = Message("Summed over the states of the units that these blocks share") if dependent else _SOURCE
        report.step("R", formula, values | inner, source, PROBABILITY, block.name)
    headings = [Heading("name", Message("Block")), Heading("rate", Message("Failure rate"), PER_HOUR)]
    body = [(b.name, b.rate if isinstance(b, Unit) else None, *found[b.name]) for b in every]
    report.table("blocks", Message("Blocks at the mission time"), [*headings, RELIABILITY, UNRELIABILITY], body)


def _shortcut(top: Group, time: float, until: float, report: Report) -> None:
    parts = blocks.shortcut_rates(top)
    rate = sum(part_rate for _, part_rate in parts)
    source = Message("Constant-rate shortcut, an approximation: each redundant group is given the rate 1 / MTTF")
    for block, part_rate in parts:
        if isinstance(block, Group):
            report.step("λ", "1 / [MTTF]", {"λ": part_rate, "MTTF": 1 / part_rate}, source, PER_HOUR, block.name)
    values = {f"λ{number}": part_rate for number, (_, part_rate) in enumerate(parts, 1)}
    report.step("λ′", " + ".join(f"[{symbol}]" for symbol in values), {**values, "λ′": rate}, source, PER_HOUR)
    figures = [
        ("shortcut_rate", Message("Failure rate"), PER_HOUR, rate),
        ("shortcut_reliability", RELIABILITY.label, PROBABILITY, math.exp(-rate * time)),
        ("shortcut_mttf", MTTF.label, HOURS, 1 / rate),
    ]
    for key, label, unit, value in figures:
        report.figure(
            Heading(key, Message("{figure} by the constant-rate shortcut (approximate)", figure=label), unit), value
        )
    times = np.linspace(0, until, PLOT_STEPS + 1)
    lines = [
        series(Message("Exact"), times.tolist(), blocks.survival(top, times)[0].tolist()),
        series(Message("Constant-rate shortcut (approximate)"), times.tolist(), np.exp(-rate * times).tolist()),
    ]
    report.plot("reliability", Message("Reliability over time"), (TIME, RELIABILITY), lines)


def _repair_time(units: list[Unit], report: Report) -> None:
    missing = [unit.name for unit in units if unit.mttr is None]
    if not missing:
        mean = sum(unit.rate * (unit.mttr or 0) for unit in units) / sum(unit.rate for unit in units)
        report.figure(Heading("mttr", Message("Mean time to repair, weighted by failure rate"), HOURS), mean)
    elif len(missing) < len(units):
        report.warn(
            Message("There is no mean time to repair, as these units have none: {names}.", names=reader.listed(missing))
        )


def _with_duplicates(top: Group, units: list[Unit], doubled: np.ndarray, time: float) -> Chances:
    """The chances for each column of `doubled`, whose rows say which units get a twin in active parallel."""
    chances = {}
    for unit, twin in zip(units, doubled, strict=True):
        works, fails = blocks.unit_chances(unit, np.array([time]))
        chances[unit] = np.where(twin, works * (1 + fails), works), np.where(twin, fails * fails, fails)
    return blocks.combine(top, chances)


def _duplication(study: Fields, top: Group, time: float, report: Report) -> None:
    failure_cost = study.maybe("failure_cost", reader.positive_number)
    least = study.maybe("least_reliability", reader.open_fraction)
    units = list(blocks.places(top))
    count = len(units)
    # The last column doubles nothing.
    working, failed = _with_duplicates(top, units, np.eye(count, count + 1, dtype=bool), time)
    gains = np.maximum(failed[-1] - failed[:-1] if failed[-1] < 0.5 else working[:-1] - working[-1], 0)
    priced = all(unit.cost for unit in units)
    order = sorted(range(count), key=lambda i: -gains[i] / ((units[i].cost or 1) if priced else 1))
    together, _ = _with_duplicates(top, [units[i] for i in order], ~np.tri(count, k=-1, dtype=bool), time)
    body = []
    for rank, i in enumerate(order):
        cost, saving = units[i].cost, None if failure_cost is None else float(gains[i]) * failure_cost
        worth = None if cost is None or saving is None else saving > cost
        share = gains[i] / failed[-1] if failed[-1] else None
        body.append((units[i].name, working[i], gains[i], share, together[rank], cost, saving, worth))
    headings = [
        Heading("name", Message("Unit")),
        Heading("reliability", Message("Reliability with this unit duplicated"), PROBABILITY),
        Heading("gain", Message("Gain"), PROBABILITY),
        Heading("share", Message("Share of failures avoided"), FRACTION),
        Heading("cumulative", Message("With those above duplicated too"), PROBABILITY),
        Heading("cost", Message("Cost of the unit")),
        Heading("saving", Message("Expected loss avoided")),
        Heading("worth", Message("Worth duplicating")),
    ]
    report.table("duplication", Message("Which units are worth duplicating"), headings, body)
    if least is not None:
        needed = next((n for n, reached in enumerate([working[-1], *together]) if reached >= least), None)
        label = Message("Units to duplicate, from the top of the table, to reach the least reliability")
        report.figure(Heading("duplicates_needed", label), needed)
        if needed is None:
            report.warn(Message("Duplicating every unit does not reach the least reliability."))
