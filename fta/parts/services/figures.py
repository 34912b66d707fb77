"""Work out the result of one part, failure mode or assembly. Nothing is read or written here."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import hazardlog
from fta.parts.methods import fmeca
from fta.parts.methods.conditions import Conditions
from fta.parts.methods.rating import as_message, method_of, why_steady
from fta.parts.methods.rollup import NOT_FITTED, Figures, roll_up
from fta.parts.models import Assembly, AssemblyResult, FailureMode, ModeResult, Part, PartResult
from fta.parts.models.results import figure_values
from hazardlog.core.hashing import digest
from hazardlog.core.messages import Message
from hazardlog.core.sil import is_below
from hazardlog.core.units import format_exact, format_percent, format_scientific
from hazardlog.hazards.models import Verdict


def _stored(figures: Figures, method: Message | None, warnings: Sequence[str], inputs: dict[str, Any]) -> Any:
    return figure_values(figures) | {
        "method": method and method.to_json(),
        "warnings": [as_message(warning).to_json() for warning in warnings],
        "inputs": inputs,
        "inputs_hash": digest(inputs),
        "software_version": hazardlog.__version__,
    }


def _copies_warning(copies: float) -> list[Message]:
    if copies == 1:
        return []
    text = Message(
        "The system holds {copies} of the assembly that this is in. The rate is for one of them.",
        copies=format_exact(float(copies)),
    )
    return [text]


def without_rate(ref: str, problem: Message | None) -> Message:
    return Message("{part} has no rate. {problem}", part=ref, problem=problem)


def part_results(
    part: Part, modes: Sequence[FailureMode], conditions: Conditions
) -> tuple[PartResult, list[ModeResult]]:
    data = part.data
    rating = data.used(conditions.environment, conditions.ambient)
    prediction, shares = rating.prediction, [mode.data for mode in modes]
    figures = Figures(lines=1, modes=len(modes), mttr=conditions.mttr if part.mttr is None else part.mttr)
    if figures.mttr is None:
        figures = replace(figures, mttr_cause=Message("{part} has no MTTR, nor has its assembly.", part=part.ref))
    method = None
    if not part.counts:
        figures = NOT_FITTED
    elif prediction is None or part.quantity is None:
        cause = without_rate(part.ref, rating.cause or Message("Its quantity is missing."))
        figures = replace(figures, cause=cause, split_cause=cause, gaps=1)
    else:
        figures = _divided(replace(figures, rate=prediction.rate * part.quantity), part.ref, shares)
        method = Message(
            "{quantity} × {rate} /h. {method}",
            quantity=part.quantity,
            rate=format_scientific(prediction.rate),
            method=method_of(prediction),
        )
    inputs = {
        **{name: value for name, value in vars(data).items() if value not in (None, "")},
        "conditions": vars(conditions),
        "quantity": part.quantity,
        "fitted": part.fitted,
        "mttr": part.mttr,
        "modes": [vars(share) for share in shares],
    }
    warnings = [*(prediction.warnings if prediction else ()), *_copies_warning(conditions.copies)]
    steady = prediction and why_steady(prediction)
    result = PartResult(
        part_id=part.pk,
        above=part.assembly_id,
        unit_rate=prediction.rate if prediction else None,
        basis=prediction.method if prediction else "",
        steady=steady.to_json() if steady else None,
        flagged=part.counts and bool((prediction and prediction.warnings) or any(map(_unexplained, modes))),
        **_stored(figures, method, warnings, inputs),
    )
    fault = figures.cause or fmeca.share_fault(part.ref, shares)
    return result, [_mode_result(mode, part, figures, fault, conditions, warnings) for mode in modes]


def _unexplained(mode: FailureMode) -> bool:
    return mode.classification == fmeca.DANGEROUS and bool(mode.coverage) and not mode.detection


def _divided(figures: Figures, ref: str, modes: Sequence[fmeca.Mode]) -> Figures:
    blank = next((fmeca.unclassified(mode) for mode in modes if not mode.classification), None)
    if fault := fmeca.share_fault(ref, modes) or blank:
        return replace(figures, split_cause=fault)
    splits = (mode.split((figures.rate or 0) * (mode.share or 0)) for mode in modes)
    return replace(figures, split=fmeca.summed(filter(None, splits)))


def _mode_result(
    mode: FailureMode, part: Part, whole: Figures, fault: Message | None, conditions: Conditions, warnings: list[str]
) -> ModeResult:
    data, method, criticality = mode.data, None, None
    if not part.counts:
        figures = NOT_FITTED
    elif fault or whole.rate is None or data.share is None:
        figures = Figures(cause=fault, split_cause=fault, lines=1, gaps=1)
    else:
        rate = whole.rate * data.share
        split = data.split(rate)
        cause = None if split else fmeca.unclassified(data)
        figures = Figures(rate, mttr=whole.mttr, split=split, split_cause=cause, lines=1)
        criticality = data.criticality(rate, conditions.mission_time)
        method = Message(
            "{share} of the {rate} /h of {part}, whose quantity of {quantity} is included",
            share=format_percent(data.share),
            rate=format_scientific(whole.rate),
            part=part.ref,
            quantity=part.quantity,
        )
    if _unexplained(mode):
        warnings = [*warnings, Message("{mode} claims a coverage but names no means of detection.", mode=mode.ref)]
    inputs = vars(data) | {"part_rate": whole.rate, "mission_time": conditions.mission_time}
    return ModeResult(
        mode_id=mode.pk, above=part.pk, criticality=criticality, **_stored(figures, method, warnings, inputs)
    )


def target_verdict(rate: float | None, target: float | None) -> Verdict:
    if target is None:
        return Verdict.NO_TARGET
    if not rate:
        return Verdict.CANNOT_BE_JUDGED
    return Verdict.MET if is_below(rate, target) else Verdict.NOT_MET


def assembly_result(
    assembly: Assembly, conditions: Conditions, members: Sequence[tuple[Figures, str]], flagged: bool
) -> AssemblyResult:
    """`members` are its parts and sub-assemblies, each with the hash of its inputs."""
    figures = roll_up(assembly.ref, [figures for figures, _hash in members])
    method = None
    if figures.rate:
        method = Message(
            "{quantity} × {rate} /h, the sum of all parts in one unit",
            quantity=assembly.quantity,
            rate=format_scientific(figures.rate),
        )
    warnings = _copies_warning(conditions.copies / assembly.quantity)
    if flagged:
        warnings.append(Message("Some of its parts or failure modes carry warnings."))
    inputs = {
        "conditions": vars(conditions),
        "quantity": assembly.quantity,
        "target_rate": assembly.target_rate,
        "members": digest(sorted(member_hash for _figures, member_hash in members)),
    }
    verdict = target_verdict(figures.rate, assembly.target_rate)
    return AssemblyResult(
        assembly_id=assembly.pk,
        above=assembly.parent_id,
        verdict=verdict,
        flagged=flagged,
        undetected_mttr=figures.undetected_mttr,
        detected_mttr=figures.detected_mttr,
        **_stored(figures, method, warnings, inputs),
    )
