"""Fault-tree mathematics and Open-PSA files. Rates are per hour and times in hours. No Django.

A model is immutable and is checked when made; an `InputError`'s `field` names the gate, event or group at fault::

    model = Model(
        gates=[Gate("top", "or", ["cpu", "both"]), Gate("both", "vote", ["a", "b", "c"], k=2)],
        events=[
            Event("cpu", Unrepaired(1e-7), uncertainty=Distribution("lognormal", 3)),
            *(Event(name, Tested(5e-6, interval=4380), detected=Repairable(4e-5, repair_time=8)) for name in "abc"),
        ],
        groups=[CommonCause("channels", "beta", ["a", "b", "c"], [0.05])],
    )

Failures are `Fixed`, `Unrepaired`, `Repairable`, `Tested`, `Weibull`, `Frequency` and (from imports) `Computed`; an
`Event` with none has no data. `House` is a switch. For transfers, put both trees in one model. Common-cause events
appear in results as `[a b c]`. `to_json(item)` and `from_json(data)` store any of these, or any result, as plain data.

`Analysis` answers every question about a gate::

    analysis = Analysis(model, "top", mission_time=8760, every_gate=True)
    analysis.result()  # Result: five measures, exact or bounds, method, warnings, rate_cause, demand_cause
    analysis.results()  # the same for every gate
    analysis.curve(), analysis.cut_sets(20), analysis.single_points(), analysis.importance()
    analysis.uncertainty(samples=1000, seed=0, target=1e-7), analysis.what_would_it_take(1e-7)

Compile once and evaluate many times: keep `analysis.diagram.to_bytes()` (or that of `compile_tree`) under
`structure_hash(model, "top", every_gate=True)`, and pass `diagram=Diagram.from_bytes(stored)` while the hash holds.

`budget=Budget(nodes, seconds, memory_mb)` limits each call. Beyond it the result is bounds, or `TooLarge` is raised;
`budget=QUICK` always raises, within about two seconds. `progress(stage, fraction)` may raise `Cancelled`. There is no
global state, so any number of threads may call the engine, and share models and diagrams.

`apportion(model, top, target)` gives an `Apportionment` of a tolerable hazard rate. `solve_event_tree(model, tree)`
gives the frequency of each `Branch` of an `EventTree` of `Barrier`s.

`read_open_psa([path, (name, content), ...])` gives a `Document` with `.model` and `.warnings`, and
`write_open_psa(model)` gives bytes.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis
    from fta.engine.apportionment import Allocation, Apportionment, apportion
    from fta.engine.budget import QUICK, Budget, Cancelled, Progress, TooLarge
    from fta.engine.common_cause import GROUP_KINDS, CommonCause
    from fta.engine.diagram import Diagram, compile_tree, structure_hash
    from fta.engine.event_trees import Barrier, Branch, BranchResult, EventTree, EventTreeResult, solve_event_tree
    from fta.engine.failures import (
        Computed,
        Distribution,
        Expression,
        Failure,
        Fixed,
        Frequency,
        Repairable,
        Tested,
        Unrepaired,
        Weibull,
    )
    from fta.engine.model import GATE_KINDS, Event, Gate, House, Model
    from fta.engine.openpsa.reader import Document, read_open_psa
    from fta.engine.openpsa.writer import write_open_psa
    from fta.engine.plain_data import from_json, to_json
    from fta.engine.results import (
        IMPORTANCE_DEFINITIONS,
        MEASURES,
        Curve,
        CutSet,
        CutSets,
        Importance,
        Need,
        Result,
        Uncertainty,
    )

# Each name loads its module on first use, so that making a model does not import numpy or OxiDD.
_MODULES = {
    "analysis": "Analysis",
    "apportionment": "Allocation Apportionment apportion",
    "budget": "QUICK Budget Cancelled Progress TooLarge",
    "common_cause": "GROUP_KINDS CommonCause",
    "diagram": "Diagram compile_tree structure_hash",
    "event_trees": "Barrier Branch BranchResult EventTree EventTreeResult solve_event_tree",
    "failures": "Computed Distribution Expression Failure Fixed Frequency Repairable Tested Unrepaired Weibull",
    "model": "GATE_KINDS Event Gate House Model",
    "openpsa.reader": "Document read_open_psa",
    "openpsa.writer": "write_open_psa",
    "plain_data": "from_json to_json",
    "results": "IMPORTANCE_DEFINITIONS MEASURES Curve CutSet CutSets Importance Need Result Uncertainty",
}
__all__ = [
    "GATE_KINDS",
    "GROUP_KINDS",
    "IMPORTANCE_DEFINITIONS",
    "MEASURES",
    "QUICK",
    "Allocation",
    "Analysis",
    "Apportionment",
    "Barrier",
    "Branch",
    "BranchResult",
    "Budget",
    "Cancelled",
    "CommonCause",
    "Computed",
    "Curve",
    "CutSet",
    "CutSets",
    "Diagram",
    "Distribution",
    "Document",
    "Event",
    "EventTree",
    "EventTreeResult",
    "Expression",
    "Failure",
    "Fixed",
    "Frequency",
    "Gate",
    "House",
    "Importance",
    "Model",
    "Need",
    "Progress",
    "Repairable",
    "Result",
    "Tested",
    "TooLarge",
    "Uncertainty",
    "Unrepaired",
    "Weibull",
    "apportion",
    "compile_tree",
    "from_json",
    "read_open_psa",
    "solve_event_tree",
    "structure_hash",
    "to_json",
    "write_open_psa",
]


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            # Kept, since loops over a thousand events ask for these names.
            found = globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
