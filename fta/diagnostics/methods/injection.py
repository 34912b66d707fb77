"""Inject a fault at time 0 and find the moment at which the receiver's rules first reject the signal.

Each stage of the link (source, gateway, supervisor, receiver) is a function of time, built on the stage before it.
The phases are the worst possible: every periodic stage has just run when its input changes, and so passes the change
on a whole period later. A port that is still being written has age 0, so a false alarm never counts as a detection.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from fta.diagnostics.methods.link import DEVICE_FAULTS, Device, Gateway, Link, Signal
from fta.diagnostics.methods.rules import Check, Expectation, Mechanism, Observation, Timer, is_alive, judge

# Later than every delay that the limits on the input allow, added together.
_END = 2**50


class Detection(NamedTuple):
    """`mechanisms` runs from the test that noticed the fault first to the one by which the receiver rejects."""

    mechanisms: tuple[Mechanism, ...]
    time: int


class _Port(NamedTuple):
    """A signal's place on a bus at one moment, and the tests upstream that made it so."""

    age: int = 0
    check: Check = Check.GOOD
    noticed: tuple[Mechanism, ...] = ()


class _Supervision(NamedTuple):
    status_period: int
    inward: Gateway | None
    period: int
    outward: Gateway | None


class _Route(NamedTuple):
    """All that decides a detection time. Many signals share one, so results are kept by route."""

    expected: Expectation
    jitter: int
    source_heartbeat: tuple[int, int | None]
    on_hung_host: str
    gateway: Gateway | None
    supervision: _Supervision | None
    receiver_heartbeat_period: int
    receiver_cycle: int


Stream = Callable[[int], _Port]


def inject(link: Link, signal: Signal, receiver: Device, fault: str, *, at_receiver: bool = False) -> Detection | None:
    """How and when `receiver` rejects the signal after a lasting fault of its source (or its own); None if never."""
    source, supervision = signal.source, None
    expected = link.expectation(signal, receiver)
    if link.supervisor and source.status_bit is not None:
        bus = link.supervisor_bus(receiver)
        inward, outward = link.gateway_between(source.bus, bus), link.gateway_between(bus, receiver.bus)
        supervision = _Supervision(source.status_period, inward, link.supervisor.period, outward)
        # Which bit it is has no bearing on time.
        expected = expected._replace(status_bit=0)
    route = _Route(
        expected=expected,
        jitter=link.jitter,
        source_heartbeat=(source.heartbeat_period, source.heartbeat_timeout),
        on_hung_host=source.on_hung_host,
        gateway=link.gateway_between(source.bus, receiver.bus),
        supervision=supervision,
        receiver_heartbeat_period=receiver.heartbeat_period,
        receiver_cycle=receiver.cycle,
    )
    return _run(route, fault, at_receiver)


def _first_time(happened: Callable[[int], object]) -> int | None:
    """A fault lasts, so what has happened stays so, and its start can be bisected for."""
    if not happened(_END):
        return None
    end = 1024
    while not happened(end):
        end *= 16
    return bisect_left(range(end), True, key=lambda time: bool(happened(time)))


def _stopped(since: int, noticed: tuple[Mechanism, ...] = ()) -> Stream:
    return lambda time: _Port(time - since, Check.GOOD, noticed) if time > since else _Port()


def _marked(check: Check, since: int, noticed: tuple[Mechanism, ...] = ()) -> Stream:
    return lambda time: _Port(0, check, noticed) if time >= since else _Port()


def _healthy(time: int) -> _Port:
    return _Port()


def _source(route: _Route, fault: str, period: int) -> Stream:
    """What the source's board puts on its bus."""
    next_write = period + route.jitter
    if fault in ("dead_board", "silent_source", "silent_signal"):
        return _stopped(0)
    if fault in ("flagged", "forced"):
        return _marked(Check.BAD if fault == "flagged" else Check.FORCED, next_write)
    if fault == "hung_host" and route.on_hung_host != "none":
        # The board sees the host's last beat one period late. Until it gives up, it repeats the last value.
        beat, timeout = route.source_heartbeat
        given_up = _first_time(lambda time: not is_alive(time - beat, timeout))
        if given_up is not None and route.on_hung_host == "stop":
            return _stopped(given_up, (Mechanism.HEARTBEAT,))
        if given_up is not None:
            return _marked(Check.BAD, given_up + next_write, (Mechanism.HEARTBEAT,))
    return _healthy


def _crossing_time(gateway: Gateway | None, period: int, jitter: int) -> int:
    return (gateway.period or period) + gateway.delay + jitter if gateway else 0


def _through(gateway: Gateway | None, stream: Stream, timer: Timer, period: int, jitter: int) -> Stream:
    """A gateway goes on writing whatever its source does, so on its far side the signal is always fresh."""
    if gateway is None:
        return stream
    crossing = _crossing_time(gateway, period, jitter)

    def far_side(time: int) -> _Port:
        port = stream(time - crossing)
        if gateway.marks_bad and not timer.is_fresh(timer.reading(port.age), period):
            return _Port(0, Check.BAD, (*port.noticed, Mechanism.FRESHNESS))
        return port._replace(age=0)

    return far_side


def _status(route: _Route, fault: str) -> Callable[[int], tuple[int, tuple[Mechanism, ...]]]:
    """The status word that the receiver holds. The supervisor applies the same rules to the device's status signal."""
    if route.supervision is None or fault not in DEVICE_FAULTS:
        return lambda time: (1, ())
    status_period, inward, period, outward = route.supervision
    timer = route.expected.timer
    stream = _through(inward, _source(route, fault, status_period), timer, status_period, route.jitter)
    delay = period + route.jitter + _crossing_time(outward, period, route.jitter)

    def word(time: int) -> tuple[int, tuple[Mechanism, ...]]:
        port = stream(time - delay)
        rejected = judge(Expectation(timer, status_period, True), Observation(timer.reading(port.age), port.check))
        return (0, (*port.noticed, rejected)) if rejected else (1, ())

    return word


@lru_cache(maxsize=20_000)
def _run(route: _Route, fault: str, at_receiver: bool) -> Detection | None:
    expected, timer = route.expected, route.expected.timer
    # The timers are in the receiver's own board, and stand still with it. Only its heartbeat can tell.
    source_fault = "none" if at_receiver else fault
    stream = _through(
        route.gateway, _source(route, source_fault, expected.period), timer, expected.period, route.jitter
    )
    status = _status(route, source_fault)

    def rejection(time: int) -> tuple[Mechanism, ...]:
        time -= route.receiver_cycle
        port, (word, reported) = stream(time), status(time)
        unchanged_for = time - route.receiver_heartbeat_period if at_receiver else 0
        mechanism = judge(expected, Observation(timer.reading(port.age), port.check, unchanged_for, word))
        if mechanism is None:
            return ()
        return (*(reported if mechanism is Mechanism.SUPERVISOR else port.noticed), mechanism)

    time = _first_time(rejection)
    return None if time is None else Detection(rejection(time), time)
