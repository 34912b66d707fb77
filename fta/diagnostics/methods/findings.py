"""What a link's analysis has to say in words: warnings on its design, and undetected faults as HAZOP entries."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from fta.diagnostics.methods.link import Gateway, Link, Signal, in_ms
from fta.studies.reader import listed
from fta.studies.result import format_value
from hazardlog.core.messages import Message


class Fault(NamedTuple):
    label: Message
    guide_word: str
    cause: Message


FAULTS = {
    "dead_board": Fault(Message("Dead bus board"), "No", Message("The bus board stops working.")),
    "hung_host": Fault(Message("Hung host"), "No", Message("The host stops, and its board keeps the last values.")),
    "silent_source": Fault(Message("Silent source"), "No", Message("Nothing that the device sends reaches the bus.")),
    "silent_signal": Fault(Message("Silent signal"), "No", Message("A working device stops sending this one signal.")),
    "flagged": Fault(Message("Data flagged bad"), "Other than", Message("The source knows that its value is bad.")),
    "forced": Fault(Message("Forced data"), "Other than", Message("A forced value is left in place of the real one.")),
    "wrong": Fault(
        Message("Wrong data"), "Other than", Message("The source sends a plausible but wrong value as good.")
    ),
}


def undetected(element: str, fault: str, missed: list[str], late: list[str], rate: float | None) -> dict[str, Any]:
    """A fault for which the signals `missed` are never rejected, and those in `late` only after their limit."""
    label, guide_word, cause = FAULTS[fault]
    never = Message("Receivers go on accepting: {signals}.", signals=listed(missed))
    slowly = Message("Rejected only after the time limit: {signals}.", signals=listed(late))
    consequence = (
        Message("{first} {second}", first=never, second=slowly) if missed and late else never if missed else slowly
    )
    return {
        "key": f"{fault}:{element}",
        "element": element,
        "fault": fault,
        "guide_word": guide_word if missed else "Late",
        "deviation": (
            Message("{fault} at {element} is not detected", fault=label, element=element)
            if missed
            else Message("{fault} at {element} is detected too late", fault=label, element=element)
        ),
        "cause": cause,
        "consequence": consequence,
        "rate": rate,
    }


def design_warnings(link: Link) -> Iterator[tuple[str, Message]]:
    """Each warning with the name of the signal or device it is about."""
    for signal in link.signals:
        for message in _signal_warnings(link, signal):
            yield signal.name, message
    used = {device.name for signal in link.signals for device in (signal.source, *signal.receivers)}
    receiving = {device.name for signal in link.signals for device in signal.receivers}
    for device in link.devices:
        if device.name not in used:
            yield (
                device.name,
                Message("This device neither sends nor receives a signal, so its faults are not counted."),
            )
        elif device.heartbeat_timeout is None:
            yield device.name, Message("This device has no heartbeat between its host and its bus board.")
        elif device.on_hung_host == "none" and device.name in receiving:
            message = Message(
                "As a receiver, its hung host counts as detected by the heartbeat, although its board does nothing "
                "about it. Show elsewhere that this leads to a safe state."
            )
            yield device.name, message
        if device.status_bit is not None:
            buses = {link.supervisor_bus(r) for s in link.signals if s.source is device for r in s.receivers}
            gateway = link.gateway if buses - {device.bus} else None
            for message in _freshness_warnings(link, device.status_period, gateway):
                yield Message("Status signal of {device}", device=device.name), message


def _freshness_warnings(link: Link, period: int, gateway: Gateway | None) -> Iterator[Message]:
    timer = link.timer
    limit = format_value(in_ms(timer.periods * period))
    gap = max(period, (gateway and gateway.period) or 0) + link.jitter
    if timer.is_fresh(timer.ceiling, period):
        yield Message(
            "It can never go stale: that needs an age of {limit} ms, and the timer stops at {ceiling} ms.",
            limit=limit,
            ceiling=format_value(in_ms(timer.ceiling)),
        )
    elif not timer.is_fresh(timer.highest_reading(gap), period):
        yield Message(
            "It goes stale falsely: between two good writes the timer can show {reading} ms, "
            "and the limit is {limit} ms.",
            reading=format_value(in_ms(timer.highest_reading(gap))),
            limit=limit,
        )
    elif period <= timer.step + link.jitter:
        yield Message(
            "It can go stale falsely: its period is too near the timer's step of {step} ms to leave the intended "
            "margin for a late or lost telegram.",
            step=format_value(in_ms(timer.step)),
        )


def _signal_warnings(link: Link, signal: Signal) -> Iterator[Message]:
    gateway = link.gateway if any(receiver.bus != signal.source.bus for receiver in signal.receivers) else None
    yield from _freshness_warnings(link, signal.period, gateway)
    if gateway and not (gateway.marks_bad and signal.has_check_variable):
        yield Message("Behind the gateway, freshness measures the gateway's last write and cannot see a silent source.")
    if not signal.has_check_variable and signal.source.status_bit is None:
        yield Message("It has no check variable, and its source has no bit in the supervisor's status word.")
