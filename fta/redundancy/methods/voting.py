"""The simplified equations of IEC 61508-6 Annex B, and the route 1H limit of IEC 61508-2.

Rates are per hour and per channel, times in hours. Any number in a `Subsystem` may be a numpy array.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fta.studies.result import HOURS, PER_HOUR, PROBABILITY
from hazardlog.core.messages import Message

# Each architecture's hardware fault tolerance.
ARCHITECTURES = {"1oo1": 0, "1oo2": 1, "2oo2": 0, "1oo2D": 1, "2oo3": 1, "1oo3": 2}
RAILWAY_NOTE = Message(
    "In IEC 61508, 2oo2 means that both channels must act to reach the safe state. "
    "If both must agree before a permissive output, as in a railway 2oo2, choose 1oo2."
)
# The highest SIL by safe failure fraction (rows) and fault tolerance (columns); 0 is "not allowed".
_ROUTE_1H = {
    "A": ((1, 2, 3), (2, 3, 4), (3, 4, 4), (3, 4, 4)),
    "B": ((0, 1, 2), (1, 2, 3), (2, 3, 4), (3, 4, 4)),
}


@dataclass(frozen=True)
class Subsystem:
    architecture: str
    lambda_d: Any
    dc: Any
    proof_test_interval: Any
    mttr: float
    mrt: float
    beta: Any = 0.0
    beta_d: Any = 0.0
    edition: int = 2
    proof_test_coverage: float = 1.0
    renewal_interval: float | None = None
    lambda_s: float | None = None
    switch_coverage: float = 0.98
    element_type: str | None = None
    name: str = ""

    @property
    def lambda_du(self) -> Any:
        return self.lambda_d * (1 - self.dc)

    @property
    def exposure(self) -> Any:
        """λDU times the time for which such a failure can stay hidden. The equations need it well below 1."""
        missed = (1 - self.proof_test_coverage) * (self.renewal_interval or 0)
        return self.lambda_du * (self.proof_test_coverage * self.proof_test_interval + missed)


class Terms(NamedTuple):
    """The value of every symbol, and each derived symbol's formula and unit in the order of calculation."""

    values: dict[str, Any]
    formulas: dict[str, tuple[str, str]]

    def let(self, symbol: str, formula: str, value: Any, unit: str) -> Any:
        self.values[symbol] = value
        self.formulas[symbol] = formula, unit
        return value


def terms(s: Subsystem) -> Terms:
    """PFD and PFH (IEC 61508-6, B.3.2.2 and B.3.3.2) with every intermediate term; see `values["PFD"]`."""
    given = {"λD": s.lambda_d, "DC": s.dc, "β": s.beta, "βD": s.beta_d, "T1": s.proof_test_interval}
    given |= {"MTTR": s.mttr, "MRT": s.mrt, "PTC": s.proof_test_coverage, "T2": s.renewal_interval}
    t = Terms(given | {"K": s.switch_coverage, "λS": s.lambda_d if s.lambda_s is None else s.lambda_s}, {})
    t.let("λDU", "[λD] × (1 − [DC])", s.lambda_du, PER_HOUR)
    t.let("λDD", "[λD] × [DC]", s.lambda_d * s.dc, PER_HOUR)
    if not ARCHITECTURES[s.architecture]:
        channels, times = (2, "2 × ") if s.architecture == "2oo2" else (1, "")
        t.let("PFD", times + "[λD] × [tCE]", channels * s.lambda_d * _down_time(s, t, "tCE", 2), PROBABILITY)
        t.let("PFH", times + "[λDU]", channels * s.lambda_du, PER_HOUR)
        return t
    t.let("U", "(1 − [β]) × [λDU]", (1 - s.beta) * s.lambda_du, PER_HOUR)
    t.let("L", "[U] + (1 − [βD]) × [λDD]", t.values["U"] + (1 - s.beta_d) * t.values["λDD"], PER_HOUR)
    if s.architecture == "1oo2D":
        _diagnostic_pair(s, t)
    else:
        _voted(s, t)
    return t


def _hidden_time(s: Subsystem, n: int) -> tuple[str, Any]:
    """The mean time for which an undetected failure lasts (B.3.2.5 for an imperfect proof test)."""
    formula, value = f"([T1]/{n} + [MRT])", s.proof_test_interval / n + s.mrt
    if s.renewal_interval is None:
        return formula, value
    missed = (1 - s.proof_test_coverage) * (s.renewal_interval / n + s.mrt)
    return f"([PTC] × {formula} + (1 − [PTC]) × ([T2]/{n} + [MRT]))", s.proof_test_coverage * value + missed


def _down_time(s: Subsystem, t: Terms, symbol: str, n: int) -> Any:
    formula, hidden = _hidden_time(s, n)
    return t.let(symbol, f"(1 − [DC]) × {formula} + [DC] × [MTTR]", (1 - s.dc) * hidden + s.dc * s.mttr, HOURS)


def _common_cause(s: Subsystem, t: Terms, *, detected_too: bool) -> Any:
    formula, hidden = _hidden_time(s, 2)
    formula, value = f"[β] × [λDU] × {formula}", s.beta * s.lambda_du * hidden
    if detected_too:
        formula, value = formula + " + [βD] × [λDD] × [MTTR]", value + s.beta_d * t.values["λDD"] * s.mttr
    return t.let("C", formula, value, PROBABILITY)


def _voted(s: Subsystem, t: Terms) -> None:
    either, undetected, common_rate = t.values["L"], t.values["U"], s.beta * s.lambda_du
    channel, group = _down_time(s, t, "tCE", 2), _down_time(s, t, "tGE", 3)
    common = _common_cause(s, t, detected_too=True)
    if s.architecture == "1oo3":
        pfd = 6 * either**3 * channel * group * _down_time(s, t, "tG2E", 4) + common
        t.let("PFD", "6 × [L]³ × [tCE] × [tGE] × [tG2E] + [C]", pfd, PROBABILITY)
        pfh = 6 * either**2 * undetected * channel * group + common_rate
        t.let("PFH", "6 × [L]² × [U] × [tCE] × [tGE] + [β] × [λDU]", pfh, PER_HOUR)
        return
    pairs = 2 if s.architecture == "1oo2" else 6
    t.let("PFD", f"{pairs} × [L]² × [tCE] × [tGE] + [C]", pairs * either**2 * channel * group + common, PROBABILITY)
    if s.edition == 1:
        pfh = pairs * either**2 * channel + s.beta_d * t.values["λDD"] + common_rate
        t.let("PFH", f"{pairs} × [L]² × [tCE] + [βD] × [λDD] + [β] × [λDU]", pfh, PER_HOUR)
    else:
        pfh = pairs * either * undetected * channel + common_rate
        t.let("PFH", f"{pairs} × [L] × [U] × [tCE] + [β] × [λDU]", pfh, PER_HOUR)


def _diagnostic_pair(s: Subsystem, t: Terms) -> None:
    du, dd = s.lambda_du, t.values["λDD"]
    sd = t.let("λSD", "[λS] × [DC]", t.values["λS"] * s.dc, PER_HOUR)

    def weighted(symbol: str, n: int) -> Any:
        formula, hidden = _hidden_time(s, n)
        formula = f"([λDU] × {formula} + ([λDD] + [λSD]) × [MTTR]) / ([λDU] + [λDD] + [λSD])"
        return t.let(symbol, formula, (du * hidden + (dd + sd) * s.mttr) / (du + dd + sd), HOURS)

    channel = weighted("tCE′", 2)
    group = weighted("tGE′", 3) if s.edition == 1 else t.let("tGE′", *_hidden_time(s, 3), HOURS)
    common = _common_cause(s, t, detected_too=s.edition == 1)
    both, both_formula = 2 * t.values["U"] * (t.values["L"] + sd) * channel, "2 × [U] × ([L] + [λSD]) × [tCE′]"
    if s.edition == 1:
        t.let("PFD", both_formula + " × [tGE′] + [C]", both * group + common, PROBABILITY)
        t.let("PFH", both_formula + " + [βD] × [λDD] + [β] × [λDU]", both + s.beta_d * dd + s.beta * du, PER_HOUR)
        return
    unswitched = 2 * (1 - s.switch_coverage) * dd
    pfd = both * group + unswitched * channel + common
    t.let("PFD", both_formula + " × [tGE′] + 2 × (1 − [K]) × [λDD] × [tCE′] + [C]", pfd, PROBABILITY)
    t.let("PFH", both_formula + " + 2 × (1 − [K]) × [λDD] + [β] × [λDU]", both + unswitched + s.beta * du, PER_HOUR)


def safe_failure_fraction(s: Subsystem) -> Any:
    """(λS + λDD) / (λS + λD) (IEC 61508-2, Annex C), or None without a safe failure rate."""
    return None if s.lambda_s is None else (s.lambda_s + s.lambda_d * s.dc) / (s.lambda_s + s.lambda_d)


def highest_sil(s: Subsystem) -> Any:
    """The route 1H limit (IEC 61508-2, tables 2 and 3): 0 if not allowed, None without a type and a safe rate."""
    fraction = safe_failure_fraction(s)
    if fraction is None or s.element_type is None:
        return None
    row = np.searchsorted([0.6, 0.9, 0.99], np.round(fraction, 12), side="right")
    return np.array(_ROUTE_1H[s.element_type])[row, ARCHITECTURES[s.architecture]]
