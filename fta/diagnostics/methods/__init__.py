"""Diagnostics of a communication link. Imports no Django. docs/diagnostics-methods.md gives the formats and rules.

`calculate(study)` returns the result described in `fta.studies`, or raises `InputError`. The one kind is
`link_diagnostics`: devices and signals, into which every fault is injected. Its result also has

    undetected  one entry for each fault that is missed or seen too late, ready to become a HAZOP row or a hazard:
                {key, element, fault, guide_word, deviation, cause, consequence, rate}. `key` stays the same
                as long as the element keeps its name; `guide_word` is an IEC 61882 word in English.

`replay(study, content)` takes the bytes of a CSV trace and returns a result whose table "samples" marks each sample
valid or not, with the reason. A study with the CSV text under `trace` gets the same tables and figures added.

For forms: `link.DEVICE_FAULTS`, `link.SIGNAL_FAULTS`, `findings.FAULTS`, `samples.COLUMNS`.
As a library: `rules.judge` is the receiver's decision, used by both `injection.inject` and the replay.
"""

from __future__ import annotations

from typing import Any

from fta.diagnostics.methods import study as link_study
from fta.studies.result import Result
from fta.studies.running import Kinds, run

KINDS: Kinds = {"link_diagnostics": link_study.calculate}


def calculate(study: Any) -> Result:
    return run(study, KINDS)


def replay(study: Any, content: bytes) -> Result:
    return run(study, {"link_diagnostics": lambda fields: link_study.replay(fields, content)})
