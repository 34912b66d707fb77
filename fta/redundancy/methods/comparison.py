"""The `markov_comparison` study: the templates side by side, all built of the same module."""

from __future__ import annotations

import itertools
import math

import numpy as np

from fta.redundancy.methods import ctmc, templates
from fta.redundancy.methods.markov_model import read_model
from fta.redundancy.methods.markov_study import METHOD, MISSION, PLOT_STEPS, show_closed_form
from fta.redundancy.methods.templates import Design
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from fta.studies.result import FRACTION, MTTF, RELIABILITY, TIME, Heading, Report, Result, format_value, series
from hazardlog.core.messages import Message
from hazardlog.core.units import HOURS_PER_YEAR

MAX_DESIGNS = 12

_DESIGN = Heading("design", Message("Design"))
_IMPROVEMENT = Heading("improvement", Message("Reliability improvement ratio"))
_HEADINGS = [
    _DESIGN,
    Heading("modules", Message("Modules")),
    RELIABILITY,
    MTTF,
    _IMPROVEMENT,
    Heading("mttf_improvement", Message("MTTF improvement ratio")),
    Heading("cost_reliability", Message("Cost-reliability ratio")),
]


def _name(design: Design) -> Message:
    label = templates.TEMPLATES[design.template].label
    if design.template == "cold_spares":
        return Message(
            "{label}: {spares} for {working} working", label=label, spares=design.spares, working=design.working
        )
    if "coverage" in templates.TEMPLATES[design.template].keys:
        return Message("{label}, coverage {coverage}", label=label, coverage=format_value(design.coverage, FRACTION))
    return label


def calculate(study: Fields) -> Result:
    study.allow(*COMMON_KEYS, "lambda", "designs", "mission_time", "reliabilities", "plot_until")
    rate = study.need("lambda", reader.positive_rate)
    time = study.get("mission_time", reader.positive_hours, float(HOURS_PER_YEAR))
    until = study.get("plot_until", reader.positive_hours, max(time, 3 / rate))
    levels = study.each("reliabilities", reader.open_fraction, 20) if "reliabilities" in study else []
    report = Report(METHOD, exact=True)
    report.figure(MISSION, time)
    body, lines, designs = [], [], []
    missions: dict[str, list[float]] = {}
    for fields in study.children("designs", MAX_DESIGNS):
        design = templates.read_design(fields, rate, ("name", "modules"))
        name = fields.maybe("name", reader.text) or _name(design)
        if name in missions:
            raise fields.error("name", Message("The name “{name}” is used twice.", name=name))
        model = read_model(Fields(templates.expand(design)))
        rates, up = model.rates(), model.marked("up")
        modules = fields.get("modules", reader.integer(1, 10_000), design.modules)
        final, mttf = ctmc.probabilities(rates, model.start, time), ctmc.mean_time_to(rates, model.start, ~up)
        reliability = min(float(final[up].sum()), 1.0)
        show_closed_form(design, time, (reliability, mttf), report, name)
        improvement, cost = _ratios(design, modules, time, (reliability, float(final[~up].sum())), report, name)
        body.append((name, modules, reliability, mttf, improvement, mttf * design.working * rate, cost))
        curve = ctmc.history(rates, model.start, until, PLOT_STEPS)[:, up].sum(axis=1)
        lines.append(series(name, np.linspace(0, until, PLOT_STEPS + 1).tolist(), curve.tolist()))
        missions[name] = [ctmc.time_to_reliability(rates, model.start, ~up, level) for level in levels]
        designs.append(design)
    report.table("designs", Message("Designs at the mission time"), _HEADINGS, body)
    report.plot("reliability", Message("Reliability over time"), (TIME, RELIABILITY), lines)
    if levels:
        _mission_times(missions, levels, report)
    _improvement_by_spares(designs, time, report)
    cause = Message("A comparison has no single result. Make a Markov study of the chosen design.")
    return report.finish(rate=cause, probability=cause)


def _ratios(
    design: Design, modules: int, time: float, found: tuple[float, float], report: Report, name: str
) -> tuple[float | None, float | None]:
    """The improvement and cost-reliability ratios against R0, the same working modules with no redundancy."""
    reliability, unreliability = found
    exposure = design.working * design.rate * time
    plain, plain_failure = math.exp(-exposure), -math.expm1(-exposure)
    if plain < 1e-250:
        report.warn(Message("A module is all but certain to fail within the mission time, so there are no ratios."))
        return None, None
    source = Message("Park and Lee, 2006; m counts the modules, R0 is the reliability without redundancy")
    values = {"R": reliability, "R0": plain, "m": modules, "RIR": reliability / plain}
    report.step("RIR", "[R] / [R0]", values, source, part=name)
    # Subtract the two small numbers, not the two that are close to 1.
    gain = plain_failure - unreliability if plain > 0.5 else reliability - plain
    if gain <= 1e-10 * min(plain, plain_failure):
        if modules > design.working:
            report.warn(
                Message("At this mission time the design is no more reliable than one without redundancy."), name
            )
        return values["RIR"], None
    values["CRR"] = modules * plain / gain
    report.step("CRR", "[m] × [R0] / ([R] − [R0])", values, source, part=name)
    return values["RIR"], values["CRR"]


def _mission_times(missions: dict[str, list[float]], levels: list[float], report: Report) -> None:
    body = [(name, level, times[i]) for name, times in missions.items() for i, level in enumerate(levels)]
    report.table("mission_times", Message("Mission time to a given reliability"), [_DESIGN, RELIABILITY, MISSION], body)
    headings = [_DESIGN, Heading("over", Message("Compared with")), RELIABILITY, Heading("ratio", Message("Ratio"))]
    ratios = [
        (later, earlier, level, missions[later][i] / missions[earlier][i])
        for earlier, later in itertools.combinations(missions, 2)
        for i, level in enumerate(levels)
    ]
    report.table("mission_time_ratios", Message("Mission time improvement"), headings, ratios)


def _improvement_by_spares(designs: list[Design], time: float, report: Report) -> None:
    spared = [design for design in designs if design.template == "cold_spares"]
    if not spared:
        return
    counts = list(range(max(5, *(design.spares for design in spared)) + 1))
    lines = []
    for working in sorted({design.working for design in spared}):
        exposure = working * spared[0].rate * time
        if exposure < 500:
            sums = itertools.accumulate(exposure**count / math.factorial(count) for count in counts)
            lines.append(series(Message("Working modules: {count}", count=working), counts, list(sums)))
    axes = Heading("spares", Message("Cold spares")), _IMPROVEMENT
    report.plot("spares", Message("Improvement against the number of spares"), axes, lines)
