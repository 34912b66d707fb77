"""A link's devices and signals, and reading them from a study. Times are microseconds, rates per hour."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fta.diagnostics.methods.rules import MICROSECONDS_PER_MS, STATUS_BITS, Expectation, Timer
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from hazardlog.core import units
from hazardlog.core.messages import Message

MAX_DEVICES = 256
MAX_SIGNALS = 2000
MAX_ROUTES = 5000

DEVICE_FAULTS = ("dead_board", "hung_host", "silent_source")
SIGNAL_FAULTS = ("silent_signal", "flagged", "forced", "wrong")
REACTIONS = ("stop", "mark_bad", "none")

Rates = Mapping[str, float]

_milliseconds = reader.quantity(units.parse_number, 0.001, 1e8)
_milliseconds_or_zero = reader.quantity(units.parse_number, 0.001, 1e8, zero=True)


def _time(value: Any) -> int:
    return round(_milliseconds(value) * MICROSECONDS_PER_MS)


def _delay(value: Any) -> int:
    return round(_milliseconds_or_zero(value) * MICROSECONDS_PER_MS)


def in_ms(time: int) -> float:
    return time / MICROSECONDS_PER_MS


@dataclass(frozen=True)
class Device:
    name: str
    bus: str
    cycle: int
    heartbeat_period: int
    heartbeat_timeout: int | None
    on_hung_host: str
    status_period: int
    status_bit: int | None
    rates: Rates


@dataclass(frozen=True)
class Signal:
    name: str
    source: Device
    receivers: list[Device]
    period: int
    limit: int
    has_check_variable: bool
    rates: Rates


@dataclass(frozen=True)
class Gateway:
    """The way from one bus to another. It writes each signal anew, every `period` or else at the signal's own."""

    marks_bad: bool
    period: int | None
    delay: int


@dataclass(frozen=True)
class Supervisor:
    """Builds the status word every `period`. With no `bus`, each receiver's own bus has one."""

    period: int
    bus: str | None


@dataclass(frozen=True)
class Link:
    timer: Timer
    jitter: int
    gateway: Gateway | None
    supervisor: Supervisor | None
    devices: list[Device]
    signals: list[Signal]

    def gateway_between(self, bus: str, other: str) -> Gateway | None:
        return None if bus == other else self.gateway

    def supervisor_bus(self, receiver: Device) -> str:
        return (self.supervisor and self.supervisor.bus) or receiver.bus

    def expectation(self, signal: Signal, receiver: Device) -> Expectation:
        return Expectation(
            self.timer, signal.period, signal.has_check_variable, receiver.heartbeat_timeout, signal.source.status_bit
        )


def read_link(study: Fields) -> Link:
    study.allow(
        *COMMON_KEYS, "devices", "signals", "timer", "jitter_ms", "gateway", "supervisor", "default_rates", "trace"
    )
    defaults = _rates(study, "default_rates", DEVICE_FAULTS + SIGNAL_FAULTS)
    devices: dict[str, Device] = {}
    for fields in study.children("devices", MAX_DEVICES):
        device = _device(fields, devices, defaults)
        devices[device.name] = device
    signals: dict[str, Signal] = {}
    for fields in study.children("signals", MAX_SIGNALS):
        signal = _signal(fields, signals, devices, defaults)
        signals[signal.name] = signal
    if sum(len(signal.receivers) for signal in signals.values()) > MAX_ROUTES:
        message = Message("The signals may have at most {limit} receivers in all.", limit=MAX_ROUTES)
        raise study.error("signals", message)
    supervisor = _supervisor(study, list(devices.values()))
    buses = {device.bus for signal in signals.values() for device in (signal.source, *signal.receivers)}
    crossing = any(r.bus != signal.source.bus for signal in signals.values() for r in signal.receivers)
    if "gateway" not in study and (crossing or (supervisor and supervisor.bus and buses != {supervisor.bus})):
        raise study.error("gateway", Message("Data passes from one bus to another, so describe the gateway."))
    gateway = _gateway(study.child("gateway")) if "gateway" in study else None
    timer = _timer(study.child("timer")) if "timer" in study else Timer()
    jitter = study.get("jitter_ms", _delay, 0)
    return Link(timer, jitter, gateway, supervisor, list(devices.values()), list(signals.values()))


def _rates(fields: Fields, key: str, faults: tuple[str, ...]) -> dict[str, float]:
    if key not in fields:
        return {}
    rates = fields.child(key).allow(*faults)
    return {fault: rates.need(fault, reader.rate) for fault in faults if fault in rates}


def _timer(fields: Fields) -> Timer:
    fields.allow("step_ms", "ceiling_ms", "periods")
    step, ceiling = fields.get("step_ms", _time, Timer.step), fields.get("ceiling_ms", _time, Timer.ceiling)
    if ceiling < step:
        raise fields.error("ceiling_ms", Message("The timer's ceiling must be at least one step."))
    return Timer(step, ceiling, fields.get("periods", reader.integer(1, 100), Timer.periods))


def _gateway(fields: Fields) -> Gateway:
    fields.allow("marks_bad", "period_ms", "delay_ms")
    return Gateway(
        fields.need("marks_bad", reader.flag), fields.maybe("period_ms", _time), fields.get("delay_ms", _delay, 0)
    )


def _supervisor(study: Fields, devices: list[Device]) -> Supervisor | None:
    if "supervisor" in study:
        fields = study.child("supervisor").allow("period_ms", "bus")
        buses = dict.fromkeys(device.bus for device in devices)
        return Supervisor(fields.need("period_ms", _time), fields.maybe("bus", reader.choice(buses)))
    if any(device.status_bit is not None for device in devices):
        raise study.error("supervisor", Message("A device has a status bit, so describe the supervisor."))
    return None


def _device(fields: Fields, earlier: Mapping[str, Device], defaults: Rates) -> Device:
    fields.allow(
        *("name", "bus", "cycle_ms", "heartbeat_period_ms", "heartbeat_misses", "on_hung_host"),
        *("status_period_ms", "status_bit", "rates"),
    )
    name = fields.new_name(earlier)
    has_heartbeat = any(key in fields for key in ("heartbeat_period_ms", "heartbeat_misses", "on_hung_host"))
    beat = fields.need("heartbeat_period_ms", _time) if has_heartbeat else 0
    supervised = "status_period_ms" in fields or "status_bit" in fields
    bit = fields.need("status_bit", reader.integer(0, STATUS_BITS - 1)) if supervised else None
    for other in earlier.values():
        if supervised and other.status_bit == bit:
            raise fields.error(
                "status_bit", Message("Bit {bit} already belongs to “{name}”.", bit=bit, name=other.name)
            )
    return Device(
        name=name,
        bus=fields.need("bus", reader.text),
        cycle=fields.get("cycle_ms", _delay, 0),
        heartbeat_period=beat,
        heartbeat_timeout=beat * fields.get("heartbeat_misses", reader.integer(1, 1000), 3) if has_heartbeat else None,
        on_hung_host=fields.need("on_hung_host", reader.choice(REACTIONS)) if has_heartbeat else "none",
        status_period=fields.need("status_period_ms", _time) if supervised else 0,
        status_bit=bit,
        rates={**defaults, **_rates(fields, "rates", DEVICE_FAULTS)},
    )


def _signal(fields: Fields, earlier: Mapping[str, Signal], devices: Mapping[str, Device], defaults: Rates) -> Signal:
    fields.allow("name", "source", "receivers", "period_ms", "limit_ms", "check_variable", "rates")
    name, device = fields.new_name(earlier), reader.choice(devices)
    source, receivers = fields.need("source", device), fields.each("receivers", device, 64)
    if len({source, *receivers}) <= len(receivers):
        raise fields.error("receivers", Message("The receivers must differ from each other and from the source."))
    return Signal(
        name=name,
        source=devices[source],
        receivers=[devices[receiver] for receiver in receivers],
        period=fields.need("period_ms", _time),
        limit=fields.need("limit_ms", _time),
        has_check_variable=fields.need("check_variable", reader.flag),
        rates={**defaults, **_rates(fields, "rates", SIGNAL_FAULTS)},
    )
