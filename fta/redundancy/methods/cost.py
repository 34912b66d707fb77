"""The `k_of_n_cost` study: how many equal channels to fit, when k of them must work.

Cost = n Cn + Cf (1 - R(k, n)), after Kim, Cha, Kim and Lee, A Study on the Analysis of Reliability and Loss Cost by
Applying k out of n System in Combined On-board Signaling System, 2012. Cn and Cf are in any one currency.
"""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

import numpy as np

from fta.redundancy.methods import blocks
from fta.redundancy.methods.blocks_input import read_diagram
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from fta.studies.result import PROBABILITY, RELIABILITY, Heading, Report, Result, format_value, series
from hazardlog.core.messages import Message

MAX_CHANNELS = 100

_SOURCE = Message("Kim, Cha, Kim and Lee, 2012")
_CASE = [Heading("k", Message("Channels needed (k)")), Heading("failure_cost", Message("Cost of a failure"))]
_N, _COST = Heading("n", Message("Channels fitted (n)")), Heading("cost", Message("Expected total cost"))
_ANSWERS = [
    Heading("cheapest_n", Message("Cheapest n")),
    Heading("cheapest_cost", Message("Its expected total cost")),
    Heading("cheapest_reliable_n", Message("Cheapest n that has the least reliability")),
    Heading("cheapest_reliable_cost", Message("Its expected total cost")),
]


class Option(NamedTuple):
    n: int
    reliability: float
    cost: float


def options(k: int, channel: tuple[float, float], channel_cost: float, failure_cost: float) -> list[Option]:
    """Each n from k to `MAX_CHANNELS`. `channel` is one channel's probability of working and of having failed."""
    found = []
    for n in range(k, MAX_CHANNELS + 1):
        exactly = [math.comb(n, i) * channel[0] ** i * channel[1] ** (n - i) for i in range(n + 1)]
        found.append(
            Option(n, min(math.fsum(exactly[k:]), 1), n * channel_cost + failure_cost * math.fsum(exactly[:k]))
        )
    return found


def _channel(study: Fields, shortcut: bool) -> tuple[float, float]:
    key = study.one_of("channel_reliability", "channel")
    if key == "channel_reliability":
        for unused in ("mission_time", "shortcut"):
            if unused in study:
                raise study.error(unused, Message("This applies only to a channel given as a diagram."))
        reliability = study.need(key, reader.open_fraction)
        return reliability, 1 - reliability
    diagram, time = read_diagram(study.child(key)), study.need("mission_time", reader.positive_hours)
    if shortcut:
        exposure = time * sum(rate for _, rate in blocks.shortcut_rates(diagram))
        return math.exp(-exposure), -math.expm1(-exposure)
    working, failed = blocks.survival(diagram, np.array([time]))
    return float(working[0]), float(failed[0])


def calculate(study: Fields) -> Result:
    study.allow(
        *COMMON_KEYS,
        *("k", "max_n", "channel_cost", "failure_cost", "least_reliability"),
        *("channel_reliability", "channel", "mission_time", "shortcut"),
    )
    needed = study.each("k", reader.integer(1, MAX_CHANNELS), 6)
    losses = study.each("failure_cost", reader.positive_number, 6)
    price = study.need("channel_cost", reader.positive_number)
    least = study.maybe("least_reliability", reader.open_fraction)
    most = study.get("max_n", reader.integer(1, MAX_CHANNELS), MAX_CHANNELS)
    if max(needed) > most:
        raise study.error("k", Message("k is {k}, but at most {n} channels may be fitted.", k=max(needed), n=most))
    shortcut = study.get("shortcut", reader.flag, False)
    channel = _channel(study, shortcut)
    report = Report(
        Message("Binomial reliability of equal, independent channels with a perfect voter."), exact=not shortcut
    )
    if shortcut:
        report.warn(Message("The channel's reliability comes from the constant-rate shortcut, an approximation."))
    report.figure(Heading("channel_reliability", Message("Reliability of one channel"), PROBABILITY), channel[0])
    body, answers, lines = [], [], []
    for k, loss in itertools.product(needed, losses):
        name = f"k = {k}, Cf = {format_value(loss)}"
        every = options(k, channel, price, loss)
        allowed = every[: most - k + 1]
        cheapest = min(allowed, key=lambda option: option.cost)
        reliable = min((o for o in allowed if least and o.reliability >= least), key=lambda o: o.cost, default=None)
        if least and not reliable:
            report.warn(Message("No n up to {n} reaches the least reliability.", n=most), name)
        if cheapest.n == MAX_CHANNELS or min(option.cost for option in every) < cheapest.cost:
            report.warn(Message("The search stops at n = {n}. More channels may cost less.", n=most), name)
        shown = allowed if "max_n" in study else allowed[: max(cheapest.n, (reliable or cheapest).n) - k + 4]
        body += [(k, loss, *option) for option in shown]
        answers.append(
            (k, loss, cheapest.n, cheapest.cost, *((reliable.n, reliable.cost) if reliable else (None, None)))
        )
        lines.append(series(name, [option.n for option in shown], [option.cost for option in shown]))
        values = {"k": k, "n": cheapest.n, "p": channel[0], "R": cheapest.reliability, "C": cheapest.cost}
        report.step("R", "Σ(i = [k]…[n]) C([n], i) × [p]^i × (1 − [p])^([n] − i)", values, _SOURCE, PROBABILITY, name)
        report.step("C", "[n] × [Cn] + [Cf] × (1 − [R])", {**values, "Cn": price, "Cf": loss}, _SOURCE, part=name)
    if len(answers) == 1:
        for heading, value in zip(_ANSWERS if least else _ANSWERS[:2], answers[0][2:], strict=False):
            report.figure(heading, value)
    report.table("cheapest", Message("The cheapest number of channels"), [*_CASE, *_ANSWERS], answers)
    report.table("costs", Message("Cost against the number of channels"), [*_CASE, _N, RELIABILITY, _COST], body)
    report.plot("cost", Message("Cost against the number of channels"), (_N, _COST), lines)
    cause = Message("A cost study has no single result. Make a block diagram of the chosen design.")
    return report.finish(rate=cause, probability=cause)
