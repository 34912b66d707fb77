"""The part-stress models against Appendix A's printed rows, which the handbook computed from the same models.

The two sets of tables were transcribed separately, so this checks base rates, temperature terms and every πE at once.
The settings are those that the printed rows imply. The capacitances were fitted to them, so the capacitor rows
check πT and πE but not λb.
"""

import pytest

from fta.parts.mil217 import ENVIRONMENTS, part_types, predict_stress

AMBIENT = dict(zip(ENVIRONMENTS, [30, 40, 45, 40, 45, 55, 55, 70, 70, 55, 30, 45, 55, 40], strict=True))
IC = {"package": "hermetic", "quality": "B"}
JANTX, M, MIL = {"quality": "JANTX"}, {"quality": "M"}, {"quality": "MIL"}
ROWS = {
    "bip_dig_1000": ("microcircuit", IC | {"device": "digital", "technology": "ttl", "gates": 1000, "pins": 24}),
    "mos_dig_60000": ("microcircuit", IC | {"device": "digital", "gates": 60000, "pins": 224}),
    "lin_300": ("microcircuit", IC | {"device": "linear", "transistors": 300, "pins": 18}),
    "bip_pla_5000": ("microcircuit", IC | {"device": "pla", "technology": "ttl", "gates": 5000, "pins": 40}),
    "mos_pla_2000": ("microcircuit", IC | {"device": "pla", "gates": 2000, "pins": 28}),
    "bip_up_16": ("microcircuit", IC | {"device": "processor", "technology": "ttl", "word_bits": 16, "pins": 64}),
    "mos_up_8": ("microcircuit", IC | {"device": "processor", "word_bits": 8, "pins": 40}),
    "mos_rom_64K": ("memory", IC | {"device": "mos_rom", "bits": "64K", "pins": 28}),
    "mos_prom_1M": ("memory", IC | {"device": "mos_prom", "bits": "1M", "pins": 40}),
    "mos_dram_256K": ("memory", IC | {"device": "dram", "bits": "256K", "pins": 24}),
    "mos_sram_1M": ("memory", IC | {"device": "mos_sram", "bits": "1M", "pins": 28}),
    "bip_rom_16K": ("memory", IC | {"device": "bipolar_rom", "bits": "16K", "pins": 24}),
    "bip_sram_64K": ("memory", IC | {"device": "bipolar_sram", "bits": "64K", "pins": 28}),
    "d_general": ("diode", JANTX | {"type": "general", "voltage_stress": 0.7}),
    "d_switching": ("diode", JANTX | {"type": "switching", "voltage_stress": 0.7}),
    "d_suppressor": ("diode", JANTX | {"type": "suppressor"}),
    "d_zener": ("diode", JANTX | {"type": "zener"}),
    "d_current_reg": ("diode", JANTX | {"type": "current_regulator"}),
    "q_bjt": ("bipolar_transistor", JANTX | {"application": "switching", "rated_power": 0.5}),
    "q_bjt_power": ("bipolar_transistor", JANTX | {"rated_power": 100, "voltage_stress": 0.8}),
    "q_fet": ("fet", JANTX | {"application": "switching"}),
    "o_detector": ("opto", JANTX | {"type": "phototransistor"}),
    "o_emitter": ("opto", JANTX | {"type": "led"}),
    "r_RCR": ("resistor", M | {"style": "RCR", "power": 0.5, "rated_power": 1}),
    "r_RLR": ("resistor", M | {"style": "RLR", "power": 0.5, "rated_power": 1}),
    "r_RBR": ("resistor", M | {"style": "RBR", "power": 0.5, "rated_power": 1}),
    "r_RWR": ("resistor", M | {"style": "RWR", "power": 8, "rated_power": 16}),
    "c_CM": ("capacitor", M | {"style": "CM", "capacitance": 0.0007}),
    "c_CK": ("capacitor", M | {"style": "CK", "capacitance": 0.25}),
    "c_CSR": ("capacitor", M | {"style": "CSR", "capacitance": 135, "circuit_resistance": 0.7}),
    "c_CU/CUR": ("capacitor", M | {"style": "CU", "capacitance": 2400}),
    "xfmr_audio": ("transformer", MIL | {"type": "audio", "temperature_rise": 0}),
    "xfmr_power": ("transformer", MIL | {"type": "power", "temperature_rise": 0}),
    "relay_general": ("relay", M | {"construction": "general_balanced", "contact_form": "SPST"}),
    "breaker": ("circuit_breaker", MIL | {"poles": 2}),
    "sw_toggle": ("switch", MIL | {"type": "toggle", "contact_form": "SPST", "load_stress": 0}),
    "conn_circular": ("connector", MIL | {"type": "circular", "current": 0, "matings": 0}),
    "conn_card_edge": ("connector", MIL | {"type": "card_edge", "current": 0, "matings": 0}),
    "pth": ("through_hole_board", MIL | {"planes": 3, "machine_holes": 1000}),
    "crystal": ("crystal", MIL | {"frequency": 50}),
    "fuse": ("fuse", {}),
}
# Print and formula are known to disagree here; the row's doubt says so.
DISPUTED = {("sw_toggle", "CL")}


@pytest.mark.parametrize("key", ROWS)
def test_model_reproduces_the_printed_row(key):
    part = part_types()[key]
    assert part.basis.startswith("printed")
    printed = {code: rate for code, rate in part.generic_rates.items() if (key, code) not in DISPUTED}
    computed = {code: predict_stress(*ROWS[key], code, AMBIENT[code]).rate * 1e6 for code in printed}
    assert computed == pytest.approx(printed, rel=0.06)
