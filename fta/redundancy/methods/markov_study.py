"""The `markov` study: reliability, availability, safety and the dangerous failure rate of one model."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from fta.redundancy.methods import ctmc, targets, templates
from fta.redundancy.methods.markov_model import CONDITIONS, MODEL_KEYS, Model, read_model
from fta.redundancy.methods.quadrature import falls
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from fta.studies.result import (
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
    settled,
)
from hazardlog.core.messages import Message
from hazardlog.core.sil import is_below
from hazardlog.core.units import HOURS_PER_YEAR

PLOT_STEPS = 100
METHOD = Message("Markov model with constant rates, solved by uniformisation and state elimination.")
MISSION = Heading("mission_time", Message("Mission time"), HOURS)

_KEYS = (*COMMON_KEYS, "mission_time", "reliabilities", "target")
_AVAILABILITY = Heading("availability", Message("Availability"), PROBABILITY)
_SAFETY = Heading("safety", Message("Safety (no dangerous failure so far)"), PROBABILITY)
_RATE = Heading("dangerous_rate", Message("Dangerous failure rate while in service"), PER_HOUR)


class Danger(NamedTuple):
    """Means over a mission, with Q the probability of a dangerous state and w the flow into those states per hour.

    A safe state that is never left would dilute w / (1 - Q) with systems that are out of service for good, so
    `in_service_rate` and `peak_rate` leave those out of the denominator too. A rate is NaN if too little survives.
    """

    mean_probability: float
    pfh: float
    mean_rate: float
    in_service_rate: float
    peak_rate: float
    falling: bool


def _intensities(model: Model, rates: np.ndarray, found: np.ndarray) -> list[np.ndarray]:
    """w, w / (1 - Q) and w / (1 - Q - S), per hour, for each row of state probabilities."""
    dangerous = model.marked("dangerous")
    retired = ~ctmc.reachable(rates.T, ~model.marked("safe"))
    flow = found[:, ~dangerous] @ rates[np.ix_(~dangerous, dangerous)].sum(axis=1)
    shares = [found[:, states].sum(axis=1) for states in (~dangerous, ~dangerous & ~retired)]
    return [flow, *(flow / np.where(share > 1e-250, share, math.nan) for share in shares)]


def _plot_rate(model: Model, rates: np.ndarray, time: float, report: Report) -> None:
    in_service = _intensities(model, rates, ctmc.history(rates, model.start, time, PLOT_STEPS))[-1]
    curve = [None if math.isnan(rate) else settled(rate) for rate in in_service[1:].tolist()]
    line = series(_RATE.label, np.linspace(0, time, PLOT_STEPS + 1)[1:].tolist(), curve)
    title = Message("Dangerous failure rate over time")
    report.plot("rate", title, (TIME, _RATE), [line], log_y=True, bands=targets.plot_bands("pfh"))


def danger(model: Model, rates: np.ndarray, mission_time: float) -> Danger:
    dangerous = model.marked("dangerous")
    found, weights = ctmc.samples(rates, model.start, mission_time)
    # The ends have no weight in a mean, but the peak is often at one of them.
    found, weights = np.vstack([found, ctmc.history(rates, model.start, mission_time, 1)]), np.append(weights, [0, 0])
    means = [found[:, dangerous].sum(axis=1), *_intensities(model, rates, found)]
    probability, pfh, mean_rate, in_service_rate = (float(weights @ values) for values in means)
    falling = any(falls(np.cumsum(weights * values) / np.cumsum(weights)) for values in (means[0], means[-1]))
    return Danger(probability, pfh, mean_rate, in_service_rate, float(means[-1].max()), falling)


def show_closed_form(
    design: templates.Design, time: float, found: tuple[float, float], report: Report, part: str
) -> None:
    """The template's formulas beside the reliability and MTTF that its chain gave."""
    template, source = templates.TEMPLATES[design.template], Message("Closed form of the template (Park and Lee, 2006)")
    values = {**design.symbols, "t": time, "R": found[0], "MTTF": found[1]}
    report.step("R", template.reliability, values, source, PROBABILITY, part)
    report.step("MTTF", template.mttf, values, source, HOURS, part)


def calculate(study: Fields) -> Result:
    design = None
    if "template" in study:
        design = templates.read_design(study, study.need("lambda", reader.positive_rate), (*_KEYS, "lambda"))
        model = read_model(Fields(templates.expand(design)))
    else:
        model = read_model(study.allow(*_KEYS, *MODEL_KEYS, "template"))
    time = study.get("mission_time", reader.positive_hours, float(HOURS_PER_YEAR))
    rates, report = model.rates(), Report(METHOD, exact=True)
    _describe(model, rates, report)
    report.figure(MISSION, time)
    reliability_and_mttf = _dependability(model, rates, time, report)
    if design:
        show_closed_form(design, time, reliability_and_mttf, report, "")
    if "reliabilities" in study:
        body = [
            (level, ctmc.time_to_reliability(rates, model.start, ~model.marked("up"), level))
            for level in study.each("reliabilities", reader.open_fraction, 20)
        ]
        report.table("mission_times", Message("Mission time to a given reliability"), [RELIABILITY, MISSION], body)
    if not ctmc.reachable(rates.T, model.marked("dangerous"))[model.start]:
        cause = Message("The model has no dangerous state that can be reached, so it gives no dangerous failure rate.")
        report.warn(cause)
        report.figure(_RATE, None)
        return report.finish(rate=cause, probability=cause)
    found = danger(model, rates, time)
    _show_danger(found, time, report)
    _plot_rate(model, rates, time, report)
    if "target" in study:
        _solve_for_target(study.child("target"), model, time, found, report)
    basis = Message("Entries into the model's dangerous states, per hour in service.")
    if math.isnan(found.in_service_rate):
        cause = Message("The system is all but certain to fail long before the mission ends. Shorten the mission time.")
        report.warn(cause)
        return report.finish(
            rate=cause, probability=found.mean_probability, basis=basis, mission_time=time, falling=found.falling
        )
    return report.finish(
        rate=found.in_service_rate,
        probability=found.mean_probability,
        basis=basis,
        peak_rate=found.peak_rate,
        mission_time=time,
        falling=found.falling,
    )


def _describe(model: Model, rates: np.ndarray, report: Report) -> None:
    values, names = model.values(), model.states
    arrows = []
    for source, goal, expression, _ in model.transitions:
        rate = expression.evaluate(values)
        arrows.append({"from": names[source], "to": names[goal], "expression": expression.text, "rate": rate})
        symbol = Message("{first} → {second}", first=names[source], second=names[goal])
        report.step(symbol, expression.marked(), {**values, symbol: rate}, Message("The model's transitions"), PER_HOUR)
    states = [{"name": name, "condition": condition} for name, condition in zip(names, model.conditions, strict=True)]
    report.put("model", {"initial": names[model.start], "states": states, "transitions": arrows})
    if values:
        headings = [Heading("name", Message("Parameter")), Heading("expression", Message("Given as"))]
        # By name, so that inputs with the same hash give the same result whatever the order of their keys.
        body = [(name, model.parameters[name].text, value) for name, value in sorted(values.items())]
        report.table("parameters", Message("Parameters"), [*headings, Heading("value", Message("Value"))], body)
    for index in np.flatnonzero(~ctmc.reachable(rates, np.arange(len(names)) == model.start)):
        report.warn(Message("The state “{name}” cannot be reached from the initial state.", name=names[index]))
    used = {name for e in (*model.parameters.values(), *(t.rate for t in model.transitions)) for name in e.names}
    for name in sorted(values.keys() - used):
        report.warn(Message("The parameter “{name}” is not used.", name=name))


def _dependability(model: Model, rates: np.ndarray, time: float, report: Report) -> tuple[float, float]:
    up, dangerous = model.marked("up"), model.marked("dangerous")
    whole, until_failed, until_dangerous = (
        ctmc.history(chain, model.start, time, PLOT_STEPS)
        for chain in (rates, ctmc.absorbing(rates, ~up), ctmc.absorbing(rates, dangerous))
    )
    curves = {RELIABILITY: until_failed[:, up], _AVAILABILITY: whole[:, up], _SAFETY: until_dangerous[:, ~dangerous]}
    complements = {
        UNRELIABILITY: until_failed[:, ~up],
        Heading("unavailability", Message("Unavailability"), PROBABILITY): whole[:, ~up],
        Heading("unsafety", Message("Probability of a dangerous failure"), PROBABILITY): until_dangerous[:, dangerous],
    }
    times = np.linspace(0, time, PLOT_STEPS + 1).tolist()
    axes = TIME, Heading("probability", Message("Probability"), PROBABILITY)
    plots = [
        ("survival", Message("Reliability, availability and safety"), curves, 0),
        ("failure", Message("Probabilities of failure"), complements, 1),
    ]
    for key, title, group, first in plots:
        lines = []
        for heading, shares in group.items():
            curve = np.minimum(shares.sum(axis=1), 1).tolist()
            report.figure(heading, curve[-1])
            lines.append(series(heading.label, times[first:], curve[first:]))
        report.plot(key, title, axes, lines, log_y=bool(first))
    mttf = ctmc.mean_time_to(rates, model.start, ~up)
    report.figure(MTTF, mttf)
    if not math.isfinite(mttf):
        report.warn(Message("The model can stay in working states for ever, so it has no mean time to failure."))
    to_danger = Heading("mttf_dangerous", Message("Mean time to dangerous failure"), HOURS)
    report.figure(to_danger, ctmc.mean_time_to(rates, model.start, dangerous))
    final = ctmc.long_run(rates, model.start)
    long_run = Heading("long_run_availability", Message("Availability in the long run"), PROBABILITY)
    report.figure(long_run, None if final is None else min(final[up].sum(), 1.0))
    headings = [Heading("name", Message("State")), Heading("condition", Message("The system is"))]
    headings += [axes[1], Heading("long_run", Message("In the long run"), PROBABILITY)]
    body = [
        (name, CONDITIONS[model.conditions[i]], whole[-1, i], None if final is None else final[i])
        for i, name in enumerate(model.states)
    ]
    report.table("states", Message("States at the end of the mission"), headings, body)
    return float(until_failed[-1, up].sum()), mttf


def _show_danger(found: Danger, time: float, report: Report) -> None:
    rate = found.in_service_rate
    if rate > 1.01 * found.mean_rate:
        message = Message(
            "Much of the mission is spent in safe states that are never left. The rate in service leaves that time "
            "out; the other figures count it as safe. If such systems are restored, add the repair."
        )
        report.warn(message)
    report.figure(_RATE, settled(rate))
    band = None if math.isnan(rate) else int(targets.band(rate, "pfh"))
    report.figure(Heading("rate_band", Message("SIL band of that rate (0 is none)")), band)
    report.figure(Heading("peak_rate", Message("Peak of that rate"), PER_HOUR), settled(found.peak_rate))
    report.figure(Heading("mean_rate", Message("Mean of w / (1 − Q)"), PER_HOUR), settled(found.mean_rate))
    report.figure(Heading("pfh", Message("Mean of w (PFH)"), PER_HOUR), found.pfh)
    report.figure(Heading("mean_probability", Message("Mean of Q (PFD)"), PROBABILITY), found.mean_probability)
    source = Message("w: flow into dangerous states; Q: their probability; S: that of safe states that are never left")
    report.step("h", "∫ w / (1 − Q − S) dt / [T]", {"T": time, "h": rate}, source, PER_HOUR)


def _solve_for_target(fields: Fields, model: Model, time: float, found: Danger, report: Report) -> None:
    by_sil = fields.allow("sil", "rate", "parameter", "from", "to").one_of("sil", "rate") == "sil"
    limit = targets.sil_limit(fields, "pfh") if by_sil else fields.need("rate", reader.positive_rate)
    met = None if math.isnan(found.in_service_rate) else is_below(found.in_service_rate, limit)
    report.figure(Heading("target", Message("Target"), PER_HOUR), limit)
    report.figure(targets.TARGET_MET, met)
    if met and not is_below(found.peak_rate, limit):
        report.warn(Message("The mean rate is below the target, but the peak rate is not."))
    if not any(key in fields for key in ("parameter", "from", "to")):
        return
    name = fields.need("parameter", reader.choice(model.parameters))
    ends = fields.get("from", reader.number, 0.0), fields.get("to", reader.number, 1.0)

    def meets(value: float) -> bool:
        return is_below(danger(model, model.rates({name: value}), time).in_service_rate, limit)

    heading = Heading("needed_value", Message("Value of {name} that just meets the target", name=name))
    first, last = map(meets, ends)
    if first != last:
        good, bad = ends if first else ends[::-1]
        report.figure(heading, targets.last_meeting(meets, good, bad))
        report.figure(Heading("needed_is_least", Message("Larger values meet it too")), good > bad)
        return
    report.figure(heading, None)
    if first:
        report.warn(Message("The target is met at both ends of the range given for {name}.", name=name))
    else:
        report.warn(Message("The target is missed at both ends of the range given for {name}.", name=name))
