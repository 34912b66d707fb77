"""An invented link of two cars, small enough to work out by hand."""

RATES = {
    "dead_board": 1e-6,
    "hung_host": 2e-6,
    "silent_source": 3e-7,
    "silent_signal": 4e-8,
    "flagged": 5e-7,
    "forced": 6e-9,
    "wrong": 7e-8,
}
HEARTBEAT = {"heartbeat_period_ms": 50, "on_hung_host": "stop"}


def link(source=None, signal=None, **settings):
    """The brake unit sends one signal to the cab. `source` and `signal` hold changes to those two."""
    return {
        "kind": "link_diagnostics",
        "devices": [
            {"name": "Brake", "bus": "Car 1", "status_bit": 63, "status_period_ms": 128, **HEARTBEAT, **(source or {})},
            {"name": "Cab", "bus": "Car 1", **HEARTBEAT},
        ],
        "signals": [
            {
                "name": "Pressure",
                "source": "Brake",
                "receivers": ["Cab"],
                "period_ms": 64,
                "limit_ms": 1000,
                "check_variable": True,
                **(signal or {}),
            }
        ],
        "gateway": {"marks_bad": True, "period_ms": 100, "delay_ms": 25},
        "supervisor": {"period_ms": 256},
        "default_rates": RATES,
        **settings,
    }
