"""Replay a recorded trace through the receiver's rules."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from fta.diagnostics.methods.link import Device, Link, Signal, in_ms
from fta.diagnostics.methods.rules import Check, Expectation, Mechanism, Observation, judge
from fta.diagnostics.methods.samples import Sample, read_trace
from fta.studies.reader import shown
from fta.studies.result import MILLISECONDS, Heading, Report, format_value
from hazardlog.core.messages import Message

_HEARTBEATS = ("host_heartbeat", "board_heartbeat")
NO_DATA = Message("No data")
_ACCEPTED = Message("Accepted.")
_CHECK_REASONS = {
    Check.BAD: Message("The check variable is 00 (bad)."),
    Check.UNDEFINED: Message("The check variable is 11 (undefined)."),
    Check.FORCED: Message("Accepted, although the check variable is 10 (forced)."),
}
_SIGNAL, _REJECTED_BY = Heading("signal", Message("Signal")), Heading("mechanism", Message("Rejected by"))
_HEADINGS = [
    Heading("line", Message("Line")),
    Heading("time", Message("Time"), MILLISECONDS),
    _SIGNAL,
    Heading("receiver", Message("Received by")),
    Heading("value", Message("Value")),
    Heading("valid", Message("Valid")),
    _REJECTED_BY,
    Heading("reason", Message("Reason")),
]


class Mark(NamedTuple):
    rejected_by: Message | None
    reason: Message


class _Replay:
    """Marks the samples in order, remembering each receiver's clock and when its heartbeat words last changed."""

    def __init__(self, link: Link, columns: list[str]) -> None:
        self.link = link
        self.columns = columns
        self.signals = {signal.name: signal for signal in link.signals}
        self.clocks: dict[str, int] = {}
        self.beats: dict[tuple[str, str], tuple[int, int]] = {}
        self.untested: dict[Mechanism, None] = {}

    def route(self, sample: Sample) -> tuple[Signal, Device]:
        signal = self.signals.get(sample.cells["signal"])
        if signal is None:
            raise sample.error(
                "signal", Message("“{name}” is not one of the study's signals.", name=shown(sample.cells["signal"]))
            )
        matches = [device for device in signal.receivers if sample.cells.get("receiver") in (None, device.name)]
        if len(matches) != 1:
            raise sample.error("receiver", Message("Name one of the receivers of “{name}”.", name=signal.name))
        return signal, matches[0]

    def _unchanged_for(self, sample: Sample, receiver: Device) -> int:
        """How long the stiller of the receiver's two words has stood."""
        time, longest = sample.cells["time_ms"], 0
        if time < self.clocks.get(receiver.name, time):
            raise sample.error("time_ms", Message("Time runs backwards. Sort the samples by time."))
        self.clocks[receiver.name] = time
        for column in _HEARTBEATS:
            if (word := sample.cells.get(column)) is not None:
                last, since = self.beats.get((receiver.name, column), (None, time))
                since = since if word == last else time
                self.beats[receiver.name, column] = word, since
                longest = max(longest, time - since)
        return longest

    def _needed(self, expected: Expectation) -> list[str]:
        """The columns that this signal's tests read. A test whose column the trace lacks is noted as untested."""
        tests: dict[Mechanism, tuple[str, ...]] = {Mechanism.FRESHNESS: ("age_ms", "written_ms")}
        if expected.heartbeat_timeout is not None:
            tests[Mechanism.HEARTBEAT] = _HEARTBEATS
        if expected.has_check_variable:
            tests[Mechanism.CHECK_VARIABLE] = ("check",)
        elif expected.status_bit is not None:
            tests[Mechanism.SUPERVISOR] = ("status_word",)
        needed = []
        for mechanism, columns in tests.items():
            present = [column for column in columns if column in self.columns]
            needed += present
            if not present:
                self.untested[mechanism] = None
        return needed

    def mark(self, sample: Sample, signal: Signal, receiver: Device) -> Mark:
        cells, expected = sample.cells, self.link.expectation(signal, receiver)
        unchanged_for = self._unchanged_for(sample, receiver)
        age = cells.get("age_ms", cells["time_ms"] - cells.get("written_ms", cells["time_ms"]))
        if age < 0:
            raise sample.error(
                "age_ms" if "age_ms" in cells else "written_ms", Message("The signal's age is negative.")
            )
        # An absent value passes its test here, so that the other tests can still reject; it is dealt with below.
        seen = Observation(
            expected.timer.reading(age), cells.get("check", Check.GOOD), unchanged_for, cells.get("status_word", -1)
        )
        missing = [column for column in self._needed(expected) if column not in cells]
        if mechanism := judge(expected, seen):
            return Mark(mechanism.value, _reason(mechanism, expected, seen))
        if missing:
            return Mark(NO_DATA, Message("The sample has no {column}, so it cannot be accepted.", column=missing[0]))
        if not expected.timer.is_fresh(age - expected.timer.step, signal.period):
            return Mark(
                None, Message("Accepted, although {age} ms old: the timer has stopped.", age=format_value(in_ms(age)))
            )
        return Mark(None, _CHECK_REASONS.get(seen.check, _ACCEPTED) if signal.has_check_variable else _ACCEPTED)


def _reason(mechanism: Mechanism, expected: Expectation, seen: Observation) -> Message:
    if mechanism is Mechanism.HEARTBEAT:
        return Message(
            "A heartbeat word has not changed for {time} ms.", time=format_value(in_ms(seen.heartbeat_unchanged_for))
        )
    if mechanism is Mechanism.FRESHNESS:
        return Message(
            "Stale: the timer shows {reading} ms, and the limit is {limit} ms.",
            reading=format_value(in_ms(seen.timer_reading)),
            limit=format_value(in_ms(expected.timer.periods * expected.period)),
        )
    if mechanism is Mechanism.SUPERVISOR:
        return Message("The source's bit {bit} of the status word is 0.", bit=expected.status_bit)
    return _CHECK_REASONS[seen.check]


def replay(link: Link, content: bytes, report: Report) -> None:
    """Add to the report each sample of the CSV file `content`, marked valid or not, with the reason."""
    trace = read_trace(content)
    state = _Replay(link, trace.columns)
    body = []
    rejections: Counter[tuple[str, Message]] = Counter()
    for sample in trace.samples:
        signal, receiver = state.route(sample)
        mark = state.mark(sample, signal, receiver)
        where = sample.line, in_ms(sample.cells["time_ms"]), signal.name, receiver.name
        body.append((*where, sample.cells.get("value"), mark.rejected_by is None, *mark))
        if mark.rejected_by:
            rejections[signal.name, mark.rejected_by] += 1
    for warning in trace.warnings:
        report.warn(warning)
    for mechanism in state.untested:
        report.warn(
            Message("{test}: the trace has no column for this test, so it was not applied.", test=mechanism.value)
        )
    report.figure(Heading("sample_count", Message("Samples")), len(body))
    report.figure(Heading("invalid_count", Message("Samples that are not valid")), rejections.total())
    summary = [(*key, count) for key, count in rejections.items()]
    report.table(
        "rejections", Message("Rejections"), [_SIGNAL, _REJECTED_BY, Heading("count", Message("Samples"))], summary
    )
    report.table("samples", Message("Marked samples"), _HEADINGS, body)
