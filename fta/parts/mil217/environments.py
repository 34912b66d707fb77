"""The fourteen environments of MIL-HDBK-217F, section 3.4.3."""

from __future__ import annotations

from fta.parts.mil217.spelling import fold
from hazardlog.core.messages import InputError, Message

ENVIRONMENTS = {
    "GB": Message("Ground, benign"),
    "GF": Message("Ground, fixed"),
    "GM": Message("Ground, mobile"),
    "NS": Message("Naval, sheltered"),
    "NU": Message("Naval, unsheltered"),
    "AIC": Message("Airborne, inhabited, cargo"),
    "AIF": Message("Airborne, inhabited, fighter"),
    "AUC": Message("Airborne, uninhabited, cargo"),
    "AUF": Message("Airborne, uninhabited, fighter"),
    "ARW": Message("Airborne, rotary winged"),
    "SF": Message("Space, flight"),
    "MF": Message("Missile, flight"),
    "ML": Message("Missile, launch"),
    "CL": Message("Cannon, launch"),
}
_CODES = {fold(spelling): code for code, name in ENVIRONMENTS.items() for spelling in (code, name)}


def find_environment(text: str) -> str:
    """The code of the environment given by its code or its name."""
    code = _CODES.get(fold(str(text)))
    if code is None:
        raise InputError(
            Message("“{text}” is not an environment. Use one of: {codes}.", text=text, codes=", ".join(ENVIRONMENTS)),
            "environment",
        )
    return code


def not_used_in(environment: str, part: str) -> InputError:
    return InputError(
        Message(
            "The handbook gives no rate for “{part}” in environment {environment}. Use a supplier or field rate.",
            part=part,
            environment=environment,
        ),
        "environment",
    )
