"""Read the subsystems of an IEC 61508-6 study, and warn of what was assumed."""

from __future__ import annotations

from dataclasses import replace

from fta.redundancy.methods.voting import ARCHITECTURES, RAILWAY_NOTE, Subsystem
from fta.studies import reader
from fta.studies.reader import COMMON_KEYS, Fields
from fta.studies.result import Report, format_value
from hazardlog.core.messages import Message

MAX_SUBSYSTEMS = 50
MAX_EXPOSURE = 0.1

_STUDY_KEYS = (*COMMON_KEYS, "edition", "sweep", "target")
_SUBSYSTEM_KEYS = (
    *("architecture", "lambda_d", "dc", "lambda_du", "lambda_dd", "lambda_s", "beta", "beta_d", "mttr", "mrt"),
    *("proof_test_interval", "proof_test_coverage", "renewal_interval", "switch_coverage", "element_type"),
)


def read_subsystems(study: Fields, edition: int, report: Report) -> list[Subsystem]:
    if "subsystems" not in study:
        return [_subsystem(study.allow(*_STUDY_KEYS, *_SUBSYSTEM_KEYS, "subsystems"), "", edition, report)]
    subsystems: dict[str, Subsystem] = {}
    for fields in study.allow(*_STUDY_KEYS, "subsystems").children("subsystems", MAX_SUBSYSTEMS):
        name = fields.allow("name", *_SUBSYSTEM_KEYS).new_name(subsystems)
        subsystems[name] = _subsystem(fields, name, edition, report)
    return list(subsystems.values())


def _rate_and_coverage(fields: Fields) -> tuple[float, float]:
    if "lambda_du" not in fields and "lambda_dd" not in fields:
        return fields.need("lambda_d", reader.positive_rate), fields.need("dc", reader.fraction)
    for key in ("lambda_d", "dc"):
        if key in fields:
            raise fields.error(key, Message("Give either lambda_d and dc, or lambda_du and lambda_dd."))
    undetected, detected = fields.need("lambda_du", reader.rate), fields.need("lambda_dd", reader.rate)
    if not undetected + detected:
        raise fields.error("lambda_du", Message("The dangerous failure rate must be more than zero."))
    return undetected + detected, detected / (undetected + detected)


def _subsystem(fields: Fields, name: str, edition: int, report: Report) -> Subsystem:
    architecture = fields.need("architecture", reader.choice(ARCHITECTURES))
    lambda_d, dc = _rate_and_coverage(fields)
    mttr = fields.need("mttr", reader.hours)
    redundant = ARCHITECTURES[architecture] > 0
    beta = fields.need("beta", reader.fraction) if redundant else fields.get("beta", reader.fraction, 0.0)
    subsystem = Subsystem(
        architecture=architecture,
        lambda_d=lambda_d,
        dc=dc,
        proof_test_interval=fields.need("proof_test_interval", reader.positive_hours),
        mttr=mttr,
        mrt=fields.get("mrt", reader.hours, mttr),
        beta=beta,
        beta_d=fields.get("beta_d", reader.fraction, beta / 2),
        edition=edition,
        lambda_s=fields.maybe("lambda_s", reader.rate),
        switch_coverage=fields.get("switch_coverage", reader.fraction, Subsystem.switch_coverage),
        element_type=fields.maybe("element_type", reader.choice(("A", "B"))),
        name=name,
    )
    if edition == 1 and architecture == "1oo3":
        raise fields.error("architecture", Message("Edition 1 has no equations for 1oo3. Use edition 2."))
    if edition == 1 and subsystem.mrt != mttr:
        raise fields.error("mrt", Message("Edition 1 has no separate repair time: it uses MTTR throughout."))
    if subsystem.element_type and subsystem.lambda_s is None:
        raise fields.error("lambda_s", Message("The safe failure fraction needs the safe failure rate λS."))
    subsystem = _with_proof_test(fields, subsystem)
    for warning in _warnings(fields, subsystem):
        report.warn(warning, name)
    return subsystem


def _with_proof_test(fields: Fields, subsystem: Subsystem) -> Subsystem:
    coverage = fields.get("proof_test_coverage", reader.fraction, 1.0)
    renewal = fields.maybe("renewal_interval", reader.positive_hours)
    if coverage == 1:
        return subsystem
    if renewal is None or renewal < subsystem.proof_test_interval:
        message = Message("An imperfect proof test needs a renewal interval at least as long as the test interval.")
        raise fields.error("renewal_interval", message)
    return replace(subsystem, proof_test_coverage=coverage, renewal_interval=renewal)


def _warnings(fields: Fields, s: Subsystem) -> list[Message]:
    redundant, switched = ARCHITECTURES[s.architecture] > 0, s.architecture == "1oo2D"
    uses_k = switched and s.edition == 2
    checks = [
        (s.architecture == "2oo2", RAILWAY_NOTE),
        (switched, Message("The 1oo2D equations have not been checked against the standard.")),
        (switched and s.lambda_s is None, Message("No safe failure rate was given, so λS is taken as equal to λD.")),
        (uses_k and "switch_coverage" not in fields, Message("No switch coverage was given, so K is taken as 98 %.")),
        (not uses_k and "switch_coverage" in fields, Message("Only edition 2's 1oo2D uses the switch coverage.")),
        (redundant and "beta_d" not in fields, Message("No βD was given, so it is taken as half of β.")),
        (redundant and s.beta == 0, Message("β is zero: no common cause failure of the channels is counted.")),
        (
            redundant and s.beta_d > s.beta,
            Message("βD is larger than β, which is unusual. Check that they are not swapped."),
        ),
        (
            s.dc == 1,
            Message("Complete diagnostic coverage leaves no undetected failure. That needs strong evidence."),
        ),
        (
            s.proof_test_interval < 10 * max(s.mttr, s.mrt),
            Message("The proof test interval is less than ten times the repair time, outside the equations' range."),
        ),
        (
            s.exposure > MAX_EXPOSURE,
            Message(
                "λDU × test interval is {exposure}, above 0.1 and outside the equations' range. Use a Markov model.",
                exposure=format_value(float(s.exposure)),
            ),
        ),
    ]
    return [message for applies, message in checks if applies]
