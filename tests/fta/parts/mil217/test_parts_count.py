import csv
from collections import Counter
from pathlib import Path

import pytest

from fta.parts.mil217 import CHECKS, ENVIRONMENTS, PART_GROUPS, find_part_type, part_types, predict_count
from hazardlog.core.messages import InputError

REFERENCE = Path(__file__).resolve().parents[5] / "shared" / "reference"


def pi_q(part_type, quality):
    return predict_count(part_type, {"quality": quality}, "GF").factor_values["pi_Q"]


def test_the_table_is_complete():
    parts = part_types().values()
    assert len(ENVIRONMENTS) == 14
    assert Counter(part.basis for part in parts) == {"printed-N2": 95, "printed-N1-unchanged": 27, "derived": 82}
    assert {part.group for part in parts} == set(PART_GROUPS)
    assert {part.basis for part in parts} <= set(CHECKS)


def test_every_key_and_description_finds_its_own_row():
    for key, part in part_types().items():
        assert find_part_type(key.upper()) is part
        assert find_part_type(f" {part.label.lower()} ") is part
    assert find_part_type("c_CQR").key == "c_CQ/CQR"


@pytest.mark.skipif(not REFERENCE.is_dir(), reason="the reference tables are not beside this checkout")
def test_every_cell_and_quality_equals_the_reference():
    def read(name):
        return list(csv.DictReader((REFERENCE / name).read_text(encoding="utf-8").splitlines()))

    qualities = read("mil217-quality.csv")
    for row in read("mil217-parts-count.csv"):
        key = row["key"]
        group = {"d_schottky_hf": "diode_hf_schottky", "smt": "fuse"}.get(key, row["family"])
        levels = [level for level in qualities if level["family"] == group]
        levels = [level for level in levels if "coils only" not in level["quality"] or key.startswith("coil")]
        assert levels
        for level in levels:
            for code in ENVIRONMENTS:
                if not row[code]:
                    with pytest.raises(InputError, match="no rate"):
                        predict_count(key, {"quality": level["quality"]}, code)
                    continue
                prediction = predict_count(key, {"quality": level["quality"]}, code)
                assert prediction.rate * 1e6 == pytest.approx(float(row[code]) * float(level["pi_Q"]), rel=1e-12)
                assert (prediction.basis, bool(prediction.doubt)) == (row["basis"], bool(row["doubt"]))


@pytest.mark.parametrize(("years", "factor"), [(0, 2), (0.1, 2), (0.5, 1.8), (1, 1.5), (1.5, 1.2), (2, 1), (30, 1)])
def test_learning_factor(years, factor):
    prediction = predict_count("mos_up_32", {"quality": "B-1", "years_in_production": years}, "GF")
    assert round(prediction.rate * 1e6 / (0.34 * 2), 1) == factor


def test_custom_screening():
    assert predict_count("mos_up_32", {"screening_points": 87}, "GF").rate * 1e6 == pytest.approx(0.34 * 3)


def test_basis_and_doubt_reach_the_prediction():
    prediction = predict_count("sw_toggle", {"quality": "MIL"}, "CL")
    assert prediction.rate * 1e6 == pytest.approx(32)
    assert prediction.basis == prediction.factors[0].checked == "printed-N2"
    assert "120" in prediction.doubt
    assert prediction.doubt in prediction.warnings[0]


@pytest.mark.parametrize(
    ("part_type", "quality", "factor"),
    [
        ("mos_up_8", "commercial", 10),
        ("mos_up_8", "b", 1),
        ("mos_up_8", "CLASS B1", 2),
        ("r_RM", "COTS", 10),
        ("r_RM", "mil spec", 3),
        ("r_RM", "Level M", 1),
        ("d_zener", "jan-tx", 1),
        ("d_pin", "JAN", 5),
        ("d_schottky_hf", "JAN", 1.8),
        ("q_fet_hf", "commercial", 5),
        ("relay_general", "MIL-SPEC", 1.5),
        ("coil_fixed", "established reliability", 0.25),
        ("conn_circular", "Lower", 2),
        ("smt", "Non-MIL", 1),
        ("fuse", "", 1),
        ("fuse", "n/a", 1),
        ("fuse", "Commercial", 1),
    ],
)
def test_quality_spellings(part_type, quality, factor):
    assert pi_q(part_type, quality) == factor


@pytest.mark.parametrize(
    ("part_type", "quality", "cause"),
    [
        ("d_zener", "commercial", "Lower / Plastic"),
        ("laser_gaas", "non-hermetic", "more than one factor"),
        ("mos_up_8", "MIL-SPEC", "not known"),
        ("c_CK", "Class B", "not known"),
        ("r_RM", "established reliability", "not known"),
        ("xfmr_power", "established reliability", "not known"),
        ("d_schottky_hf", "Plastic", "not known"),
        ("fuse", "splendid", "not known"),
        ("r_RM", "-", "not known"),
        ("r_RM", "", "missing"),
        ("mos_up_8", None, "missing"),
    ],
)
def test_a_quality_is_never_guessed(part_type, quality, cause):
    with pytest.raises(InputError, match=cause) as error:
        pi_q(part_type, quality)
    assert error.value.field == "quality"


@pytest.mark.parametrize(
    ("arguments", "field", "cause"),
    [
        (("mos_up_64", {"quality": "B"}, "GF"), "part_type", "nearest are: .*mos_up_"),
        (("relay_general", {"quality": "MIL"}, "CL"), "environment", "no rate"),
        (("fuse", {}, "Garden"), "environment", "not an environment"),
        (("r_RM", {"quality": "M", "years_in_production": 1}, "GF"), "years_in_production", "not an input"),
    ],
)
def test_refusals(arguments, field, cause):
    with pytest.raises(InputError, match=cause) as error:
        predict_count(*arguments)
    assert error.value.field == field
