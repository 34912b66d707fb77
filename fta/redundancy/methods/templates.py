"""Ready-made Markov models of unrepaired redundant controllers.

They follow Park and Lee, A Study on Fault Tolerant Digital Controllers for Programmable Electronic Interlocking
System (II), 2006. Loss of the function counts as dangerous, except for the voter's detected failures.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from fta.studies import reader
from fta.studies.reader import Fields
from hazardlog.core.messages import Message

MAX_SPARES = 50


class Template(NamedTuple):
    label: Message
    keys: tuple[str, ...]
    reliability: str
    mttf: str


TEMPLATES = {
    "single": Template(Message("Single"), (), "exp(−[λ] × [t])", "1 / [λ]"),
    "active_dual": Template(
        Message("Active dual"),
        ("coverage",),
        "(1 + [C]) × exp(−[λ] × [t]) − [C] × exp(−2 × [λ] × [t])",
        "1 / [λ] + [C] / (2 × [λ])",
    ),
    "tmr": Template(
        Message("Triple modular redundancy"), (), "3 × exp(−2 × [λ] × [t]) − 2 × exp(−3 × [λ] × [t])", "5 / (6 × [λ])"
    ),
    "cold_spares": Template(
        Message("Cold spares"),
        ("spares", "working"),
        "exp(−[N] × [λ] × [t]) × Σ(k = 0…[n]) ([N] × [λ] × [t])^k / k!",
        "([n] + 1) / ([N] × [λ])",
    ),
    "voter": Template(Message("Fail-safe voter"), ("coverage",), "exp(−[λ] × [t])", "1 / [λ]"),
}


class Design(NamedTuple):
    """A template with its settings. `rate` is one module's failure rate per hour."""

    template: str
    rate: float
    coverage: float = 1.0
    spares: int = 0
    working: int = 1

    @property
    def modules(self) -> int:
        return {"active_dual": 2, "tmr": 3}.get(self.template, self.working + self.spares)

    @property
    def symbols(self) -> dict[str, float]:
        return {"λ": self.rate, "C": self.coverage, "n": self.spares, "N": self.working}


def read_design(fields: Fields, rate: float, other_keys: tuple[str, ...]) -> Design:
    template = fields.need("template", reader.choice(TEMPLATES))
    keys = TEMPLATES[template].keys
    fields.allow("template", *keys, *other_keys)
    return Design(
        template,
        rate,
        coverage=fields.need("coverage", reader.fraction) if "coverage" in keys else 1.0,
        spares=fields.need("spares", reader.integer(0, MAX_SPARES)) if "spares" in keys else 0,
        working=fields.get("working", reader.integer(1, 1000), 1),
    )


def expand(design: Design) -> dict[str, Any]:
    """The `parameters`, `states` and `transitions` of a `markov` study that describes the design."""
    failed, safe, working = Message("Function lost"), Message("Safe failure"), Message("Operating")
    arrows: list[tuple[str, str, str]]
    if design.template == "active_dual":
        both, switched, alone = Message("Both good"), Message("Standby in control"), Message("Standby failed")
        arrows = [(both, switched, "lambda * coverage"), (both, alone, "lambda")]
        arrows += [(switched, failed, "lambda"), (alone, failed, "lambda"), (both, failed, "lambda * (1 - coverage)")]
    elif design.template == "tmr":
        three, two = Message("Three good"), Message("Two good")
        arrows = [(three, two, "3 * lambda"), (two, failed, "2 * lambda")]
    elif design.template == "cold_spares":
        stages = [Message("Spares left: {count}", count=count) for count in range(design.spares, -1, -1)]
        arrows = [(now, then, "working * lambda") for now, then in zip(stages, [*stages[1:], failed], strict=True)]
    elif design.template == "voter":
        failed = Message("Dangerous failure")
        arrows = [(working, safe, "lambda * coverage"), (working, failed, "lambda * (1 - coverage)")]
    else:
        arrows = [(working, failed, "lambda")]
    conditions: dict[str, str] = {failed: "dangerous", safe: "safe"}
    names = dict.fromkeys(name for arrow in arrows for name in arrow[:2])
    settings = {key: getattr(design, key) for key in TEMPLATES[design.template].keys if key != "spares"}
    return {
        "parameters": {"lambda": design.rate, **settings},
        "states": [{"name": name, "condition": conditions.get(name, "up")} for name in names],
        "transitions": [{"from": source, "to": goal, "rate": rate} for source, goal, rate in arrows],
    }
