"""The mathematics of redundancy. Imports no Django. docs/redundancy-methods.md gives the formats and formulas.

`calculate(study)` returns the result described in `fta.studies`, or raises `InputError`. The kinds:

    iec61508           PFD and PFH of one subsystem or of `subsystems` in series; optional `sweep` and `target`
    markov             own `states` and `transitions`, or a `template`; result["model"] is what a drawing needs
    markov_comparison  the templates side by side, with their improvement and cost-reliability ratios
    block_diagram      exact R(t) and MTTF; result["diagram"] is for drawing, result["fault_tree"] for conversion
    k_of_n_cost        cost against the number of channels

    model       {initial, states: [{name, condition}], transitions: [{from, to, expression, rate}]}
    diagram     a unit {name, rate} or a group {name, type: series|parallel|k_of_n, k, blocks: [...]}
    fault_tree  {top, gates: [{name, type: or|and|atleast, min, inputs: [name]}], events: [{name, rate}]}

For forms: `voting.ARCHITECTURES`, `voting.RAILWAY_NOTE`, `markov_model.CONDITIONS`, `templates.TEMPLATES` and
`templates.expand(design)`, which gives a `templates.Design`'s states and transitions for the user to edit.
As a library: `voting.terms`, `ctmc`, `expressions.parse`, `blocks.survival` and `blocks.mean_life`.
"""

from __future__ import annotations

from typing import Any

from fta.redundancy.methods import blocks_study, comparison, cost, markov_study, voting_study
from fta.studies.result import Result
from fta.studies.running import Kinds, run

KINDS: Kinds = {
    "iec61508": voting_study.calculate,
    "markov": markov_study.calculate,
    "markov_comparison": comparison.calculate,
    "block_diagram": blocks_study.calculate,
    "k_of_n_cost": cost.calculate,
}


def calculate(study: Any) -> Result:
    return run(study, KINDS)
