"""The handbook's rows are shown in Korean, and stay English wherever they are stored."""

import csv
import pickle
import re

import pytest
from django.utils.translation import override

from fta.parts.mil217 import find_part_type, part_types, predict_count, predict_stress
from fta.parts.mil217.names import NAMES
from fta.parts.mil217.tables import DATA, tables
from hazardlog.core.translation import say


def every_text():
    texts = [text for one in part_types().values() for text in (one.label, one.section, one.doubt)]
    return texts + [row["label"] for table in tables().values() for row in table.rows.values() if "label" in row]


def test_only_designations_stay_english():
    with override("ko"):
        words = {word for text in every_text() for word in re.findall(r"[A-Za-z]*[a-z]{3}", say(text))}
    assert words == {"Flotox", "Lower", "Notice", "Plastic"}


def test_no_two_choices_read_alike_in_korean():
    lists = [[row["label"] for row in table.rows.values() if "label" in row] for table in tables().values()]
    with override("ko"):
        for labels in [*lists, [one.label for one in part_types().values()]]:
            assert len({say(label) for label in labels}) == len(set(labels))


def test_every_listed_name_is_in_the_tables():
    texts = every_text()
    assert [name for name in NAMES if not any(name in text for text in texts)] == []


def test_the_english_is_that_of_the_data_file():
    rows = csv.DictReader((DATA / "parts_count.csv").read_text(encoding="utf-8").splitlines())
    assert [(say(one.label), say(one.doubt)) for one in part_types().values()] == [
        (row["description"], row["doubt"]) for row in rows
    ]


@pytest.mark.parametrize(
    ("key", "korean"),
    [("mos_up_32", "MOS 마이크로프로세서, 32비트 이하(128핀)"), ("r_RM", "RM: 피막, 칩"), ("Limit", "리미트")],
)
def test_a_name_keeps_its_designation(key, korean):
    label = pickle.loads(pickle.dumps(find_part_type(key).label))
    with override("ko"):
        assert say(label) == korean


def test_a_working_names_its_rows_in_korean():
    relay = {"construction": "general_balanced", "contact_form": "SPDT", "load": "inductive"}
    with override("ko"):
        shown = [say(factor.how) for factor in predict_stress("relay", relay, "GF", 40).factors]
    assert {"유도성: exp((0.5 / 0.4)²)", "0-5 A 범용: 평형 접극자", "SPDT", "상용"} <= set(shown)


def test_a_doubt_is_stored_as_in_the_first_release():
    [warning] = predict_count("Toggle", {"quality": "mil"}, "GF").warnings
    doubt = "Print and formula disagree; print is used. CL: 32 in print, 120 by formula."
    assert warning.to_json() == {"template": "The table row is in doubt. {doubt}", "values": {"doubt": doubt}}
    with override("ko"):
        assert say(warning).endswith("CL: 인쇄된 값 32, 공식 120.")
