"""The `iec61508` study: one voted subsystem, or several in series."""

from __future__ import annotations

from fta.redundancy.methods import targets
from fta.redundancy.methods.voting import ARCHITECTURES, Subsystem, highest_sil, safe_failure_fraction, terms
from fta.redundancy.methods.voting_input import read_subsystems
from fta.redundancy.methods.voting_sweep import BANDS, MEASURES, SIL_LIMIT, sil_limit, solve_for_target, sweep
from fta.studies import reader
from fta.studies.reader import Fields
from fta.studies.result import FRACTION, Heading, Report, Result, settled
from hazardlog.core.messages import Message

_SFF = Heading("sff", Message("Safe failure fraction"), FRACTION)
_TOLERANCE = Heading("hft", Message("Hardware fault tolerance"))


def calculate(study: Fields) -> Result:
    edition = study.get("edition", reader.integer(1, 2), 2)
    source = Message("IEC 61508-6 edition {edition}, Annex B", edition=edition)
    report = Report(Message("Simplified equations of {source}: an approximation.", source=source), exact=False)
    if edition == 1:
        report.warn(Message("The edition 1 equations have not been checked against the standard."))
    subsystems = read_subsystems(study, edition, report)
    parts = [_work_out(subsystem, source, report) for subsystem in subsystems]
    totals = {measure: settled(sum(part[measure] for part in parts)) for measure in MEASURES}
    for measure, total in totals.items():
        report.figure(MEASURES[measure], total)
        report.figure(BANDS[measure], int(targets.band(total, measure)))
    if "subsystems" in study:
        _series(subsystems, parts, totals, source, report)
    else:
        report.figure(_SFF, safe_failure_fraction(subsystems[0]))
        report.figure(_TOLERANCE, ARCHITECTURES[subsystems[0].architecture])
    limit = sil_limit(subsystems)
    report.figure(SIL_LIMIT, None if limit is None else int(limit))
    best_band = max(int(targets.band(total, measure)) for measure, total in totals.items())
    for subsystem in subsystems:
        _check_route(subsystem, best_band, report)
    if "sweep" in study:
        sweep(study.child("sweep"), subsystems, report)
    if "target" in study:
        solve_for_target(study.child("target"), subsystems, report)
    if totals["pfd"] >= 1:
        cause = Message("The equations give a probability of 1 or more, so they do not apply. Use a Markov model.")
        report.warn(cause)
        return report.finish(rate=cause, probability=cause)
    basis = Message(
        "PFH and PFD by {source}. A detected failure of the last channel is taken to trip the system.", source=source
    )
    if edition == 1:
        basis = Message("PFH and PFD by {source}.", source=source)
    return report.finish(rate=totals["pfh"], probability=totals["pfd"], basis=basis)


def _work_out(subsystem: Subsystem, source: Message, report: Report) -> dict[str, float]:
    values, formulas = terms(subsystem)
    for symbol, (formula, unit) in formulas.items():
        report.step(symbol, formula, values, source, unit, subsystem.name)
    if (fraction := safe_failure_fraction(subsystem)) is not None:
        formula, clause = "([λS] + [λDD]) / ([λS] + [λD])", Message("IEC 61508-2, Annex C")
        report.step("SFF", formula, {**values, "SFF": fraction}, clause, FRACTION, subsystem.name)
    return {measure: values[measure.upper()] for measure in MEASURES}


def _check_route(subsystem: Subsystem, best_band: int, report: Report) -> None:
    limit = highest_sil(subsystem)
    if limit == 0:
        message = Message("Route 1H does not allow a type B element with no fault tolerance and an SFF below 60 %.")
        report.warn(message, subsystem.name)
    elif limit is not None and limit < best_band:
        message = Message(
            "Route 1H allows at most SIL {limit}, although a figure lies in a higher band.", limit=int(limit)
        )
        report.warn(message, subsystem.name)


def _series(
    subsystems: list[Subsystem],
    parts: list[dict[str, float]],
    totals: dict[str, float],
    source: Message,
    report: Report,
) -> None:
    for measure, total in totals.items():
        values = {f"{measure.upper()}{number}": part[measure] for number, part in enumerate(parts, 1)}
        formula = " + ".join(f"[{symbol}]" for symbol in values)
        report.step(measure.upper(), formula, {**values, measure.upper(): total}, source, MEASURES[measure].unit)
    headings = [Heading("name", Message("Subsystem")), Heading("architecture", Message("Architecture"))]
    for measure in MEASURES:
        share = Heading(f"{measure}_share", Message("Share of {measure}", measure=measure.upper()), FRACTION)
        headings += [MEASURES[measure], share]
    body = []
    for s, part in zip(subsystems, parts, strict=True):
        shares = [cell for m, total in totals.items() for cell in (part[m], part[m] / total if total else None)]
        limit = highest_sil(s)
        route = [safe_failure_fraction(s), ARCHITECTURES[s.architecture], None if limit is None else int(limit)]
        body.append([s.name, s.architecture, *shares, *route])
    report.table("subsystems", Message("Subsystems in series"), [*headings, _SFF, _TOLERANCE, SIL_LIMIT], body)
