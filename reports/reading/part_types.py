"""Suggest a MIL-HDBK-217F parts-count type from a line's words, or else from its designators."""

from __future__ import annotations

import re

from reports.reading.cells import plain_words

_CHIP = r"\b(?:0201|0402|0603|0805|1206|1210|1812|2010|2512|smd|smt|chip|mlcc|cms)\b|칩"
_CAPACITOR = r"\bcap\b|capacitor|kondensator|condensateur|\belko\b|\bmlcc\b|커패시터|캐패시터|콘덴서"
_RESISTOR = r"\bres\b|resistor|widerstand|resistance|저항"
#: (words, the letters of its designators, the usual type, {words: a more exact type}). The first that fits is taken.
_RULES: tuple[tuple[str, str, str, dict[str, str]], ...] = (
    (
        r"standoff|\bnut\b|screw|washer|test ?point|fiducial|schraube|\bvis\b|나사|buzzer|\bboard\b|\bpcb\b",
        "TP MH FID",
        "",
        {},
    ),
    (r"\bfuse|sicherung|fusible|퓨즈", "F FU", "fuse", {}),
    (r"opto|photocoupler|포토커플러", "OK", "o_isolator", {}),
    (r"\bled\b|leuchtdiode|발광", "LED", "o_emitter", {}),
    (r"\btvs\b|varistor|suppressor|바리스터", "MOV", "d_suppressor", {}),
    (r"thermistor|\bntc\b|서미스터", "RT TH", "r_RTH", {}),
    (r"potentiomet|trimpot|가변 ?저항", "VR", "r_RJ", {}),
    (r"thyristor|triac|\bscr\b|사이리스터", "", "thyristor", {}),
    (
        r"relay|relais|릴레이|계전기",
        "K RL RLY",
        "relay_general",
        {"solid state|halbleiter": "relay_ss", "reed": "relay_reed", "latch|bistab": "relay_latching"},
    ),
    (
        r"microcontroller|microprocessor|mikrocontroller|microcontroleur|\b[mc]pu\b|\bmcu\b|마이크로",
        "",
        "mos_up_32",
        {"8 ?bit": "mos_up_8", "16 ?bit": "mos_up_16"},
    ),
    (r"eeprom|\bflash\b", "", "mos_prom_1M", {}),
    (r"\bsram\b", "", "mos_sram_1M", {}),
    (
        r"op ?amp|amplifi|verstarker|comparator|regulator|regler|regulateur|\bldo\b|\bbuck\b|증폭기|레귤레이터",
        "",
        "lin_300",
        {"zener": "d_zener"},
    ),
    (
        r"diode|rectifier|gleichrichter|다이오드",
        "D CR",
        "d_general",
        {
            "zener|z diode|제너": "d_zener",
            "schottky|rectifier|gleichrichter|정류": "d_rectifier",
            "switching|signal|4148": "d_switching",
        },
    ),
    (
        r"transistor|mosfet|\b(?:bjt|fet|npn|pnp)\b|트랜지스터",
        "Q TR",
        "q_bjt",
        {"fet": "q_fet", "power|leistung": "q_bjt_power"},
    ),
    (
        _CAPACITOR,
        "C",
        "c_CK",
        {
            "tantal|탄탈": "c_CWR",
            "electrol|elektrol|elko|alumin|전해": "c_CU/CUR",
            "film|folie|필름": "c_CFR",
            _CHIP: "c_CDR",
        },
    ),
    (
        _RESISTOR,
        "R",
        "r_RL",
        {"network|array|netzwerk|reseau": "r_RZ", "wirewound|draht|bobine|권선": "r_RW", _CHIP: "r_RM"},
    ),
    (
        r"transformer|transformat|\btrafo|ubertrager|변압기",
        "",
        "xfmr_power",
        {"flyback": "xfmr_flyback", "pulse|switching": "xfmr_switching"},
    ),
    (r"ferrit|페라이트", "FB", "filter_ferrite", {}),
    (r"inductor|inductance|\bchoke|\bcoil\b|spule|drossel|인덕터|코일", "L", "coil_fixed", {}),
    (r"crystal|\bxtal|\bquart?z|크리스탈|수정", "Y XTAL", "crystal", {}),
    (
        r"\bconn\b|connect(?:o|eu)r|header|stecker|buchse|커넥터",
        "J CN CON",
        "conn_rectangular",
        {"coax|bnc": "conn_rf_coaxial", r"circular|\bm12\b": "conn_circular", r"\brj ?\d": "conn_telephone"},
    ),
    (r"\bic\b|\blogic\b|\b74[a-z]*\d|watchdog|transceiver|집적", "U IC", "mos_dig_1000", {"sensor|capteur|센서": ""}),
    (
        r"switch|schalter|taster|interrupteur|스위치",
        "SW",
        "sw_toggle",
        {"push|tact|taster|poussoir": "sw_pushbutton", r"\bdip\b": "sw_dip", "limit": "sw_limit"},
    ),
)


def suggest_type(words: str, designators: str) -> str:
    """A key of the parts-count table, or "". It is only a suggestion: a person has to confirm it."""
    text = " ".join(plain_words(words))
    letters = found[0].upper() if (found := re.match(r"[A-Za-z]+(?=\d)", designators)) else "?"
    worded = [rule for rule in _RULES if re.search(rule[0], text)]
    lettered = [rule for rule in _RULES if letters in rule[1].split()]
    # "Resistor for the LED", designated R5, is a resistor.
    passive = [rule for rule in worded if rule in lettered and letters in ("R", "C", "L", "J", "K")]
    for _words, _letters, usual, exact in passive or worded or lettered:
        return next((key for pattern, key in exact.items() if re.search(pattern, text)), usual)
    return ""
