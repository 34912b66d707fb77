"""The form of a link-diagnostics study."""

from __future__ import annotations

from collections.abc import Sequence

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.diagnostics.methods.findings import FAULTS
from fta.diagnostics.methods.link import DEVICE_FAULTS, SIGNAL_FAULTS
from fta.diagnostics.methods.study import IN_TIME, LATE, MISSED
from fta.studies import reader
from fta.studies.layout import RATES, YES_NO, Entry, Holds, Layout, Section, choice, text
from fta.studies.result import MILLISECONDS, PER_HOUR, Result, format_value, rows
from hazardlog.core.plots import bar_chart
from hazardlog.core.svg import Svg

MOST_BARS = 20
_REACTIONS = {"stop": _("Stops sending"), "mark_bad": _("Marks data bad"), "none": _("Does nothing")}


def _rates(key: str, faults: Sequence[str]) -> list[Entry]:
    return [Entry(f"{key}.{fault}", FAULTS[fault].label, reader.rate, unit=PER_HOUR, takes=RATES) for fault in faults]


_DEVICE = [
    text("name", _("Name"), required=True),
    text("bus", _("Bus"), required=True, suggests="devices.bus"),
    Entry("heartbeat_period_ms", _("Heartbeat period"), unit=MILLISECONDS),
    Entry("heartbeat_misses", _("Beats missed")),
    choice("on_hung_host", _("If its host hangs, the board"), _REACTIONS),
    Entry("status_bit", _("Status bit")),
    Entry("status_period_ms", _("Status period"), unit=MILLISECONDS),
    Entry("cycle_ms", _("Receiving cycle"), unit=MILLISECONDS),
    *_rates("rates", DEVICE_FAULTS),
]
_SIGNAL = [
    text("name", _("Name"), required=True),
    text("source", _("Sent by"), required=True, suggests="devices.name"),
    Entry("receivers", _("Received by"), holds=Holds.NAMES, required=True, suggests="devices.name"),
    Entry("period_ms", _("Period"), unit=MILLISECONDS, required=True),
    Entry("limit_ms", _("Time limit"), unit=MILLISECONDS, required=True),
    choice("check_variable", _("Check variable"), YES_NO, required=True),
    *_rates("rates", SIGNAL_FAULTS),
]


def _time_used(result: Result) -> Svg:
    """Each bar is the share of the limit that the slowest detection takes. A fault that is never detected has none."""
    bars = [
        (row["signal"], row["time"] / row["limit"], f"{format_value(row['time'])} / {format_value(row['limit'])} ms")
        for row in rows(result, "slowest")
    ]
    return bar_chart(
        gettext("Worst detection time against the limit"), sorted(bars, key=lambda bar: -bar[1])[:MOST_BARS]
    )


LINK = Layout(
    _(
        "Devices and signals on a train network. Each fault is injected through the heartbeat, freshness, check "
        "variable and supervisor rules, to find what detects it, how soon, and the diagnostic coverage."
    ),
    [
        Section(
            _("Devices"),
            _DEVICE,
            _(
                "Leave the heartbeat empty if a device has none; with one, say what the board does if its host hangs. "
                "Leave the status empty if it is not supervised. If empty, 3 beats may be missed, a receiver applies "
                "the rules at once, and the usual failure rates below apply."
            ),
            rows="devices",
            add=_("Add a device"),
            least_rows=2,
        ),
        Section(
            _("Signals"),
            _SIGNAL,
            _("Separate receivers with semicolons. The time limit is the longest that a fault may go unnoticed."),
            rows="signals",
            add=_("Add a signal"),
        ),
        Section(
            _("Usual failure rates"),
            _rates("default_rates", DEVICE_FAULTS + SIGNAL_FAULTS),
            _("For each device or signal without its own. Coverage needs every rate: 0 rules a fault out."),
        ),
        Section(
            _("Gateway"),
            [
                choice("gateway.marks_bad", _("Marks stale data bad"), YES_NO, help=_("Needed if data crosses buses.")),
                Entry(
                    "gateway.period_ms", _("Writes every"), unit=MILLISECONDS, help=_("If empty, the signal's period.")
                ),
                Entry("gateway.delay_ms", _("Further time to cross"), unit=MILLISECONDS, help=_("If empty, 0.")),
            ],
        ),
        Section(
            _("Supervisor"),
            [
                Entry(
                    "supervisor.period_ms",
                    _("Builds the status word every"),
                    unit=MILLISECONDS,
                    help=_("Needed if a device has a status bit."),
                ),
                text("supervisor.bus", _("Bus"), help=_("If empty, each bus has its own."), suggests="devices.bus"),
            ],
        ),
        Section(
            _("Freshness timer"),
            [
                Entry("timer.step_ms", _("Timer step"), unit=MILLISECONDS, default="16"),
                Entry("timer.ceiling_ms", _("Stops at"), unit=MILLISECONDS, default="4000"),
                Entry("timer.periods", _("Stale after this many periods"), default="3"),
                Entry("jitter_ms", _("A telegram may be late by"), unit=MILLISECONDS, help=_("If empty, 0.")),
            ],
        ),
    ],
    drawing=_time_used,
    drawing_title=_("Slowest detection against the time limit, among the faults that are detected"),
    tones={IN_TIME: "good", LATE: "warn", MISSED: "bad"},
)
