"""Connectors and sockets (section 15) and circuit boards (16). Rates are per 10^6 h."""

from __future__ import annotations

import math

from fta.parts.mil217.inputs import Input, choice, count, positive, quality
from fta.parts.mil217.stress import thermal
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.tables import HANDBOOK_HOURS, banded, table
from fta.parts.mil217.wording import with_detail
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message


def _connector(working: Working) -> float:
    source, gauges, mating = table("connector"), table("contact_gauge"), table("mating")
    gauge, amperes, matings = gauges.rows[working["gauge"]], working["current"], working["matings"]
    rate = working.look_up("base", "connector", "type")
    how: str = with_detail(gauge["label"], f"{gauge['value']} × {amperes:g}^{gauges['exponent']}")
    rise = working.record("rise", gauge["value"] * amperes ** gauges["exponent"], how, gauges)
    insert = thermal.above_ambient(working, "insert", rise, f"{rise:.4g} °C")
    rate *= thermal.pi_t(working, source["energy"], insert, source)
    how = Message("{matings} matings per 1000 h", matings=f"{matings:g}")
    rate *= working.record("mating", banded(mating, matings), how, mating)
    rate *= working.pi_q("connector") * working.pi_e("connector")
    return rate * working.look_up("share", "connector_share", "counted_as")


def _socket(working: Working) -> float:
    source, pins = table("socket"), working["pins"]
    exponent = source["exponent"]
    rate = working.look_up("base", "socket", "type")
    rate *= working.record(
        "pins", math.exp(((pins - 1) / 10) ** exponent), f"exp((({pins} − 1) / 10)^{exponent})", source
    )
    return rate * working.pi_q("socket") * working.pi_e("socket")


def _through_hole(working: Working) -> float:
    source = table("through_hole")
    if not working["machine_holes"] + working["hand_holes"]:
        raise working.refusal("machine_holes", Message("This model needs at least one soldered hole."))
    base = working.look_up("base", "through_hole", "technology")
    machine = working.record("machine_holes", working["machine_holes"], Message("As given"))
    hand = working.record("hand_holes", working["hand_holes"], Message("As given"))
    if "planes" in working.values:
        planes, scale, exponent = working["planes"], source["scale"], source["exponent"]
        pi_c = working.record("planes", scale * planes**exponent, f"{scale} × {planes}^{exponent}", source)
    else:
        pi_c = working.record("planes", 1, Message("Does not apply to this type"), source)
    holes = machine * pi_c + hand * (pi_c + source["hand_solder"])
    return base * holes * working.pi_q("board") * working.pi_e("board")


def _fatigue_cycles(working: Working) -> float:
    """Nf = 3.5 (d / (0.65 h) |αS ΔT − αCC (ΔT + Trise)| 10⁻⁶)^−2.26 πLC, with d and h in mils and α in ppm/°C."""
    source = table("surface_mount")
    board, package = working["board_expansion"], working["package_expansion"]
    swing, rise = working["temperature_swing"], working["temperature_rise"]
    if math.isclose(board * swing, package * (swing + rise)):
        raise working.refusal(
            "package_expansion",
            Message("Board and package expand exactly alike, which would give a rate of zero. Use worst-case values."),
        )
    distance, height = working["joint_distance"], working["joint_height"]
    strain = distance / (source["height_scale"] * height) * abs(board * swing - package * (swing + rise)) * 1e-6
    lead = working.look_up("lead", "surface_mount", "lead")
    how = (
        f"{source['scale']} × ({distance:g} / ({source['height_scale']} × {height:g}) × "
        f"|{board:g} × {swing:g} − {package:g} × ({swing:g} + {rise:g})| × 10⁻⁶)^{source['exponent']} × πLC"
    )
    return working.record("fatigue_cycles", source["scale"] * strain ** source["exponent"] * lead, how, source)


def _surface_mount(working: Working) -> float:
    source, cycling = table("surface_mount"), working["cycles_per_hour"]
    life = working.record("life", _fatigue_cycles(working) / cycling, f"Nf / {cycling:g}", source)
    used = working["design_life"] / life
    if used > 1:
        working.warnings.append(
            Message("Design life: the joints wear out sooner, after about {life} h.", life=f"{life:.3g}")
        )
    how = Message("Design life is {share} of characteristic life", share=f"{used:.3g}")
    return working.record("cumulative_failures", banded(source, used), how, source) / life * HANDBOOK_HOURS


FAMILIES = (
    Family(
        "connector",
        Message("Connector"),
        "15.1",
        (
            choice("type", Message("Type"), "connector"),
            choice("gauge", Message("Contact gauge"), "contact_gauge", default="22"),
            Input("current", Message("Current per contact"), unit="A", default=1, minimum=0),
            Input("matings", Message("Matings"), unit="/1000 h", default=0.5, minimum=0),
            choice("counted_as", Message("Counted as"), "connector_share", default="pair"),
            thermal.RATED_TEMPERATURE,
            quality("connector_quality"),
        ),
        "λp = λb πT πK πQ πE k",
        "insert",
        _connector,
    ),
    Family(
        "socket",
        Message("Socket"),
        "15.2",
        (
            choice("type", Message("Type"), "socket"),
            count("pins", Message("Active pins"), maximum=2000),
            quality("socket_quality"),
        ),
        "λp = λb πP πQ πE",
        None,
        _socket,
    ),
    Family(
        "through_hole_board",
        Message("Board with plated through holes"),
        "16.1",
        (
            choice("technology", Message("Technology"), "through_hole", default="printed"),
            count(
                "planes",
                Message("Circuit planes"),
                minimum=2,
                maximum=18,
                only_for=("technology", ("printed",)),
                help=Message("Count a single-sided board as 2."),
            ),
            count("machine_holes", Message("Machine-soldered holes"), minimum=0),
            count("hand_holes", Message("Hand-soldered holes"), minimum=0, default=0),
            quality("board_quality"),
        ),
        f"λp = λb (N1 πC + N2 (πC + {table('through_hole')['hand_solder']})) πQ πE",
        None,
        _through_hole,
    ),
    Family(
        "surface_mount_board",
        Message("Surface-mount board"),
        "16.2",
        (
            choice("lead", Message("Leads of the weakest package"), "surface_mount", default="leadless"),
            positive("joint_distance", Message("Distance from package centre to farthest joint"), "mil"),
            positive("joint_height", Message("Solder joint height"), "mil", default=5),
            positive("board_expansion", Message("Thermal expansion of the board"), "ppm/°C", default=15),
            positive("package_expansion", Message("Thermal expansion of the package"), "ppm/°C", default=7),
            Input(
                "temperature_swing",
                Message("Temperature swing of the surroundings"),
                unit="°C",
                minimum=0,
                maximum=250,
                help=Message("This model takes the swing in place of the assembly's environment and temperature."),
            ),
            thermal.rise(10, Message("Package rise from its own power")),
            positive("cycles_per_hour", Message("Thermal cycling rate"), "/h"),
            positive("design_life", Message("Design life"), "h", kind="hours"),
        ),
        "λp = 10⁶ ECF / L",
        None,
        _surface_mount,
    ),
)
