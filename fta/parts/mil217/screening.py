"""Quality and learning factors of microcircuits (section 5.10), shared by parts count and part stress."""

from __future__ import annotations

import math
from dataclasses import replace

from fta.parts.mil217.inputs import Input, positive, quality
from fta.parts.mil217.tables import table
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message


def screening_inputs(default_quality: str | None) -> tuple[Input, ...]:
    return (
        replace(quality("microcircuit_quality", default_quality), inferred=True),
        positive("screening_points", Message("Screening points"), only_for=("quality", ("custom",))),
        Input(
            "years_in_production",
            Message("Years in production"),
            unit=Message("years"),
            default=2,
            minimum=0,
            help=Message("Of the generic device type. From two years on, the learning factor is 1."),
        ),
    )


def pi_q(working: Working) -> float:
    if working["quality"] != "custom":
        return working.pi_q("microcircuit")
    source, points = table("microcircuit_quality"), working["screening_points"]
    floor, per_point = source["floor"], source["per_point"]
    return working.record("quality", floor + per_point / points, f"{floor} + {per_point} / {points:g}", source)


def pi_l(working: Working) -> float:
    """πL = 0.01 exp(5.35 − 0.35 Y), with Y in years, between the two ends of the handbook's table."""
    source, years = table("learning"), working["years_in_production"]
    how: str
    if years >= source["mature_years"]:
        value, how = source["mature"], Message("In production for {years} years or more", years=source["mature_years"])
    elif years <= source["new_years"]:
        value, how = source["new"], Message("In production for up to {years} years", years=source["new_years"])
    else:
        value = source["scale"] * math.exp(source["a"] - source["b"] * years)
        how = f"{source['scale']} exp({source['a']} − {source['b']} × {years:g})"
    return working.record("learning", value, how, source)
