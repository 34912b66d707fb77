"""The `link_diagnostics` study: every fault injected into every signal, and the coverage that follows."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

from fta.diagnostics.methods import findings, trace
from fta.diagnostics.methods.findings import FAULTS
from fta.diagnostics.methods.injection import Detection, inject
from fta.diagnostics.methods.link import DEVICE_FAULTS, SIGNAL_FAULTS, Device, Link, Signal, in_ms, read_link
from fta.studies.reader import Fields, at, listed
from fta.studies.result import FRACTION, MILLISECONDS, PER_HOUR, Heading, Report, Result
from hazardlog.core.messages import Message

IN_TIME, LATE, MISSED = Message("Detected in time"), Message("Detected too late"), Message("Not detected")

_FAULT = Heading("fault", Message("Fault"))
_ELEMENT = Heading("element", Message("Device or signal at fault"))
_OUTCOME = Heading("outcome", Message("Detected?"))
_RATE = Heading("rate", Message("Failure rate"), PER_HOUR)
_TIME = Heading("time", Message("Worst detection time"), MILLISECONDS)
_LIMIT = Heading("limit", Message("Limit"), MILLISECONDS)
_COVERAGE = Heading("coverage", Message("Diagnostic coverage"), FRACTION)


class Trial(NamedTuple):
    """One fault of one element, as one receiver of one signal meets it."""

    element: Device | Signal
    fault: str
    signal: Signal
    receiver: Device
    detection: Detection | None

    @property
    def outcome(self) -> Message:
        return MISSED if self.detection is None else IN_TIME if self.detection.time <= self.signal.limit else LATE


class Verdict(NamedTuple):
    """One fault of one element. It is covered only if every receiver that it affects rejects in time."""

    element: str
    fault: str
    rate: float | None
    missed: list[str]
    late: list[str]

    @property
    def outcome(self) -> Message:
        return MISSED if self.missed else LATE if self.late else IN_TIME


def trials(link: Link) -> Iterator[Trial]:
    for signal in link.signals:
        for receiver in signal.receivers:
            for fault in DEVICE_FAULTS + SIGNAL_FAULTS:
                element = signal.source if fault in DEVICE_FAULTS else signal
                yield Trial(element, fault, signal, receiver, inject(link, signal, receiver, fault))
            for fault in ("dead_board", "hung_host"):
                yield Trial(receiver, fault, signal, receiver, inject(link, signal, receiver, fault, at_receiver=True))


def _verdicts(every: list[Trial]) -> list[Verdict]:
    by_fault = defaultdict(list)
    for trial in every:
        by_fault[trial.element.name, trial.fault].append(trial)
    verdicts = []
    for (element, fault), group in by_fault.items():
        missed, late = (list(dict.fromkeys(t.signal.name for t in group if t.outcome is o)) for o in (MISSED, LATE))
        verdicts.append(Verdict(element, fault, group[0].element.rates.get(fault), missed, late))
    return verdicts


def calculate(study: Fields) -> Result:
    link = read_link(study)
    report = Report(Message("Fault injection through the receiver's rules, with the worst timing."), exact=True)
    for part, warning in findings.design_warnings(link):
        report.warn(warning, part)
    every = list(trials(link))
    verdicts = _verdicts(every)
    rate = _coverage(verdicts, report)
    uncovered = [
        findings.undetected(v.element, v.fault, v.missed, v.late, v.rate) for v in verdicts if v.missed or v.late
    ]
    report.put("undetected", uncovered)
    report.figure(Heading("fault_count", Message("Faults injected")), len(verdicts))
    report.figure(Heading("undetected_count", Message("Faults not detected in time")), len(uncovered))
    body = [(v.element, FAULTS[v.fault].label, v.rate, v.outcome) for v in verdicts]
    report.table("faults", Message("Faults"), [_ELEMENT, _FAULT, _RATE, _OUTCOME], body)
    _show_trials(every, report)
    if "trace" in study:
        if not isinstance(study.data["trace"], str):
            raise study.error("trace", Message("The trace must be the text of a CSV file."))
        with at("trace"):
            trace.replay(link, study.data["trace"].encode("utf-8", "replace"), report)
    return report.finish(
        rate=rate,
        probability=Message("A link study has no proof test, so it gives no probability of failure on demand."),
        basis=Message("Every listed fault that is not detected within a signal's limit counts as dangerous."),
        peak_rate=None if isinstance(rate, Message) else rate,
    )


def replay(study: Fields, content: bytes) -> Result:
    link = read_link(study)
    report = Report(Message("The receiver's rules, applied to each sample of a trace."), exact=True)
    with at("trace"):
        trace.replay(link, content, report)
    cause = Message("A trace gives no failure rate.")
    return report.finish(rate=cause, probability=cause)


def _sums(verdicts: list[Verdict]) -> tuple[float | None, float | None, float | None]:
    """The rate detected in time, the rest, and the coverage (IEC 61508-2, Annex C). None if a rate is missing."""
    if any(verdict.rate is None for verdict in verdicts):
        return None, None, None
    covered = math.fsum(v.rate or 0 for v in verdicts if v.outcome is IN_TIME)
    uncovered = math.fsum(v.rate or 0 for v in verdicts if v.outcome is not IN_TIME)
    return covered, uncovered, covered / (covered + uncovered) if covered + uncovered else None


def _coverage(verdicts: list[Verdict], report: Report) -> float | Message:
    headings = [
        Heading("detected_rate", Message("Rate detected in time (λDD)"), PER_HOUR),
        Heading("undetected_rate", Message("Rate not detected in time (λDU)"), PER_HOUR),
        _COVERAGE,
    ]
    covered, uncovered, coverage = sums = _sums(verdicts)
    for heading, value in zip(headings, sums, strict=True):
        report.figure(heading, value)
    body = [(fault.label, *_sums([v for v in verdicts if v.fault == key])) for key, fault in FAULTS.items()]
    report.table("coverage", Message("Coverage by kind of fault"), [_FAULT, *headings], body)
    if covered is not None and uncovered is not None and coverage is not None:
        values = {"λDD": covered, "λDU": uncovered, "DC": coverage}
        report.step("DC", "[λDD] / ([λDD] + [λDU])", values, Message("IEC 61508-2, Annex C"), FRACTION)
        return uncovered
    cause = Message("Every fault has a rate of zero, so there is no coverage to weigh.")
    if missing := _without_rate(verdicts):
        faults = reduce(lambda first, rest: Message("{first}; {rest}", first=first, rest=rest), missing)
        cause = Message("Coverage cannot be judged, because these faults have no rate: {faults}.", faults=faults)
    report.warn(cause)
    return cause


def _without_rate(verdicts: list[Verdict]) -> list[Message]:
    """Each kind of fault by the name that the form gives it, with the devices or signals that lack its rate."""
    return [
        Message("{fault} ({elements})", fault=fault.label, elements=listed(elements, 5))
        for key, fault in FAULTS.items()
        if (elements := [v.element for v in verdicts if v.fault == key and v.rate is None])
    ]


def _path(detection: Detection) -> Message:
    path = detection.mechanisms[0].value
    for mechanism in detection.mechanisms[1:]:
        path = Message("{first} → {second}", first=path, second=mechanism.value)
    return path


def _show_trials(every: list[Trial], report: Report) -> None:
    headings = [
        Heading("signal", Message("Signal")),
        Heading("receiver", Message("Received by")),
        Heading("gateway", Message("Behind a gateway")),
        _ELEMENT,
        _FAULT,
        Heading("mechanism", Message("Rejected by")),
        Heading("path", Message("From first notice to rejection")),
    ]
    body = []
    slowest: dict[str, tuple[float, float]] = {}
    for trial in every:
        signal, found = trial.signal, trial.detection
        where = signal.name, trial.receiver.name, signal.source.bus != trial.receiver.bus, trial.element.name
        how = (found.mechanisms[-1].value, _path(found), in_ms(found.time)) if found else (None, None, None)
        body.append((*where, FAULTS[trial.fault].label, *how, in_ms(signal.limit), trial.outcome))
        if found:
            point = in_ms(signal.limit), in_ms(found.time)
            slowest[signal.name] = max(point, slowest.get(signal.name, point))
    report.table("injections", Message("Each fault at each receiver"), [*headings, _TIME, _LIMIT, _OUTCOME], body)
    title = Message("Slowest detection of each signal, among the faults that are detected")
    report.table(
        "slowest", title, [headings[0], _TIME, _LIMIT], [(n, time, limit) for n, (limit, time) in slowest.items()]
    )
