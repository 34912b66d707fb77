"""Reference trees, the Aralia set, and the examples that SCRAM installs."""

import csv
import json
from pathlib import Path

import pytest

from fta.engine import MEASURES, Analysis, read_open_psa, write_open_psa
from tests.fta.engine.support import SHARED, close, needs_scram, needs_shared, scram

EXAMPLES = Path("/usr/share/scram/input")
LEFT_TO_THE_BENCHMARK = ("cea9601", "das9701", "nus9601")


@needs_shared
def test_reference_cases():
    for name, expected in json.loads((SHARED / "cases" / "expected.json").read_text(encoding="utf-8")).items():
        model = read_open_psa([SHARED / "cases" / f"{name}.xml"]).model
        analysis = Analysis(model, mission_time=expected["mission_time"])
        for measure in MEASURES[:4]:
            assert getattr(analysis.result(), measure) == (expected[measure] and close(expected[measure], 1e-6)), name
        assert analysis.cut_sets().count == expected["cut_set_count"]


@needs_shared
def test_aralia():
    for row in csv.DictReader((SHARED / "aralia" / "expected.csv").read_text(encoding="utf-8").splitlines()):
        if row["tree"] not in LEFT_TO_THE_BENCHMARK:
            analysis = Analysis(read_open_psa([SHARED / "aralia" / f"{row['tree']}.xml"]).model)
            assert analysis.result().probability == close(float(row["probability"]), 1e-5), row
            assert not row["cut_set_count"] or analysis.cut_sets(0).count == int(row["cut_set_count"]), row


@needs_scram
@pytest.mark.skipif(not EXAMPLES.is_dir(), reason="SCRAM's examples are not installed")
@pytest.mark.parametrize(
    "names",
    [
        "BSCU/BSCU",
        "HIPPS/HIPPS",
        "Lift/lift",
        "SmallTree/SmallTree",
        "Theatre/theatre",
        "ThreeMotor/three_motor",
        "TwoTrain/two_train",
        "TwoTrain/common_cause",
        "ne574/ne574",
        "Chinese/chinese Chinese/chinese-basic-events",
        "Baobab/baobab2 Baobab/baobab2-basic-events",
    ],
)
def test_scram_s_examples(names, tmp_path):
    paths = [EXAMPLES / f"{name}.xml" for name in names.split()]
    model = read_open_psa(paths).model
    (tmp_path / "export.xml").write_bytes(write_open_psa(model))
    products, importances = scram(paths, "--importance", "1")
    (exported,) = scram([tmp_path / "export.xml"])[0].values()
    ((top, expected),) = products.items()
    analysis = Analysis(model)
    probability = analysis.result().probability
    assert [float(expected.get("probability")), float(exported.get("probability"))] == close([probability] * 2, 1e-5)
    assert analysis.cut_sets(0).count == int(expected.get("products"))
    ours = analysis.importance()
    for event in importances[top].findall("basic-event"):
        found = ours[event.get("name")]
        assert [found.birnbaum, found.criticality, found.diagnosis, found.raw] == close(
            [float(event.get(key)) for key in ("MIF", "CIF", "DIF", "RAW")], 1e-5
        )
